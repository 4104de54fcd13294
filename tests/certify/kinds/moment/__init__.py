"""A toy kind: the moments of a column about zero. A test copies it into a copy of the package."""
