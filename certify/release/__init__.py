"""Writing data with their certificates."""
