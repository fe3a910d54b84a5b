"""Proofs that a polynomial is positive or convex on a region, and its extrema."""
