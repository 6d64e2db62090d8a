"""Wind Monitor's Python API."""
