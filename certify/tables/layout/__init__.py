"""Where the table lies among the rows of a text or a sheet: its titles, header, units and body."""
