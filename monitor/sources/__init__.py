"""From weather services to the same series that the readers give."""
