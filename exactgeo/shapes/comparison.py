"""Whether two representations are the same map."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import Any

from exactgeo.algebra.numbers import to_text
from exactgeo.errors import InputError, quote
from exactgeo.results import Json, Verdict, envelope, verdict
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.nurbs import as_nurbs
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.univariate import GridHolder


def same_curve(a: Any, b: Any) -> Verdict:
    """Decide whether two curves, splines or surfaces have one domain and the same point at every parameter.

    If not, the witness is a parameter (a pair, for surfaces) where they differ or only one is defined.

    >>> from exactgeo import NURBS, Bezier
    >>> arch = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> same_curve(arch, NURBS(2, [0, 0, 0, "1/2", 1, 1, 1], [(0, 0), ("1/2", 1), ("3/2", 1), (2, 0)]))
    Verdict(True)
    >>> same_curve(arch, Bezier([(0, 0), (2 / 3, 4 / 3), (4 / 3, 4 / 3), (2, 0)]))
    Verdict(False, witness=Fraction(1, 5))
    """
    first, second = grid_of(a, "a"), grid_of(b, "b")
    if len(first.bases) != len(second.bases):
        raise InputError("a curve cannot be compared with a surface")
    if len(first.points[0]) != len(second.points[0]):
        raise InputError(f"a has {len(first.points[0])} coordinates, but b has {len(second.points[0])}")
    at = next(_differences(first, second), None)
    return verdict(at is None, at if at is None or len(at) > 1 else at[0], (a, b), partial(_certificate, a, b, at))


def grid_of(shape: object, name: str) -> Grid:
    if isinstance(shape, Bezier):
        shape = as_nurbs(shape)
    elif isinstance(shape, BezierPatch):
        knots = [[0] * (degree + 1) + [1] * (degree + 1) for degree in shape.degrees]
        shape = NURBSSurface(shape.degrees, knots, shape.points, shape.weights)
    if not isinstance(shape, GridHolder):
        raise InputError(f"{name} must be a spline, or a Bézier or NURBS curve or surface, not {quote(shape)}")
    return shape._grid


def _differences(a: Grid, b: Grid) -> Iterator[tuple[Fraction, ...]]:
    if any(p.domain != q.domain for p, q in zip(a.bases, b.bases)):
        for one, other in ((a, b), (b, a)):
            for corner in product(*(basis.domain for basis in one.bases)):
                if not all(basis.domain[0] <= t <= basis.domain[1] for basis, t in zip(other.bases, corner)):
                    yield corner
    elif a != b:
        axes = (_samples(p, q, bool(a.weights or b.weights)) for p, q in zip(a.bases, b.bases))
        yield from (at for at in product(*axes) if a.at(at) != b.at(at))


def _samples(a: Basis, b: Basis, rational: bool) -> list[Fraction]:
    """Return, inside each common span, more parameters than the degree of the difference's numerator."""
    number = (a.degree + b.degree if rational else max(a.degree, b.degree)) + 1
    spans = pairwise(sorted({*a.breaks(), *b.breaks()}))
    return [lower + (upper - lower) * Fraction(k + 1, number + 1) for lower, upper in spans for k in range(number)]


def _certificate(a: Any, b: Any, at: tuple[Fraction, ...] | None) -> Json:
    if symbols := a.symbols + b.symbols:
        raise InputError(f"a certificate needs numbers, but the symbol {symbols[0]} is left; use subs")
    evidence = {} if at is None else {"parameters": list(map(to_text, at))}
    return envelope("same_map", [a.to_json(), b.to_json()], {"holds": at is None}, evidence)
