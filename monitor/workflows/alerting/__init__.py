"""Alerts: what a person should hear of, once when it starts and once when it clears."""
