"""Issuing monthly reports: what is due, what waits, and what must be corrected."""
