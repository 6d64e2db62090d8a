"""Roughness, orography, obstacles and the geostrophic drag law."""
