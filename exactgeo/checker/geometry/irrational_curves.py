"""Any bounded curve or path in JSON, as spans whose coordinates are terms: algebraic nets, arcs and other formulas."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import floor
from typing import NamedTuple

from ..arithmetic import expressions, terms, zeros
from ..arithmetic.expressions import Tree
from ..arithmetic.roots import Root, read_root
from ..arithmetic.terms import Term, of_tree, polynomial_at, term
from ..arithmetic.univariate import dense, primitive
from ..fields import Json, Parsed, index, items, number, record, require, vector
from . import shapes, splines

Point = list[Term]


class Numbers:
    """The reader of algebraic numbers. The evidence may give some as polynomials in one, which shortens their ties."""

    def __init__(self, evidence: object) -> None:
        self._known: dict[tuple[str, int], Term] = {}
        evidence = record(evidence, "evidence", (), ("field",))
        if "field" not in evidence:
            return
        field = record(evidence["field"], "the field", ("generator", "numbers"))
        generator = terms.root_term(read_root(field["generator"], "the generator"))
        for given, coefficients in (items(each, "a number", 2) for each in items(field["numbers"], "numbers")):
            root, x = self._root(given), polynomial_at(vector(coefficients, "a number's coefficients"), generator)
            is_within = (x - root.lower).sign >= 0 >= (x - root.upper).sign
            require(is_within and not polynomial_at(root.polynomial, x).sign, "a number is not that in the field")
            self._known[given["value"], given["index"]] = x

    def read(self, given: object, name: str) -> Term:
        if not isinstance(given, dict):
            return term(number(given, name))
        root = self._root(given)
        return self._known.setdefault((given["value"], given["index"]), terms.root_term(root))

    def point(self, shape: object, dimension: int) -> Point:
        shape = record(shape, "the point", ("type", "coordinates"))
        require(shape["type"] == "point", "an input is no point")
        return [self.read(x, "a coordinate") for x in items(shape["coordinates"], "the point", dimension)]

    @staticmethod
    def _root(given: object) -> Root:
        given = record(given, "a number", ("type", "value", "index"))
        require(given["type"] == "algebraic", "a number is no root")
        (polynomial,) = primitive(dense(expressions.polynomial(expressions.parse(given["value"]), ["x"])))
        return terms.indexed_root(polynomial, index(given["index"], "a root's index", len(polynomial)))


class Span:
    """As its variable rises from `start` to `end`, so does the whole curve's `parameter`, a term in it."""

    def __init__(self, coordinates: Point, start: Term, end: Term, parameter: Term) -> None:
        zeros.require_analytic(coordinates, start, end)
        self.coordinates, self.start, self.end, self.parameter = coordinates, start, end, parameter
        self.velocity = [x.derivative for x in coordinates]
        self.points: dict[Term, Point] = {}
        self.is_joined = False  # To the span before it, within one contour.

    def point(self, u: Term) -> Point:
        if u not in self.points:
            done: dict[Term, Term] = {}
            self.points[u] = [x.at(u, done) for x in self.coordinates]
        return self.points[u]

    @cached_property
    def is_point(self) -> bool:
        return all(zeros.is_zero(x, self.start, self.end) for x in self.velocity)

    def zeros(self, functions: Sequence[Term]) -> list[Term] | None:
        return zeros.common_zeros(functions, self.start, self.end)

    def meets(self, later: Span) -> bool:
        return are_equal(self.point(self.end), later.point(later.start))


class Segment(NamedTuple):
    spans: list[Span]
    lower: Term
    upper: Term


def are_equal(p: Point, q: Point) -> bool:
    gaps = [x - y for x, y in zip(p, q)]
    return not any(gap.enclosure(96).sign for gap in gaps) and not any(gap.sign for gap in gaps)


def read_spans(shape: object, numbers: Numbers) -> list[Span]:
    """Move a path's segment i onto [i, i + 1]. Without `starts`, a contour starts after a gap or a closed one."""
    if shapes.type_of(shape) != "path":
        return _segment(shape, numbers).spans
    (segments, starts), spans, origin = shapes.read_path(shape), list[Span](), 0
    for i, (own, lower, upper) in enumerate(_segment(each, numbers) for each in segments):
        if spans:
            require(len(own[0].coordinates) == len(spans[0].coordinates), "the segments are not curves in one space")
            is_new = i in starts if starts else not spans[-1].meets(own[0]) or spans[-1].meets(spans[origin])
            require(is_new or spans[-1].meets(own[0]), "a segment does not start where the last one ends")
            own[0].is_joined, origin = not is_new, len(spans) if is_new else origin
        for span in own:
            span.parameter = (span.parameter - lower) / (upper - lower) + i
        spans += own
    return spans


def contours(spans: Sequence[Span]) -> list[list[Span]]:
    found: list[list[Span]] = []
    for span in spans:
        found += [[]] * (not span.is_joined)
        found[-1].append(span)
    return found


def _segment(shape: Parsed, numbers: Numbers) -> Segment:
    if shapes.type_of(shape) == "parametric":
        return _formula(shape)
    spline = splines.read(shape, numbers.read)
    require(len(spline.degrees) == 1, "a shape is no curve")
    spans = [_spline_span(spline, *ends) for (ends,) in spline.boxes()]
    for before, after in pairwise(spans):
        after.is_joined = before.meets(after)
    return Segment(spans, term(spline.boxes()[0][0][0]), term(spline.boxes()[-1][0][1]))


def _spline_span(spline: splines.Spline, lower: Fraction, upper: Fraction) -> Span:
    """Run de Boor's algorithm on the coefficients of the powers of a local parameter."""
    (n,), (knots,), u = spline.degrees, spline.knots, terms.variable()
    first = bisect_right(knots, lower) - 1 - n
    rows: list[list[list[Term]]] = [[[x] for x in spline.net[first + k,]] for k in range(n + 1)]
    for level in range(1, n + 1):
        for k in range(n, level - 1, -1):
            a, b = knots[first + k], knots[first + k + n + 1 - level]
            rows[k] = [
                _blend(p, q, (lower - a) / (b - a), (upper - lower) / (b - a)) for p, q in zip(*rows[k - 1 : k + 1])
            ]
    *numerators, weight = (polynomial_at(p, u) for p in rows[n])
    return Span([x / weight for x in numerators], term(0), term(1), u * (upper - lower) + lower)


def _blend(p: list[Term], q: list[Term], start: Fraction, rate: Fraction) -> list[Term]:
    """Return p + (start + rate u) (q - p)."""
    steps, zero = [y - x for x, y in zip(p, q)], term(0)
    return [x + own * start + lower * rate for x, own, lower in zip([*p, zero], [*steps, zero], [zero, *steps])]


def _formula(shape: Json) -> Segment:
    name, *others = shapes.parameter_names(shape)
    require(not others and "domain" in shape, "a parametric shape is no bounded curve")
    trees = [expressions.parse(text, list(terms.FUNCTIONS)) for text in shape["coordinates"]]
    texts = (str(end) if type(end) is int else end for end in shape["domain"])
    lower, upper = (of_tree(expressions.parse(text, list(terms.FUNCTIONS)), {}) for text in texts)
    require((upper - lower).sign > 0, "a domain is empty")
    given: dict[Tree, Term] = {name: terms.variable()}
    whole = Span([of_tree(tree, given) for tree in trees], lower, upper, given[name])
    uses = {use for tree in trees for use in _uses(tree, name)}
    if len(angles := {use[-1] if isinstance(use, tuple) else use for use in uses}) != 1 or name in uses:
        return Segment([whole], lower, upper)
    angle = of_tree(argument := angles.pop(), given)
    if angle.derivative.varies or not angle.derivative.sign:
        return Segment([whole], lower, upper)
    spans = list(_arc_spans(trees, argument, angle, lower, upper))
    # These forms cancel against another segment's, even if the angle is transcendental.
    spans[0].points[spans[0].start], spans[-1].points[spans[-1].end] = whole.point(lower), whole.point(upper)
    return Segment(spans, lower, upper)


def _uses(tree: Tree, name: str) -> Iterator[Tree]:
    """Yield the outermost cosines and sines that depend on a variable, and the variable where it is in none."""
    if isinstance(tree, tuple):
        inner = [use for operand in tree[1:] for use in _uses(operand, name)]
        yield from [tree] if inner and tree[0] in ("cos", "sin") else inner
    elif tree == name:
        yield name


def _arc_spans(trees: list[Tree], argument: Tree, angle: Term, lower: Term, upper: Term) -> Iterator[Span]:
    """Cut a formula in the cosine and sine of one angle into spans, whose variables are u = tan((angle - k pi) / 2).

    The angle is negated if it falls. It stays within 0.6 pi of k pi, so no end is near a pole of u or near a cut.
    """
    sense, pi = angle.derivative.sign, terms.pi()
    first, last = (angle.at(end) * sense for end in (lower, upper))
    reach = [(x / pi).enclosure(32).ends[0] for x in (first, last)]
    k, start = floor(reach[0] + Fraction(3, 5)), None
    while True:
        u, is_last = terms.variable(), reach[1] <= k + Fraction(3, 5)
        scale = term(1 - 2 * (k % 2)) / (1 + u * u)
        given: dict[Tree, Term] = {("cos", argument): (1 - u * u) * scale, ("sin", argument): u * (2 * sense) * scale}
        parameter = (Term("turn", u) + pi * k - first) / (last - first) * (upper - lower) + lower
        ends = start or _half_tangent(first - pi * k), _half_tangent(last - pi * k) if is_last else term(1)
        span = Span([of_tree(tree, given) for tree in trees], *ends, parameter)
        span.is_joined = start is not None
        yield span
        if is_last:
            return
        k, start = k + 1, term(-1)


def _half_tangent(angle: Term) -> Term:
    return Term("sin", angle) / (1 + Term("cos", angle))
