"""Shapes in JSON, as polynomials piece by piece."""
