"""Wind-corrected production, the long-term estimate and guarantees."""
