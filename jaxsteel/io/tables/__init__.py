"""From bytes to cells: a table of any format, and where its header stands."""
