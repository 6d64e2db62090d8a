"""Expected energy."""
