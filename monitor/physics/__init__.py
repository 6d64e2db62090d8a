"""Air density, wind profiles, Weibull distributions and power curves."""
