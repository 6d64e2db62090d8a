"""Bad spells, exceedance levels and cash flow."""
