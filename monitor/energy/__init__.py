"""Expected yield: energy models, wakes and losses."""
