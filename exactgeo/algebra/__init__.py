"""Exact numbers, polynomials and roots. The public names are those of `exactgeo` itself."""
