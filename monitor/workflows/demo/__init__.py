"""A simulated region with farms whose true goodness is known."""
