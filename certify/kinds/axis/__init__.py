"""Summary statistics along one axis of a matrix."""
