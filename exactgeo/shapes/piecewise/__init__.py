"""Curves and surfaces piece by piece: the one form in which queries see a shape."""
