"""Money and bad years."""
