"""A period's account of one farm or a group, at the share owned in each month."""
