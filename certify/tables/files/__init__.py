"""Files: opening and unpacking them, and telling their formats. `reading` is the entry point."""
