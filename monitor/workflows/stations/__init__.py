"""Weather and terrain."""
