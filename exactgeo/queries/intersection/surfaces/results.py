"""What `intersect` returns for two surfaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.intersection.results import brief
from exactgeo.queries.intersection.surfaces.arcs import Node, Run
from exactgeo.queries.intersection.surfaces.grazing import cost
from exactgeo.queries.intersection.surfaces.places import Parameters, Passage
from exactgeo.queries.intersection.surfaces.stretches import Stretch
from exactgeo.results import Json, Result, exact_json

Point = tuple[Value, ...]

_CHEAP_STEPS = 5_000


class Contact(NamedTuple):
    """A `point` of both surfaces, and its `parameters`: (u, v) on the first, and (u, v) on the second."""

    point: Point
    parameters: Parameters

    def __repr__(self) -> str:
        return f"<Contact: {brief(self.point)} at {brief(self.parameters[0])} and {brief(self.parameters[1])}>"


class ParameterBox(NamedTuple):
    """An `Interval` for u and one for v, on the `first` surface and on the `second`."""

    first: tuple[Interval, ...]
    second: tuple[Interval, ...]


class Branch:
    """A curve along which two surfaces meet, as a polyline: its `points`, and their `parameters` on both surfaces.

    A closed one repeats its first vertex. An open one's first and last are exact, and are its `ends`. The others are
    rational, but where parts that algebra found are joined. `numpy.asarray` gives the points, quickly.

    The polyline and the curve can be run through together, never more than `tol` apart, and each vertex is within `tol`
    of both surfaces' points at its parameters. The ends are `Algebraic`s, whose polynomials are found only if they are
    needed, or `Real`s where the surfaces have irrational control points. Parameters jump at a seam. JSON has the
    polyline in doubles, and gives an end as narrow intervals where its polynomials would take long, as between two
    bicubics.
    """

    def __init__(self, nodes: Sequence[Node | Contact | Stretch], is_closed: bool) -> None:
        self._nodes, self._is_closed = tuple(nodes), is_closed

    @property
    def is_closed(self) -> bool:
        return self._is_closed

    @property
    def ends(self) -> tuple[Contact, ...]:
        """The first and the last vertex, or nothing if the branch is closed."""
        ends = () if self._is_closed else (self._nodes[0], self._nodes[-1])
        return tuple(Contact(end.point, end.parameters) for end in ends if not isinstance(end, Run | Stretch))

    @cached_property
    def points(self) -> tuple[Point, ...]:
        found: list[Point] = []
        for node in self._nodes:
            if isinstance(node, Run):
                found += map(node.window.point, node.vertices[:, 4:].tolist())
            else:
                found += node.points if isinstance(node, Stretch) else [node.point]
        return (*found, *found[: self._is_closed])

    @cached_property
    def parameters(self) -> tuple[Parameters, ...]:
        return tuple(self.sampled_parameters(len(self) + 1))

    def sampled_parameters(self, count: int) -> list[Parameters]:
        """Return about so many of `parameters`, in order and with both ends, without working out the others."""
        step, found = len(self) // count + 1, list[Parameters]()
        for node in self._nodes:
            if isinstance(node, Run):
                found += _parameters(Run(node.window, node.vertices[::step]))
            else:
                found += (
                    replace(node, steps=node.steps[::step]).parameters
                    if isinstance(node, Stretch)
                    else [node.parameters]
                )
        return [*found, *found[: self._is_closed]]

    def __len__(self) -> int:
        return len(np.asarray(self))

    def __array__(self, dtype: type | None = None, copy: bool | None = None) -> NDArray[np.float64]:
        points = np.concatenate([_doubles(node) for node in self._nodes])
        return np.concatenate([points, points[: int(self._is_closed)]]).astype(dtype or float)

    def to_json(self) -> Json:
        """The polyline is in doubles. The ends are exact, or narrow intervals if their polynomials would take long."""
        parameters = [[list(map(float, pair)) for pair in vertex] for vertex in self.parameters]
        ends = [
            _enclosed(end) if _is_costly(node) else end
            for end, node in zip(self.ends, (self._nodes[0], self._nodes[-1]))
        ]
        head = {"is_closed": self._is_closed, "ends": exact_json(ends)}
        return head | {"points": np.asarray(self).tolist(), "parameters": parameters}

    def _key(self) -> tuple[object, ...]:
        """Branches are equal if they were found alike. To compare exact ends would cost their polynomials."""
        runs = (node for node in self._nodes if isinstance(node, Run))
        return self._is_closed, np.asarray(self).tobytes(), *(run.vertices.tobytes() for run in runs)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Branch) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return Branch, (self._nodes, self._is_closed)

    def __repr__(self) -> str:
        return f"<Branch: {'closed' if self._is_closed else 'open'}, {len(self):,} points>"


def _is_costly(node: object) -> bool:
    if not isinstance(node, Passage) or not all(chart.is_rational for chart in node.charts):
        return False
    return any(cost(section) > _CHEAP_STEPS for section in node.sections)


def _enclosed(end: Contact) -> Json:
    def around(x: Value) -> Value | Interval:
        if isinstance(x, Fraction):
            return x
        with working(128):
            ball = ball_of(x)
            return Interval(exact(ball.lower()), exact(ball.upper()))

    return {"point": list(map(around, end.point)), "parameters": [list(map(around, at)) for at in end.parameters]}


def _doubles(node: Node | Contact | Stretch) -> NDArray[np.float64]:
    if isinstance(node, Stretch):
        return node.doubles
    if isinstance(node, Run):
        return node.window.doubles(node.vertices[:, 4:])
    return np.array([list(map(float, node.point)) if isinstance(node, Contact) else node.doubles])


def _parameters(run: Run) -> Iterator[Parameters]:
    window = run.window
    for vertex in run.vertices.tolist():
        at, point = [window.coordinate(j, vertex[j]) for j in range(4)], window.point(vertex[4:])
        yield tuple(chart.near_parameters(at[2 * k : 2 * k + 2], point) for k, chart in enumerate(window.charts))


@dataclass(frozen=True, slots=True, repr=False)
class SurfaceIntersection(Result):
    """Where surfaces meet: along `branches`, at isolated `points`, over `overlaps`, and perhaps in `unresolved` boxes.

    They meet nowhere else. It is true if they are proved to meet, and false if they are proved not to.

    Open branches come first, and a branch may stop at an unresolved box. Over an overlap's `first` and `second`, the
    two shapes lie on one surface, and share a region of it.

    `.certificate()` proves how many open and closed branches two rational surfaces have, and small boxes of parameters
    that each passes through, in order, from end to end. It says nothing of the polylines. There is none for elementary
    or swept surfaces, nor where the surfaces are tangent, share a border, or meet along a branch that touches or
    follows one.
    """

    branches: tuple[Branch, ...]
    points: tuple[Contact, ...]
    overlaps: tuple[ParameterBox, ...]
    unresolved: tuple[ParameterBox, ...]
    tol: Fraction
    _inputs: tuple[object, ...] = field(compare=False)
    _budget: int = field(compare=False)

    @property
    def is_complete(self) -> bool:
        """Whether nothing is unresolved. Otherwise a branch may stop at a box, and go on as another one."""
        return not self.unresolved

    def __bool__(self) -> bool:
        if self.branches or self.points or self.overlaps or not self.unresolved:
            return bool(self.branches or self.points or self.overlaps)
        raise UndecidedError(
            "the surfaces are tangent, or nearly so, in the unresolved boxes, and meet nowhere else", self.unresolved
        )

    def __repr__(self) -> str:
        return f"<SurfaceIntersection: {self.summary()}>"

    def summary(self) -> str:
        """Return the counts, in words."""
        closed = sum(branch.is_closed for branch in self.branches)
        counts = (
            (len(self.branches) - closed, "open branch", "open branches"),
            (closed, "closed branch", "closed branches"),
            (len(self.points), "isolated point", "isolated points"),
            (len(self.overlaps), "overlap", "overlaps"),
            (len(self.unresolved), "unresolved box", "unresolved boxes"),
        )
        return ", ".join(f"{n} {one if n == 1 else many}" for n, one, many in counts if n) or "nothing"

    def to_json(self) -> Json:
        lists = {name: exact_json(getattr(self, name)) for name in ("points", "overlaps", "unresolved", "tol")}
        return {"is_complete": self.is_complete, "branches": [branch.to_json() for branch in self.branches], **lists}

    def certificate(self) -> Json:
        """Return a proof of how many branches there are, and of places that each passes through."""
        if len(self._inputs) != 2:
            return Result.certificate(self)
        if self.unresolved or self.overlaps:
            raise InputError("a result with unresolved boxes or with overlaps has no certificate")
        from exactgeo.queries.intersection.surfaces.evidence import branches_certificate

        return branches_certificate(self.inputs[0], self.inputs[1], self._budget)
