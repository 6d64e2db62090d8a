"""Indices and their versions."""
