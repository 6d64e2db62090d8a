"""Turbines' records and status logs."""
