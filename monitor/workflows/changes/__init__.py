"""The one way to write data and definitions, and to take them back."""
