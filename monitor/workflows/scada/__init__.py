"""Turbine data: lost energy and measured curves. Farms see only its monthly sums."""
