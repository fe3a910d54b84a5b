"""The area that a fill rule covers, as the integral of x dy along the parts of a path that bound it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx, fmpq_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.constants import summed
from exactgeo.algebra.reals.integrals import Measure, Quantity
from exactgeo.algebra.reals.lazy import deferred_image, total
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.queries.measures.formulas import formula_portion
from exactgeo.queries.measures.portions import Form, PolynomialPortion, Portion, SpanPortion
from exactgeo.queries.regions.boundary import Run, boundary, rational_span
from exactgeo.queries.regions.flat import flattened
from exactgeo.queries.regions.winding import closed_curve, fills, rule_for
from exactgeo.shapes.geometry import Curve, require_curve
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan
from exactgeo.shapes.piecewise.charts import as_tree
from exactgeo.shapes.piecewise.general import GeneralSpan
from exactgeo.shapes.piecewise.rational import END, START

_FEW_PORTIONS = 16


def area(path: Curve, *, rule: str | None = None) -> Real:
    """Return the area of the points that `classify` puts inside a closed path, which may cross itself.

    The path is in the plane, or flat in space. The area of a polynomial one is an `Algebraic`.

    With several curved crossings, an area is kept as a sum. It prints, compares, rounds, encloses and scales at once,
    but its polynomial, and so its hash, may take long or be past the limit on degree.

    >>> from exactgeo import Bezier, Path
    >>> corners = [(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)]
    >>> bow_tie = Path([Bezier(side) for side in zip(corners, corners[1:])])
    >>> area(bow_tie), bow_tie.signed_area()
    (Algebraic(2), Fraction(0, 1))
    >>> area(Path.from_svg("M 2 0 A 2 2 0 0 1 -2 0 z"))
    Real('2*pi')
    """
    name = rule_for(path, rule)
    if require_curve(path, "path").dimension == 3:
        flat = flattened(path)
        shadow = area(flat.shadow, rule=name)
        return shadow if flat.is_upright else shadow * flat.stretch
    curve = closed_curve(path)
    if curve.is_rational and not any(span.components[-1].degree() > 0 for span in curve.spans):
        return _of_polynomials(path, name)
    quantity = _Area(path, name)
    if not all(part.is_always_bounded for _, part in quantity.parts):
        with working(24):
            if not quantity().is_finite():
                raise UndecidedError("cannot bound the area near a place where the derivative has no bound")
    with suppress(LimitError):
        if all(part.has_exact_swept for _, part in quantity.parts):
            return sum((part.exact_swept() * share for share, part in quantity.parts), Algebraic(0))
    return Measure(quantity)


def _of_polynomials(path: Curve, rule: str) -> Algebraic:
    plain, terms = Fraction(0), []
    for share, run in boundary(closed_curve(path), fills(rule)):
        for span, start, end in run:
            x, y, weight = map(fmpq_poly, span.components)
            swept = (x * y.derivative()).integral() * to_fmpq(share)
            plain += from_fmpq(swept(1) / weight(0) ** 2) * (end == END)
            terms += [
                deferred_image(u, swept * k, weight**2) for u, k in ((start, -1), (end, 1)) if u not in (START, END)
            ]
    return total([Algebraic(plain), *terms])


class _Area(Quantity):
    def __init__(self, path: Curve, rule: str) -> None:
        super().__init__(path, rule)
        self._path, self._rule = path, rule

    @cached_property
    def parts(self) -> list[tuple[Fraction, Portion]]:
        """The parts of the boundary, each with the factor of its integral."""
        runs = boundary(closed_curve(self._path), fills(self._rule))
        return [(share, part) for share, run in runs for part in _portions(run)]

    @property
    def is_short(self) -> bool:
        return len(self.parts) <= _FEW_PORTIONS

    def ball(self) -> arb:
        with working(ctx.prec + 16):
            return sum((part.swept() * ball(share) for share, part in self.parts), arb(0))

    def find_form(self) -> Form | None:
        return summed(None if (form := part.swept_form()) is None else form * share for share, part in self.parts)


def _portions(run: Run) -> Iterator[Portion]:
    """Spans that were cut from one formula are put together again, since its own ends have the plainer forms."""
    first = None
    for (span, start, end), later in zip(run, [*run[1:], None]):
        if (rational := rational_span(span)) is not None:
            yield SpanPortion(rational, None if start is span.start and end is span.end else (start, end))
        elif isinstance(span, AlgebraicSpan) and span.chart.kind == "linear" and len(span.balls()[-1]) == 1:
            yield PolynomialPortion(span, start, end)
        else:
            first = _own_parameter(span, start) if first is None else first
            if later is None or not span.is_part_of(later.span):
                yield formula_portion(span.formula.trees, span.formula.name, (first, _own_parameter(span, end)))  # type: ignore[arg-type]
                first = None


def _own_parameter(span: GeneralSpan, u: Real) -> object:
    """Return the tree of a formula's parameter at a span's local one."""
    if isinstance(span, AlgebraicSpan):
        return span.chart.own(as_tree(u)) if (own := span.own_end(u)) is None else own
    return span.ends[u is span.end] if u is span.start or u is span.end else as_tree(u)
