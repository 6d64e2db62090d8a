"""Wind and production indices."""
