"""Implicit equations of parametric shapes, and the sides of points against them.

`implicitize` finds its candidate by one of these methods:

- `"resultant"`: A maximal minor of Bézout's or Dixon's matrix. It is computed modulo primes from characteristic
  polynomials on a grid, lifted, and factored. Small curves use FLINT's resultant. Should no factor vanish, it
  interpolates.
- `"interpolation"`: The kernel of a matrix of monomials at sample points, modulo primes; then the gcd, lifted. It tries
  the Minkowski summands of the predicted polytope, their sums and low degrees, smallest first, and the whole polytope
  last.
- `"auto"`: The resultant, which is usually much quicker. Before a large minor it tries small supports, and past the
  resultant's limits it interpolates.
"""
