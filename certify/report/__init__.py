"""Terminal tables and JSON. These modules draw and never compute."""
