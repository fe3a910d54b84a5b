"""The sign of a predicate: a classical one, whose inputs are its points, or a user's formula at one list of values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from operator import mul

from exactgeo import predicates
from exactgeo.errors import InputError
from exactgeo.predicates import formulas
from exactgeo.predicates.graph import evaluate
from exactgeo.predicates.hard_cases import Doubles, crossing, valley
from exactgeo.predicates.predicate import Predicate, point_sizes, stages_of
from exactgeo.predicates.signs import UNDEFINED
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import FORMULA, PREDICATES, Answered, Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.stability import margin_of_sign
from exactgeo.reference.variations import rescaled, step
from exactgeo.results import Json

_ORDINARY_DRAWS, _MOST_DRAWS = 24, 400
_VALLEY_STEPS = 60
_LONGEST_FORMULA = 100_000

_Degree = Fraction | None  # Of a homogeneous term.
_DEGREES: dict[str, Callable[..., _Degree]] = {
    **dict.fromkeys("+-", lambda a, b: a if a == b else None),
    **dict.fromkeys(("negate", "abs"), lambda a: a),
    "*": lambda a, b: None if None in (a, b) else a + b,
    "/": lambda a, b: None if None in (a, b) else a - b,
    "sqrt": lambda a: a and a / 2,
    "power": lambda a, exponent: a and a * exponent,
}


class _Signs:
    """Cases for any formula. Nothing is known of it, so its zeros are found by search."""

    def __init__(self, predicate: Predicate, width: int) -> None:
        self.stages, self.count, self.width = stages_of(predicate), len(predicate.variables), width
        self.sign = self.stages.true_sign

    def families(self) -> dict[str, Callable[[Draws], Doubles]]:
        return {"generic": self.generic, "near": self.near, "grid": self.grid, "decimal": self.decimal}

    def kind(self, name: str, about: Json) -> Kind:
        def of_points(family: Callable[[Draws], Doubles]) -> Callable[[Draws], Inputs]:
            return lambda draws: self.points(family(draws))

        return Kind(
            name=name,
            types=(),
            partners=(Partner.POINTS,),
            fields=(Field("sign", Holds.INTEGER, "1, 0 or -1."),),
            needs=("sign",),
            families={name: of_points(family) for name, family in self.families().items()},
            close=self.close,
            answer=self.answer,
            rescale=self.rescale,
            nudge=self.nudge,
            about=about,
        )

    def points(self, values: Sequence[float]) -> Inputs:
        return [
            inputs.point([x + 0.0 for x in values[at : at + self.width]]) for at in range(0, self.count, self.width)
        ]

    def sizes(self, values: Doubles) -> list[float]:
        return [max(map(abs, values))] * self.count

    def answer(self, *points: Json) -> Answered:
        sign = self.sign(values := _values(points))
        margin = margin_of_sign(self.stages.formula, values, self.sizes(values)) if sign else 0.0
        return {"sign": sign}, margin

    def _drawn(self, draws: Draws, coordinate: Callable[[], float], attempt: int) -> Doubles:
        """Late attempts look farther afield, for a formula that has no value, or one sign, near the origin."""
        values = [coordinate() for _ in range(self.count)]
        if (reach := (attempt - _ORDINARY_DRAWS) // 4) <= 0:
            return tuple(values)
        shared = draws.integer(-reach, reach)
        exponents = [shared if attempt % 2 else draws.integer(-reach, reach) for _ in values]
        return tuple(map(math.ldexp, map(abs, values) if draws.one_in(2) else values, exponents))

    def generic(self, draws: Draws) -> Doubles:
        for attempt in range(_MOST_DRAWS):
            if self.sign(values := self._drawn(draws, draws.coordinate, attempt)) != UNDEFINED:
                return values
        raise InputError(f"the formula is undefined at each of the {_MOST_DRAWS} points that were drawn")

    def near(self, draws: Draws) -> Doubles:
        """The sign changes at the next double; or, if none was seen to change, the value is least along an axis."""
        first, axes = self.generic(draws), draws.shuffled(range(self.count))
        if not (sign := self.sign(first)):
            return first
        for attempt in range(_MOST_DRAWS // 2):
            if self.sign(other := self._drawn(draws, draws.coordinate, attempt)) == -sign:
                positive, negative = (first, other) if sign > 0 else (other, first)
                found, _ = crossing(self.stages, positive, negative, axes)
                if self.sign(found) != UNDEFINED:
                    return found
        found, reach = first, 2 * max(map(abs, first))
        for axis in axes:
            found = valley(self.stages, found, axis, (-reach, reach), _VALLEY_STEPS)
        return first if self.sign(found) == UNDEFINED else found

    def grid(self, draws: Draws) -> Doubles:
        """Small whole numbers, at which the formula is zero if the search finds that."""
        fallback = None
        for attempt in range(_MOST_DRAWS):
            reach = 2 + attempt % 3
            values = tuple([float(draws.integer(-reach, reach)) for _ in range(self.count)])
            if (sign := self.sign(values)) != UNDEFINED:
                if not sign:
                    return values
                fallback = values
        return fallback or self.near(draws)

    def decimal(self, draws: Draws) -> Doubles:
        """Tenths, at which the formula would be zero if it is homogeneous and they were not rounded."""
        factor = draws.choice((1, 3, 7, 11))
        values = tuple([x * factor / 10 for x in self.grid(draws)])
        return self.near(draws) if self.sign(values) == UNDEFINED else values

    def close(self, draws: Draws, gap: float) -> Inputs:
        near = self.near(draws)
        moved = tuple([x + gap * size * draws.coordinate() / 8 for x, size in zip(near, self.sizes(near))])
        return self.points(near if self.sign(moved) == UNDEFINED else moved)

    @cached_property
    def _is_homogeneous(self) -> bool:
        variables: list[_Degree] = [Fraction(1)] * self.count
        return evaluate(self.stages.formula, variables, lambda _: Fraction(0), _DEGREES) is not None

    def rescale(self, points: Inputs, scale: str, draws: Draws) -> Inputs | None:
        """Only a homogeneous formula keeps its feature at another scale."""
        if scale == "far" or inputs.size(*points) > 2**100 or not self._is_homogeneous:
            return None
        return rescaled(points, scale, draws)

    def nudge(self, points: Inputs, draws: Draws) -> Inputs:
        """Move a value on which the sign depends, if there is one; and never to where the formula is undefined."""
        values, way, moves = _values(points), draws.sign(), []
        sign, size = self.sign(values), max(map(abs, values)) or 1.0
        for axis in draws.shuffled(range(self.count)):
            moved = (*values[:axis], step(values[axis], way, size), *values[axis + 1 :])
            if (changed := self.sign(moved)) != UNDEFINED:
                if changed != sign:
                    return self.points(moved)
                moves.append(moved)
        return self.points(moves[0] if moves else values)


class _Classical(_Signs):
    """These keep their zeros under a similarity. A last coordinate may be a weight, which scales as an area does."""

    def __init__(self, predicate: Predicate) -> None:
        super().__init__(predicate, point_sizes(predicate)[0])
        self.is_weighted = predicate.variables[-1].endswith("w")
        self.dimension = self.width - self.is_weighted

    def families(self) -> dict[str, Callable[[Draws], Doubles]]:
        return {**super().families(), "tie": self.tie, "overlap": self.overlap}

    def sizes(self, values: Doubles) -> list[float]:
        rows = self._rows(values)
        size = max(abs(x) for row in rows for x in row[: self.dimension])
        weights = [max(size * size, *(abs(row[-1]) for row in rows))] if self.is_weighted else []
        return [*[size] * self.dimension, *weights] * len(rows)

    def _rows(self, values: Doubles) -> list[Doubles]:
        return [values[at : at + self.width] for at in range(0, self.count, self.width)]

    def _distinct_zero(self, draws: Draws) -> Doubles:
        while True:
            rows = self._rows(values := self.grid(draws))
            if not self.sign(values) and len({row[: self.dimension] for row in rows}) == len(rows):
                return values

    def decimal(self, draws: Draws) -> Doubles:
        shift = [draws.integer(-30, 30) for _ in range(self.dimension)]
        rows = self._rows(self._distinct_zero(draws))
        tenths = (
            [(x + by) / 10 for x, by in zip(row, shift)] + [w / 100 for w in row[self.dimension :]] for row in rows
        )
        return tuple([x for row in tenths for x in row])

    def tie(self, draws: Draws) -> Doubles:
        """Distinct points that are exactly degenerate, in numbers too long for their products to be exact."""
        return self._turned(draws, self._distinct_zero(draws))

    def overlap(self, draws: Draws) -> Doubles:
        """One point is repeated."""
        while True:
            rows = self._rows(self.generic(draws))
            source, target, *_ = draws.shuffled(range(len(rows)))
            rows[target] = rows[source]
            if self.sign(values := tuple([x for row in rows for x in row])) != UNDEFINED:
                return values

    def _turned(self, draws: Draws, values: Doubles) -> Doubles:
        """Apply a similarity in whole numbers: that of a complex number, or of a quaternion."""
        bits = 20 if self.is_weighted else 36
        if self.dimension == 2:
            a, b = (draws.nonzero(2**bits) for _ in range(2))
            matrix = [[a, -b], [b, a]]
        else:
            a, b, c, d = (draws.nonzero(2 ** (bits // 2 - 1)) for _ in range(4))
            matrix = [
                [a * a + b * b - c * c - d * d, 2 * (b * c - a * d), 2 * (b * d + a * c)],
                [2 * (b * c + a * d), a * a - b * b + c * c - d * d, 2 * (c * d - a * b)],
                [2 * (b * d - a * c), 2 * (c * d + a * b), a * a - b * b - c * c + d * d],
            ]
        offset, square = [draws.nonzero(2**bits) for _ in matrix], sum(map(mul, matrix[0], matrix[0]))
        turned: list[float] = []
        for row in self._rows(values):
            turned += [math.ldexp(sum(map(mul, line, row)) + by, -bits) for line, by in zip(matrix, offset)]
            turned += [math.ldexp(w * square, -2 * bits) for w in row[self.dimension :]]
        return tuple(turned)

    def rescale(self, points: Inputs, scale: str, draws: Draws) -> Inputs | None:
        places = [inputs.point(each["coordinates"][: self.dimension]) for each in points]
        if not (size := inputs.size(*places)):
            return None
        moved = rescaled(places, scale, draws, power=1 + self.is_weighted)
        ratio = 1.0 if scale == "far" else inputs.size(*moved) / size
        weights = ([w * ratio * ratio for w in each["coordinates"][self.dimension :]] for each in points)
        moved = [inputs.point([*place["coordinates"], *weight]) for place, weight in zip(moved, weights)]
        return None if self.sign(_values(moved)) == UNDEFINED else moved


def _values(points: Sequence[Json]) -> Doubles:
    return tuple([x for point in points for x in point["coordinates"]])


@cache
def named(name: str) -> Kind:
    """Return the kind of a classical predicate; or that of all formulas, which serves to read their files."""
    if name == FORMULA:
        return of_formula(Predicate("x"))
    return _Classical(getattr(predicates, name)).kind(name, {})


@lru_cache(maxsize=8)
def of_formula(predicate: Predicate) -> Kind:
    if name := next((name for name in PREDICATES if getattr(predicates, name) == predicate), None):
        return named(name)
    if not (names := predicate.variables):
        raise InputError("the formula has no variables")
    text = formulas.write(stages_of(predicate).formula, names, _LONGEST_FORMULA)
    return _Signs(predicate, len(names)).kind(FORMULA, {"formula": text, "variables": list(names)})
