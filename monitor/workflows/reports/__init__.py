"""What reports hold, when they are due, and their issue."""
