"""From cells to fields: what each column means, and its values in N, mm and MPa."""
