"""Where two surfaces meet, or one meets itself. docs/surface-intersections.md gives the method."""
