"""Wake models. Each is one compiled function that solves a farm for many records of one wind direction."""
