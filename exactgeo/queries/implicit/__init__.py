"""Implicit equations of parametric shapes, and the sides of points against them."""
