"""Results as terminal tables, plots, HTML and JSON. These modules draw and never compute."""
