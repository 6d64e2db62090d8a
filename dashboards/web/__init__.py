"""The gate and the request."""
