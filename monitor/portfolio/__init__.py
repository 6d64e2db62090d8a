"""The validated definitions of stations, fleets, indices and farms."""
