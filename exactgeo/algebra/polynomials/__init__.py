"""Arithmetic on FLINT's polynomials: rings, quotients, subresultants, root isolation and Bernstein forms."""
