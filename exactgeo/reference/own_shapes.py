"""Questions about a user's own shapes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations, islice
from typing import NamedTuple, cast
from urllib.parse import quote as escape

from exactgeo.algebra.numbers import nearest_double, rational
from exactgeo.errors import InputError, UndecidedError
from exactgeo.io.json_format import to_json
from exactgeo.io.model import Rounded, Skipped, Storable
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.cases import Question
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Kind, Partner
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.spline import Spline

_NUMBERS = ("coordinates", "vertices", "points", "weights", "knots")
DRAWS_A_CASE = 50  # At most, where some are not wanted.
_IN_PAIRS = {Partner.ANOTHER, Partner.SURFACE}
_NEEDS_POINTS = {Partner.PARAMETERS, Partner.POINT, Partner.GIVEN_POINT}


class _Given(NamedTuple):
    label: str  # The name, escaped so that it is plain text in CSV, C and JSON alike.
    shape: Json
    is_rounded: bool


class OwnShapes:
    """The shapes that a kind can take, in doubles, and the reasons for leaving out the others."""

    def __init__(self, kind: Kind, shapes: Mapping[str, Storable], rounded: set[str]) -> None:
        self._kind = kind
        self._shapes: list[_Given] = []
        self._points: list[_Given] = []
        self.skipped: list[Skipped] = []
        self.rounded: list[Rounded] = []
        names = {}
        for name, shape in shapes.items():
            label = escape(name, safe="", errors="surrogatepass")
            names[label] = name
            try:
                self._admit(label, shape, name in rounded)
            except (InputError, UndecidedError) as error:
                self.skipped.append(Skipped(name, type(shape).__name__, str(error)))
        for given in (*self._shapes, *self._points):
            if not self._has_use(given):
                self.skipped.append(Skipped(names[given.label], given.shape["type"], "no other shape goes with it"))
            elif given.is_rounded:
                self.rounded.append(Rounded(names[given.label], given.shape["type"], "its numbers are not all doubles"))

    def _admit(self, label: str, shape: Storable, is_rounded: bool) -> None:
        exact = to_json(_with_control_points(shape))
        is_point = exact["type"] == "point" and _NEEDS_POINTS & set(self._kind.partners)
        if exact["type"] not in self._kind.types and not is_point:
            raise InputError(f"{self._kind.name} takes the types {', '.join(self._kind.types)}, not {exact['type']}")
        if getattr(shape, "symbols", ()) or exact.get("vertices") == []:
            raise InputError("it has symbols, or is empty")
        doubles = _in_doubles(exact)
        is_rounded |= to_json(inputs.exact(doubles)) != exact
        given = _Given(label, doubles if is_point else self._kind.admit(doubles), is_rounded)
        (self._points if is_point else self._shapes).append(given)

    def _has_use(self, given: _Given) -> bool:
        if given.shape["type"] == "point":
            return any(self._fits(each.shape, given.shape) for each in self._shapes)
        if Partner.CURVE in self._kind.partners:
            return any(_is_surface(each) != _is_surface(given) for each in self._shapes)
        others = (each for each in (*self._shapes, *self._points) if each is not given)
        return not _IN_PAIRS & set(self._kind.partners) or any(self._fits(given.shape, o.shape) for o in others)

    def _fits(self, shape: Json, other: Json) -> bool:
        if Partner.PARAMETERS not in self._kind.partners:
            return len(inputs.rows(shape)[0]) == len(inputs.rows(other)[0])
        domains = [inputs.domain(*basis) for basis in inputs.bases(shape)]
        return len(domains) == len(other["coordinates"]) and all(
            lower <= t <= upper for (lower, upper), t in zip(domains, other["coordinates"])
        )

    def questions(
        self, seed: int, count: int, wanted: Callable[[Iterable[Question]], Iterator[Question]] = iter
    ) -> Iterator[Question]:
        """Yield the cases that `wanted` keeps. Where none of the user's points goes with a shape, `count` are drawn."""
        partners = self._kind.partners
        if _IN_PAIRS & set(partners):
            pairs = combinations(self._shapes, 2)
            yield from wanted(self._about(a, b) for a, b in pairs if self._fits(a.shape, b.shape))
        if Partner.CURVE in partners:
            curves = [each for each in self._shapes if not _is_surface(each)]
            yield from wanted(self._about(a, b) for a in filter(_is_surface, self._shapes) for b in curves)
        for given in self._shapes:
            if Partner.NOTHING in partners:
                yield from wanted([self._about(given)])
            if Partner.ITSELF in partners:
                yield from wanted([self._about(given, given)])
            points = [each for each in self._points if self._fits(given.shape, each.shape)]
            yield from wanted(self._about(given, each) for each in points)
            if not points and {Partner.PARAMETERS, Partner.POINT, Partner.RAY} & set(partners):
                drawn = (self._drawn(given, seed, index) for index in range(count * DRAWS_A_CASE))
                yield from islice(wanted(drawn), count)

    def _about(self, *given: _Given) -> Question:
        flags = ["given", *["rounded"] * any(each.is_rounded for each in given)]
        names = ":".join(each.label for each in given)
        return Question(f"{self._kind.name}:{names}", flags, [each.shape for each in given])

    def _drawn(self, given: _Given, seed: int, index: int) -> Question:
        draws = Draws(f"{self._kind.name}/{seed}/{given.label}/{index}")
        draw = _parameters if Partner.PARAMETERS in self._kind.partners else _point
        draw = _ray if Partner.RAY in self._kind.partners else draw
        # The first two parameters are the ends, where clamped knots have no room for another.
        family, partner = draw(given.shape, index + 2 * (self._kind.name == "knots"), draws)
        flags = [family, *["rounded"] * given.is_rounded]
        return Question(f"{self._kind.name}:{given.label}:{seed}:{index}", flags, [given.shape, partner])


def _is_surface(given: _Given) -> bool:
    return given.shape["type"] in inputs.SURFACES


def _with_control_points(shape: Storable) -> Storable:
    if isinstance(shape, Path):
        return Path(cast("list[Curve]", list(map(_with_control_points, shape.segments))), shape.starts)
    if isinstance(shape, Spline):
        return NURBS(shape.degree, shape.knots, [[value] for value in shape.coefficients])
    if not isinstance(shape, Parametric):
        return shape
    try:
        return shape.to_bezier()
    except InputError as error:  # To round it unasked would change the cases that a seed gives.
        raise InputError(f"{error}; a file gives a rounded one with approximate=True or --approximate") from None


def _in_doubles(shape: Json) -> Json:
    def rounded(value: str | list[str]) -> object:
        return list(map(rounded, value)) if isinstance(value, list) else float(nearest_double(rational(value)))

    if "segments" in shape:
        return {**shape, "segments": list(map(_in_doubles, shape["segments"]))}
    return {key: rounded(value) if key in _NUMBERS else value for key, value in shape.items()}


def _between(draws: Draws, lower: float, upper: float) -> float:
    return float(rational(lower) + (rational(upper) - rational(lower)) * rational(draws.share())) + 0.0


def _parameters(shape: Json, index: int, draws: Draws) -> tuple[str, Json]:
    """Return the two ends first, and then inner knots and random parameters in turn."""
    bases = [(inputs.domain(degree, knots), knots) for degree, knots in inputs.bases(shape)]
    if index < 2:
        return "endpoint", inputs.point([ends[index] for ends, _ in bases])
    inner = [[t for t in knots if lower < t < upper and index % 2] for (lower, upper), knots in bases]
    drawn = [draws.choice(knots) if knots else _between(draws, *ends) for knots, (ends, _) in zip(inner, bases)]
    return "tie" if any(inner) else "generic", inputs.point(drawn)


def _point(shape: Json, index: int, draws: Draws) -> tuple[str, Json]:
    """Return points in the shape's box and points rounded onto the shape, in turn. The second is at its start."""
    if not index % 2:
        return "generic", inputs.point([_between(draws, min(each), max(each)) for each in zip(*inputs.rows(shape))])
    part = draws.choice(shape.get("segments", [shape]))
    domains = [inputs.domain(*basis) for basis in inputs.bases(part)]
    if index == 1:
        return "endpoint", build.rounded_onto(part, [lower for lower, _ in domains])
    return "near", build.rounded_onto(part, [_between(draws, *ends) for ends in domains])


def _ray(shape: Json, index: int, draws: Draws) -> tuple[str, Json]:
    """Return a ray from around the shape's box, through a point that `_point` draws."""
    family, target = _point(shape, index, draws)
    box = [(min(each), max(each)) for each in zip(*inputs.rows(shape))]
    width = max(upper - lower for lower, upper in box) or inputs.size(shape) or 1.0
    origin = [_between(draws, lower - width, upper + width) for lower, upper in box]
    return "border" if family == "endpoint" else family, inputs.ray_through(origin, target["coordinates"])
