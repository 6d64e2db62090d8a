"""Contracts: their years, settlements and verification."""
