"""The area that a fill rule covers, as the integral of x dy along the parts of a path that bound it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count, groupby
from typing import Any

from flint import fmpq_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal
from exactgeo.algebra.reals.lazy import deferred_image, total
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.errors import InputError
from exactgeo.progress import counted
from exactgeo.queries.intersection.queries import meet
from exactgeo.queries.regions.winding import changes, closed_curve, fills, rule_for
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve
from exactgeo.shapes.piecewise.rational import END, START, Span

Portion = tuple[Span, Algebraic, Algebraic]


def area(path: Curve, *, rule: str | None = None) -> Algebraic:
    """Return the area of the points that `classify` puts inside a closed, polynomial path, which may cross itself.

    >>> from exactgeo import Bezier, Path
    >>> corners = [(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)]
    >>> bow_tie = Path([Bezier(side) for side in zip(corners, corners[1:])])
    >>> area(bow_tie), bow_tie.signed_area()
    (Algebraic(2), Fraction(0, 1))
    """
    is_inside, piecewise = fills(rule_for(path, rule)), closed_curve(path)
    if not piecewise.is_rational or any(span.components[-1].degree() > 0 for span in piecewise.spans):
        raise InputError("an exact area needs polynomial segments; under weights it is seldom algebraic")
    levels = {point[1] for span in piecewise.spans for point in (span.first_point, span.last_point)}
    plain, terms = Fraction(0), []
    for run in counted(_runs(piecewise), "runs of spans"):
        share = _share(piecewise, run, levels, is_inside)
        for span, start, end in run if share else ():
            x, y, weight = map(fmpq_poly, span.components)
            swept = (x * y.derivative()).integral() * to_fmpq(share)
            plain += from_fmpq(swept(1) / weight(0) ** 2) * (end == END)
            terms += [
                deferred_image(u, swept * k, weight**2) for u, k in ((start, -1), (end, 1)) if u not in (START, END)
            ]
    return total([Algebraic(plain), *terms])


def _runs(piecewise: PiecewiseCurve) -> Iterator[list[Portion]]:
    """Yield the stretches between the places where the path meets itself. Each has the same regions on its sides."""
    crossings, overlaps = meet(piecewise, None)
    cuts = sorted([x for c in crossings for x in (c.s, c.t)] + [x for o in overlaps for x in (*o.s, *o.t)])
    for contour in piecewise.contours:
        run: list[Portion] = []
        for index in contour:
            span = piecewise.spans[index]
            first, last = bisect_right(cuts, span.lower), bisect_left(cuts, span.upper)
            if first and cuts[first - 1] >= piecewise.extents[index][0]:
                yield run
                run = []
            start = span.start
            for cut, _ in groupby(cuts[first:last]):
                end = span.local(cut)
                yield [*run, (span, start, end)]
                run, start = [], end
            run.append((span, start, span.end))
        yield run


def _share(
    piecewise: PiecewiseCurve, run: list[Portion], levels: set[ExactReal], is_inside: Callable[[Any], Any]
) -> Fraction:
    """Return 1 if only the run's left is inside, -1 if only its right is, and else 0; over the runs that coincide."""
    sloped = next((part for part in run if not part[0].derivative_numerators[1].is_zero()), None)
    if sloped is None:
        return Fraction(0)
    span, start, end = sloped
    lower = rational_between(start, end)
    upper = rational_between(lower, end)
    for k in count(1):
        u = lower + (upper - lower) / k
        if (rise := span.derivative_numerators[1](to_fmpq(u))) and (point := span.shape(u))[1] not in levels:
            break
    met = list(changes(piecewise, point))
    east, passes = sum(change for side, change in met if side > 0), [change for side, change in met if not side]
    return Fraction((is_inside(east + sum(passes)) - is_inside(east)) * (1 if rise > 0 else -1), len(passes))
