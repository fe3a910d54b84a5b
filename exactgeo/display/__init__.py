"""Shapes and results as SymPy objects, LaTeX, arrays, pictures and summaries.

Each module has a table by the names of classes, so that to show one thing imports no other.

Each thing has an exact form from `sympy.sympify`, and then one in floats from `numpy.asarray`:

- A curve, a surface or a path. SymPy: a `Tuple` of formulas in t, or u and v; `Piecewise` across knots. NumPy: the
  control points.
- `Spline`, `BezierSimplex`. SymPy: the formula. NumPy: with `dtype=float`, the coefficients.
- `Polynomial`, `Hypersurface`. SymPy: the polynomial.
- `Algebraic`, `Interval`. SymPy: a `CRootOf` or a rational; an `Interval`.
- `Polytope`. SymPy: the vertices. NumPy: the vertices.
- A basis. SymPy: the polynomials. NumPy: the matrix.
- A list of answers. SymPy: a `Tuple`. NumPy: the items.
- An intersection. SymPy: the crossings' (s, t), and the overlaps'. NumPy: the crossings' points.
- Nearest points. SymPy: the squared distance, the parameters and the intervals. NumPy: the points.
- A distance or an extremum. SymPy: an `Interval`. NumPy: the two bounds, rounded outward.
- The values from `holds_for`. SymPy: a `Union` of intervals.
- `Verdict`. SymPy: `true` or `false`.

NumPy holds a thing with no entry, or with symbols, as an object. With `dtype=object` it holds any shape so: give that
for an array of shapes. NumPy's operators, `sum` and `prod` work on the exact shapes.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

Entry = TypeVar("Entry")


def look_up(table: Mapping[str, Entry], thing: object) -> Entry | None:
    """Return the entry for the thing's class, or for its nearest base."""
    return next((table[kind.__name__] for kind in type(thing).__mro__ if kind.__name__ in table), None)
