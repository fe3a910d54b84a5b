"""Doubles at which a formula is zero, or nearly so: where floating point goes wrong.

A round draws a few points of one family. If two have opposite signs, it goes from one to the other a coordinate at a
time, and bisects the step at which the sign changes, down to two neighbouring doubles. If not, the formula may still
touch zero, so it seeks the least magnitude along an axis. The draws are seeded.
"""

from __future__ import annotations

import math
import struct
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle, islice
from random import Random
from typing import TypeAlias

from exactgeo.predicates.signs import UNDEFINED, Stages, sign_of

Doubles: TypeAlias = tuple[float, ...]
Box: TypeAlias = Sequence[tuple[float, float]]

_DRAWS_A_ROUND = 6
_STEPS = (0, 1, -1, 2, -3, 5, -12, 40)
_LAST_RANK = 0x7FEFFFFFFFFFFFFF


def rank(value: float) -> int:
    """Number the doubles in order, with neighbours one apart."""
    bits: int = struct.unpack("q", struct.pack("d", abs(value)))[0]
    return bits if math.copysign(1, value) > 0 else -bits


def of_rank(place: int) -> float:
    return math.copysign(struct.unpack("d", struct.pack("q", min(abs(place), _LAST_RANK)))[0], place)


def is_in(box: Box | None, values: Doubles) -> bool:
    return all(map(math.isfinite, values)) and (box is None or all(a <= x <= b for x, (a, b) in zip(values, box)))


def hard_cases(stages: Stages, box: Box | None, rounds: int) -> Iterator[list[tuple[Doubles, int]]]:
    """Yield, for each round, points in the box at which the formula is defined, with their true signs."""
    search = _Search(stages, box)
    for family in islice(cycle(search.families()), rounds):
        signed = ((values, stages.true_sign(values)) for values in dict.fromkeys(search.round(family)))
        yield [case for case in signed if case[1] != UNDEFINED]


def _with(values: Doubles, axis: int, value: float) -> Doubles:
    return (*values[:axis], value, *values[axis + 1 :])


def crossing(stages: Stages, positive: Doubles, negative: Doubles, axes: Iterable[int]) -> tuple[Doubles, int]:
    """Return a point and an axis along which the next double is positive, while it is not. `axes` orders them all."""
    for axis in axes:
        moved = _with(positive, axis, negative[axis])
        if stages.true_sign(moved) != 1:
            break
        positive = moved
    inside, outside = rank(positive[axis]), rank(negative[axis])
    while abs(inside - outside) > 1:
        middle = (inside + outside) // 2
        if stages.true_sign(_with(positive, axis, of_rank(middle))) == 1:
            inside = middle
        else:
            outside = middle
    return _with(positive, axis, of_rank(outside)), axis


def valley(stages: Stages, near: Doubles, axis: int, ends: tuple[float, float], steps: int) -> Doubles:
    """Move a point along an axis, between the ends, to where the magnitude in doubles is locally least."""
    lower, upper = ends
    for _ in range(steps):
        middle, reach = lower / 2 + upper / 2, upper / 64 - lower / 64
        left, right = (_magnitude(stages, _with(near, axis, middle + side * reach)) for side in (-1, 1))
        lower, upper = (lower, middle + reach) if left < right else (middle - reach, upper)
    return _with(near, axis, lower / 2 + upper / 2)


def _magnitude(stages: Stages, values: Doubles) -> float:
    value = stages.in_doubles(values)
    return sys.float_info.max if sign_of(value) == UNDEFINED else abs(value)


class _Search:
    def __init__(self, stages: Stages, box: Box | None) -> None:
        self.stages, self.box, self.random = stages, box, Random(0)
        self.count = stages.formula.variables
        # Sizes at which a formula may change its sign, although it does not near 1.
        constants = (node.number for node in stages.formula.nodes if node.operation == "constant")
        self.sizes = [float(number) for number in constants if 2.0**-1000 < number < 2.0**1000]

    def families(self) -> list[Callable[[], Callable[[], float]]]:
        """Each returns the way in which one round draws a coordinate."""
        random = self.random

        def scaled(scale: float, draw: Callable[[], float]) -> Callable[[], float]:
            return lambda: scale * draw()

        def uniform() -> float:
            return random.uniform(-1, 1)

        def small() -> float:
            return float(random.randint(-2, 2))

        def far_cluster() -> Callable[[], float]:
            centre = 10.0 ** random.randint(1, 9)
            return lambda: centre + uniform()

        def like_a_constant() -> Callable[[], float]:
            size = random.choice(self.sizes) ** random.choice((1, 1, 0.5, -1)) if self.sizes else 1000.0
            return lambda: 2 * size * uniform() if random.random() < 0.7 else uniform()

        return [
            lambda: lambda: random.randint(-30, 30) / 10,
            lambda: uniform,
            lambda: small,
            lambda: lambda: uniform() * 2.0 ** random.randint(-12, 12),
            lambda: scaled(random.getrandbits(50) * 2.0**-50, small),  # Exact zeros, with long products.
            like_a_constant,
            far_cluster,
            lambda: lambda: float(random.randint(-(2**30), 2**30)),
            lambda: lambda: uniform() * 2.0 ** random.randint(-70, 70),
            lambda: scaled(2.0 ** random.randint(-1070, 1020), random.choice((uniform, small))),
        ]

    def draw(self, coordinate: Callable[[], float], stretch: bool) -> Doubles:
        values = [coordinate() for _ in range(self.count)]
        for axis, (lower, upper) in enumerate(self.box or ()):
            if stretch or not lower <= values[axis] <= upper:
                share = self.random.random()
                inside = (lower * (1 - share) + upper * share, of_rank(self.random.randint(rank(lower), rank(upper))))
                (chosen,) = self.random.choices((*inside, lower, upper), (20, 1, 1, 1))
                values[axis] = min(max(chosen, lower), upper)
        return tuple(values)

    def round(self, family: Callable[[], Callable[[], float]]) -> Iterator[Doubles]:
        coordinate, stretch = family(), self.random.random() < 0.3
        points = [self.draw(coordinate, stretch) for _ in range(_DRAWS_A_ROUND)]
        if self.random.random() < 0.25:
            points = self.with_repeats(points)
        yield from points
        by_sign = {self.stages.true_sign(point): point for point in points}
        if 1 in by_sign and -1 in by_sign:
            near, axis = crossing(
                self.stages, by_sign[1], by_sign[-1], self.random.sample(range(self.count), self.count)
            )
        else:
            near, axis = self.valley(points)
        neighbours = [_with(near, axis, of_rank(rank(near[axis]) + step)) for step in _STEPS]
        neighbours += [tuple(of_rank(rank(x) + self.random.randint(-2, 2)) if x else x for x in near) for _ in range(2)]
        yield from (point for point in neighbours if is_in(self.box, point))

    def with_repeats(self, points: list[Doubles]) -> list[Doubles]:
        """Draw again from two or three values for each range, which gives coincident points and rectangles."""
        ranges = self.box or [(-math.inf, math.inf)] * self.count
        pools = dict(zip(ranges, zip(*points[: self.random.choice((2, 2, 3))])))
        return [tuple(self.random.choice(pools[each]) for each in ranges) for _ in range(3 * len(points))]

    def valley(self, points: list[Doubles]) -> tuple[Doubles, int]:
        """Return a point at which the magnitude in doubles is locally least along some axes, and the last of those."""
        near = points[0]
        for axis in self.random.sample(range(self.count), min(self.count, self.random.choice((1, 1, 1, 4)))):
            lower, upper = (end(point[axis] for point in points) for end in (min, max))
            near = valley(self.stages, near, axis, (lower, upper), self.random.randint(25, 60))
        return near, axis
