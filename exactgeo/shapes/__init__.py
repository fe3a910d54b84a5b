"""Immutable curves and surfaces, exact operations on them, and their JSON.

**Symbols.** The data below may be polynomials or quotients in `symbols`, or in SymPy's symbols, for the operations that
are named. Text is never a symbol there.

- Control points, coefficients and weights: In every shape: evaluation, derivatives, integrals, sums, products, knot
  insertion and removal, elevation, subdivision, `same_curve`, JSON, curvatures and `implicitize`. Control points also
  in interpolation, `convert_points` and `signed_area`. A `BezierSimplex`'s coefficients are polynomials.
- Knots: In the same operations as weights.
- Parameters: Evaluating, splitting or inserting a knot: on a Bézier shape, on a spline along a single span, and
  wherever symbolic knots place the parameter.
- Points and directions: In a `BezierSimplex`'s value, blossom and derivative.
- Matrices and offsets: In `transform`.

Symbolic weights are taken to be positive. Symbolic knots are taken to ascend as they are given, strictly unless they
are the same expression. `subs` checks both, and `prove` needs them in `given`. A parameter is placed by what follows
linearly from that order: with the knots 0, a and 1, a/2 is in the first span, and 1/2 is an error. Along a single span,
a parameter that the order does not place is taken to be inside.

A simplex's vertices and the parameters of interpolation are numbers. Symbols do not mix with irrational parameters,
except in curvatures. A query that needs numbers names the symbols that are left.

What a user of SymPy types is taken as it is: a `Matrix` with one control point a row, indexed symbols such as
`p[0, 1]`, a closed `Interval` for a domain or a range, and `subs` with a dict, a list of pairs, or a symbol and its
value.
"""
