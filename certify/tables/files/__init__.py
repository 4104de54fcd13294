"""Files: opening and unpacking them, and telling their formats by their content."""
