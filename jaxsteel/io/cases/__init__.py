"""From fields to the sections, materials and loads that a method takes."""
