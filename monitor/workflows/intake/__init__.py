"""Data and definitions coming in."""
