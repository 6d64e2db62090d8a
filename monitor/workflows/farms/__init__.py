"""One farm's result."""
