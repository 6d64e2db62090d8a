"""How farms stand, and what a person should hear of."""
