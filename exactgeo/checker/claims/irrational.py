"""The kinds whose names start with "irrational_": answers about curves with algebraic numbers, arcs and formulas.

The checker finds each answer again. A claim gives every number as an interval [lower, upper] that holds it.

- "irrational_crossings" has one curve or two, and `crossings`: a pair of intervals for each meeting, with s below t on
  one curve. The end of a contour counts as its start, or as the next one's, if it is that point. A stretch on which a
  curve is constant counts as one of its ends. Tangency is not claimed, and curves that overlap are rejected.
- "irrational_location" and "irrational_nearest" have a curve and a point, and "irrational_parameters" a curve, with
  `of` "cusps" or "inflections". Each lists the isolated `parameters` and the ends of the maximal `intervals`.
  "irrational_nearest" adds the `squared_distance`.
- "irrational_winding" has the fields of "winding".

The evidence may have a `field`: a `generator`, and `numbers`, each an algebraic input beside its coefficients in the
generator's powers. Those are verified, and only shorten the work. No bound of Arb's is taken on trust. If two
transcendental numbers had to be taken as equal, the checker states that assumption.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from itertools import combinations, pairwise, product

from ..arithmetic.bounds import Bounds, Unbounded
from ..arithmetic.terms import Term, dot
from ..arithmetic.towers import TIES, keeping_ledger
from ..arithmetic.zeros import BITS
from ..errors import Rejected, TooLarge
from ..fields import Json, Parsed, items, record, require, vector
from ..geometry.irrational_curves import Numbers, Point, Span, are_equal, contours, read_spans
from ..geometry.monotone_arcs import END, START, Arc, meetings, monotone_arcs
from .winding import winding_words

Proved = tuple[str, list[str], list[str]]
# For each span, the values of its variable that answer a question, ascending; or `None` if all do.
Answers = Sequence[Sequence[Term] | None]


def _stating_ties(check: Callable[[Parsed, Numbers], str]) -> Callable[[object, object], Proved]:
    @wraps(check)
    def checked(claim: object, evidence: object) -> Proved:
        with keeping_ledger() as ledger:
            try:
                return check(claim, Numbers(evidence)), [], [TIES] * ledger.has_ties
            except Unbounded:
                raise TooLarge("a curve is too badly scaled to check") from None

    return checked


@_stating_ties
def check_crossings(claim: Json, numbers: Numbers) -> str:
    inputs = items(record(claim, "claim", ("inputs", "crossings"))["inputs"], "inputs")
    require(len(inputs) in (1, 2), "inputs are neither one curve nor two")
    curves = [_Arcs(read_spans(shape, numbers)) for shape in inputs]
    a, b = curves[0], curves[-1]
    require(len(a.arcs[0].box) == len(b.arcs[0].box), "the curves are in different spaces")
    found = [
        [arc.span.parameter.on(u) for arc, u in zip(pair, box)]
        for pair in (combinations(a.arcs, 2) if a is b else product(a.arcs, b.arcs))
        for box, ends in meetings(*pair)
        if all(end != END or arc in curve.open_ends for curve, arc, end in zip((a, b), pair, ends))
    ]
    _require_listed(found, claim["crossings"], "crossing")
    subject = "the curves meet" if len(inputs) == 2 else "the curve meets itself"
    return f"{subject} at {len(found)} pair(s) of parameters, one in each listed box, and nowhere else"


@_stating_ties
def check_winding(claim: object, numbers: Numbers) -> str:
    claim = record(claim, "claim", ("inputs", "rule", "location", "winding"))
    spans, point = _curve_and_point(claim, numbers)
    require(len(point) == 2, "the path is not in the plane")
    require(all(each[-1].meets(each[0]) for each in contours(spans)), "the path is open")
    arcs = [arc for span in spans for arc in monotone_arcs(span)]
    stays = (span.point(span.start) for span in spans if span.is_point)
    if any(arc.place_of(point) for arc in arcs) or any(are_equal(each, point) for each in stays):
        return winding_words(claim, None)
    turns = 0
    for arc in arcs:
        starts_high, ends_high = ((end[1] - point[1]).sign > 0 for end in arc.points)
        if starts_high != ends_high and (u := arc.place_at(1, point[1])):
            turns += (ends_high - starts_high) * ((arc.span.point(u)[0] - point[0]).sign > 0)
    return winding_words(claim, turns)


@_stating_ties
def check_nearest(claim: object, numbers: Numbers) -> str:
    claim = record(claim, "claim", ("inputs", "squared_distance", "parameters", "intervals"))
    spans, point = _curve_and_point(claim, numbers)
    feet, are_level = [], []
    for span in spans:
        stationary = span.zeros([dot(_less(span.coordinates, point), span.velocity)])
        places = dict.fromkeys([span.start, *(stationary or ()), span.end])
        feet.append([(u, dot(offset := _less(span.point(u), point), offset)) for u in places])
        are_level.append(stationary is None)
    # Starting from the least bound spares the ties between feet that are not the nearest.
    least, *others = sorted((square for own in feet for _, square in own), key=lambda x: x.enclosure(BITS).lower)
    for square in others:
        least = square if (square - least).sign < 0 else least
    _require_listed([[least.enclosure(BITS)]], [[claim["squared_distance"]]], "squared distance")
    best = [[u for u, square in own if not (square - least).sign] for own in feet]
    counts = _require_answers(
        claim, spans, [None if own and is_level else own for own, is_level in zip(best, are_level)]
    )
    return f"the curve is nearest to the point at {counts}"


@_stating_ties
def check_location(claim: object, numbers: Numbers) -> str:
    claim = record(claim, "claim", ("inputs", "parameters", "intervals"))
    spans, point = _curve_and_point(claim, numbers)
    answers = [span.zeros(_less(span.coordinates, point)) for span in spans]
    return f"the curve is at the point at {_require_answers(claim, spans, answers)}"


@_stating_ties
def check_parameters(claim: object, numbers: Numbers) -> str:
    claim = record(claim, "claim", ("inputs", "of", "parameters", "intervals"))
    spans = read_spans(items(claim["inputs"], "inputs", 1)[0], numbers)
    if claim["of"] == "inflections":
        require(len(spans[0].coordinates) in (2, 3), "the curve is neither in the plane nor in space")
        return f"the curve has its inflections, and is straight, at {_check_inflections(claim, spans)}"
    require(claim["of"] == "cusps", "the claim is of neither inflections nor cusps")
    reversals, answers = set(_reversals(spans)), []
    for span in spans:
        stops = span.zeros(span.velocity)
        answers.append(None if stops is None else list(dict.fromkeys([span.start] * (span in reversals) + stops)))
    return f"the curve has its cusps, and is constant, at {_require_answers(claim, spans, answers)}"


class _Arcs:
    """A curve's monotone arcs. The end of one counts as the start of the next, unless it is among the `open_ends`."""

    def __init__(self, spans: list[Span]) -> None:
        self.arcs, self.open_ends = list[Arc](), set[Arc]()
        runs = [[arc for span in contour for arc in monotone_arcs(span)] for contour in contours(spans)]
        require(all(runs), "a contour is a single point")
        for k, own in enumerate(runs):
            self.arcs += own
            if not any(are_equal(own[-1].points[END], run[0].points[START]) for run in runs[k : k + 2]):
                self.open_ends.add(own[-1])


def _curve_and_point(claim: Json, numbers: Numbers) -> tuple[list[Span], Point]:
    curve, point = items(claim["inputs"], "inputs", 2)
    spans = read_spans(curve, numbers)
    return spans, numbers.point(point, len(spans[0].coordinates))


def _less(p: Point, q: Point) -> Point:
    return [x - y for x, y in zip(p, q)]


def _require_listed(found: Sequence[Sequence[Bounds]], listed: object, name: str) -> None:
    """Pair each row of numbers with a listed box that holds it."""
    boxes = [[vector(side, "an interval", 2) for side in items(box, "a box")] for box in items(listed, f"{name}s")]
    for row in found:
        for box in boxes:
            if len(box) == len(row) and all(a <= x.ends[0] and x.ends[1] <= b for x, (a, b) in zip(row, box)):
                boxes.remove(box)
                break
        else:
            raise Rejected(f"a {name} is not listed")
    require(not boxes, f"a listed {name} is none")


def _require_answers(claim: Json, spans: list[Span], answers: Answers, more: Sequence[Term] = ()) -> str:
    """Require the isolated parameters, with some `more`, and the maximal intervals. Return their numbers in words."""
    places, stretches = list(more), list[list[Term]]()
    for k, (span, own) in enumerate(zip(spans, answers)):
        before, after = answers[k - 1] if k else [], answers[k + 1] if k + 1 < len(spans) else []
        if own is None:
            lower = stretches.pop()[0] if before is None else span.parameter.at(span.start)
            stretches.append([lower, span.parameter.at(span.end)])
        for u in own or ():
            is_repeated = u is span.start and (before is None or spans[k - 1].end in before)
            places += [span.parameter.at(u)] * (not is_repeated and not (u is span.end and after is None))
    parameters = [[each] for each in items(claim["parameters"], "parameters")]
    _require_listed([[t.enclosure(BITS)] for t in places], parameters, "parameter")
    _require_listed([[t.enclosure(BITS) for t in ends] for ends in stretches], claim["intervals"], "stretch")
    return f"{len(places)} isolated parameter(s) and on {len(stretches)} interval(s), as listed, and nowhere else"


def _heading(functions: Point, u: Term, side: int) -> Point:
    """Return the direction of a vector of functions just after u (side 1), or just before it (side -1)."""
    while True:
        values = [f.at(u) for f in functions]
        if any(x.enclosure(96).sign for x in values) or any(x.sign for x in values):
            return values
        functions = [f.derivative * side for f in functions]


def _are_opposite(a: Point, b: Point) -> bool:
    if any(x.enclosure(96).sign * y.enclosure(96).sign > 0 for x, y in zip(a, b)):
        return False
    return not any((p * s - q * r).sign for (p, q), (r, s) in combinations(zip(a, b), 2)) and dot(a, b).sign < 0


def _flips(functions: Point, u: Term) -> bool:
    return _are_opposite(_heading(functions, u, -1), _heading(functions, u, 1))


def _reversals(spans: list[Span]) -> Iterator[Span]:
    """Yield the spans that turn back on the last one that moved."""
    for contour in contours(spans):
        for a, b in pairwise(span for span in contour if not span.is_point):
            if _are_opposite(_heading(a.velocity, a.end, -1), _heading(b.velocity, b.start, 1)):
                yield b


def _check_inflections(claim: Json, spans: list[Span]) -> str:
    """At an inflection the binormal flips, and the velocity does not. Across a straight stretch, it is at the start."""
    reversals, places, straight = set(_reversals(spans)), list[Term](), list[list[Term] | None]()
    last: tuple[Term, Point] | None = None
    for span in spans:
        last = last if span.is_joined and span not in reversals else None
        binormal = [p * q.derivative - q * p.derivative for p, q in combinations(span.velocity, 2)]
        straight.append(None if (flat := span.zeros(binormal)) is None else [])
        if flat is not None:
            if last and _are_opposite(last[1], _heading(binormal, span.start, 1)):
                places.append(last[0])
            inner = (u for u in flat if u not in (span.start, span.end))
            places += [span.parameter.at(u) for u in inner if _flips(binormal, u) and not _flips(span.velocity, u)]
            last = span.parameter.at(span.end), _heading(binormal, span.end, -1)
    return _require_answers(claim, spans, straight, places)
