"""Polynomials and their real roots, in fractions."""
