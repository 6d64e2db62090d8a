"""Maps of height, roughness and land cover, and lists of obstacles, as seen from a mast."""
