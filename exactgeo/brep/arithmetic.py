"""The kernels on a `Boundary`, in doubles or in longer numbers. Both give the kernels' own rows, and may only decline.

`Doubles` takes arrays. `Long` runs the same Python functions on MPFR's numbers, one question at a time, and works out
only the rows of the tables that are read. Points and directions are in the part's coordinates.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

import gmpy2
import numpy as np
from gmpy2 import mpfr
from numpy.typing import ArrayLike

from exactgeo.algebra.numbers import floor_log2, to_double
from exactgeo.algebra.reals.lazy_arithmetic import Number, bounds
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.brep.rational_forms import SPARE_BITS
from exactgeo.kernels import casting, chords, hits, lifts, solid_feet
from exactgeo.kernels.casting import ANSWER_LENGTH, CAST, EVENT_LENGTH
from exactgeo.kernels.chords import AT_A, AT_B, CHORD_LENGTH, A, B
from exactgeo.kernels.hits import FOUND, PATCH, STATUS
from exactgeo.kernels.patch_cells import ANCHOR, DEGREES, FIRST_ROW, Table, U, triple
from exactgeo.kernels.piece_bounds import BEST_LENGTH, BOX_LENGTH, Room
from exactgeo.kernels.solid_tables import RIMS, Scratch, Tables
from exactgeo.kernels.trimming import AT, ERROR, FACE, POINT, QUESTION_LENGTH, TRIM
from exactgeo.queries.intersection.simple_hit import Ray, SimpleHit
from exactgeo.shapes.elementary.frames import Point, Vector
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece

if TYPE_CHECKING:
    from exactgeo.brep.boundary import Boundary, Maker

# The precisions that an exact answer tries in turn.
PRECISIONS = (53, 160, 640, 2560, 10240)

_Row: TypeAlias = Sequence[mpfr] | Table

_NO_ROWS = np.zeros((0, hits.ROW_LENGTH))
_DEPTH = 56


class Cast(NamedTuple):
    """The answers of `casting` for some rays, the events on the last, and the rows of `hits` that they refer to."""

    answers: Table
    events: Table
    rows: Table


class Doubles:
    bits = 53

    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary

    def scratch(self) -> Scratch:
        return Scratch(np.zeros((_DEPTH, CHORD_LENGTH)), np.zeros((_most_points(self._boundary.tables.pieces), 4)), U)

    def prepare(self) -> None:
        """Load the kernels and make the flat cells, so that threads may then cast together."""
        casting.kernel()
        if self._boundary.patches is not None:
            self._boundary.patches.prepare(links=False)

    def trim(self, faces: ArrayLike, points: ArrayLike, error: float, seeds: ArrayLike = -1) -> Table:
        """Return the answered rows of `kernels.trimming`, for the surface within `error` of each point's foot.

        A `COUNT` of 0 is outside the face, one of `NEAR` is declined, and any other is in the face.
        """
        questions = np.zeros((np.size(faces), QUESTION_LENGTH))
        questions[:, FACE], questions[:, POINT : POINT + 3], questions[:, ERROR] = faces, points, error
        questions[:, AT : AT + 2] = seeds
        if len(questions):
            TRIM.run(self._boundary.tables, questions, float(self._boundary.extent), self.scratch())
        return questions

    def trim_one(self, face: int, point: Vector, error: Fraction = Fraction(0)) -> Table:
        """Return `trim`'s row for one exact point."""
        return self.trim([face], [rounded(point)], float(error))[0]  # type: ignore[no-any-return]

    def cast(self, rays: Table, mode: int) -> Cast:
        """Answer for each row of an origin and a direction, which may have been rounded once."""
        boundary, rows = self._boundary, _NO_ROWS
        if boundary.patches is not None and mode != casting.WIDE_TUBE:
            rows = boundary.patches.rows(rays, hits.EVERY)
        answers, log = np.zeros((len(rays), ANSWER_LENGTH)), np.zeros((_most_events(boundary), EVENT_LENGTH))
        CAST.run(boundary.tables, rays, rows, mode, float(boundary.extent), answers, log, self.scratch())
        return Cast(answers, log[: int(answers[-1:, casting.COUNT].sum())], rows)

    def cast_one(self, origin: Vector, direction: Vector, mode: int) -> Cast:
        return self.cast(np.array([rounded((*origin, *direction))]), mode)

    def feet(self, points: Table, goal: Fraction, steps: int, cut: Fraction | float = np.inf) -> Table:
        """Return the rows of `kernels.solid_feet` for points that are nearer than `cut` to a face or a tube."""
        boundary, answers = self._boundary, np.zeros((len(points), BEST_LENGTH))
        aims, room = (
            np.array([[goal, steps, cut, boundary.extent, _first_seam(boundary)]], float),
            _room(boundary, self.bits, float),
        )
        solid_feet.SEARCH.run(boundary.tables, *_patch_tree(boundary), points, aims, answers, room, self.scratch())
        return answers

    def feet_of_one(self, point: Vector, goal: Fraction, steps: int, cut: Fraction | float) -> Table:
        return self.feet(np.array([rounded(point)]), goal, steps, cut)[0]  # type: ignore[no-any-return]

    def simple_hit(self, row: Table, origin: Vector, direction: Vector) -> SimpleHit:
        return _simple_hit(self._boundary, self._boundary.pieces[int(row[PATCH])], row, origin, direction, self.bits)


class Long:
    def __init__(self, boundary: Boundary, bits: int) -> None:
        self._boundary, self.bits = boundary, bits
        self._made: Callable[[Maker], Sequence[RationalPiece]] = cache(lambda make: make(bits))

    def trim_one(self, face: int, point: Vector, error: Fraction = Fraction(0)) -> Table:
        question = self._boundary.doubles.trim([face], [rounded(point)], np.inf)[0]
        with gmpy2.context(precision=self.bits):
            questions = np.array([list(map(mpfr, question.tolist()))])
            questions[0, POINT : POINT + 3], questions[0, ERROR] = self._numbers(point), mpfr(error)
            TRIM.interpreted(self._tables, questions, float(self._boundary.extent), self._scratch())
        return questions[0]  # type: ignore[no-any-return]

    def cast_one(self, origin: Vector, direction: Vector, mode: int) -> Cast:
        boundary, rows = self._boundary, _NO_ROWS
        if boundary.patches is not None and mode != casting.WIDE_TUBE:
            rows = boundary.patches.rows(np.array([rounded((*origin, *direction))]), hits.EVERY)
        if mode == casting.WINDING and (is_declined := rows[:, STATUS] == hits.DECLINED).any():
            rows = rows[is_declined]  # The count is in doubt, whatever the other hits are.
        answers, log = np.zeros((1, ANSWER_LENGTH), object), np.zeros((_most_events(boundary), EVENT_LENGTH), object)
        with gmpy2.context(precision=self.bits):
            rays = np.array([self._numbers((*origin, *direction))])
            rows = np.array([self._narrowed(row, origin, direction) for row in rows], object)
            CAST.interpreted(self._tables, rays, rows, mode, float(boundary.extent), answers, log, self._scratch())
        return Cast(answers, log[: int(answers[0, casting.COUNT])], rows)

    def feet_of_one(self, point: Vector, goal: Fraction, steps: int, cut: Fraction | float) -> Table:
        boundary, answers = self._boundary, np.zeros((1, BEST_LENGTH), object)
        with gmpy2.context(precision=self.bits):
            points, room = np.array([self._numbers(point)]), _room(boundary, self.bits, object)
            aims = np.array([list(map(mpfr, (goal, steps, cut, boundary.extent, _first_seam(boundary))))])
            tree = _patch_tree(boundary)
            solid_feet.SEARCH.interpreted(self._tables, *tree, points, aims, answers, room, self._scratch())
        return answers[0]  # type: ignore[no-any-return]

    def _scratch(self) -> Scratch:
        work = np.zeros((_most_points(self._boundary.tables.pieces), 4), object)
        return Scratch(np.zeros((self.bits + 4, CHORD_LENGTH), object), work, mpfr(2) ** (1 - self.bits))

    def _numbers(self, vector: Vector) -> list[mpfr]:
        return list(map(mpfr, _near(self._boundary, vector, self.bits)))

    def _piece(self, index: int) -> RationalPiece:
        make, place = self._boundary.sources[index]
        return self._made(make)[place]

    def _narrowed(self, row: Table, origin: Vector, direction: Vector) -> list[mpfr]:
        """Return a row of `hits` with its box narrowed.

        The box held the zero for any net and ray within a rounding of these, so the zero moves by at most its width
        times 2**53 of a change in them. What `SPARE_BITS` leaves of that is less than the padding here.
        """
        found = list(map(mpfr, row.tolist()))
        if row[STATUS] != hits.DECLINED:
            with working(self.bits + 32):
                balls = _simple_hit(
                    self._boundary, self._piece(int(row[PATCH])), row, origin, direction, self.bits
                ).balls()
                for k, ball in zip(range(FOUND, FOUND + 6, 2), balls):
                    middle, width = exact(ball), Fraction(row[k + 1] - row[k])
                    radius = exact(ball.rad()) + (2 * abs(middle) + width * 2**20) / 2**self.bits
                    found[k], found[k + 1] = mpfr(middle - radius), mpfr(middle + radius)
        return found

    @cached_property
    def _tables(self) -> Tables:
        plain = self._boundary.tables
        tube_chord = partial(self._chord, plain.chords)
        lazy = _LazyTable(self._net), _LazyTable(tube_chord), _LazyTable(self._face), _LazyTable(self._rim)
        tables = dict(zip(("nets", "chords", "faces", "rims"), cast("Sequence[Table]", lazy)))
        return Tables(
            **{name: table.astype(object) for name, table in plain._asdict().items() if name not in tables}, **tables
        )

    def _net(self, row: int) -> dict[int, _Row]:
        pieces = self._boundary.tables.pieces
        index = int(np.searchsorted(pieces[:, FIRST_ROW], row, "right")) - 1
        *columns, weights = (net.values for net in self._piece(index).nets)
        anchor, heaviest = list(map(gmpy2.mpq, pieces[index, ANCHOR : ANCHOR + 3].tolist())), gmpy2.mpq(max(weights))
        points = ([*(x - w * c for x, c in zip(point, anchor)), w] for *point, w in zip(*columns, weights))
        return dict(enumerate(([mpfr(x / heaviest) for x in point] for point in points), int(pieces[index, FIRST_ROW])))

    def _face(self, f: int) -> dict[int, _Row]:
        row = list(map(mpfr, self._boundary.tables.faces[f].tolist()))
        if f in self._boundary.elementary:
            with working(self.bits + SPARE_BITS):
                for column, number in self._boundary.elementary[f].numbers().items():
                    row[column] = mpfr(exact(number))
        return {f: row}

    def _chord(self, table: Table, c: int) -> dict[int, _Row]:
        row, scratch = np.array([list(map(mpfr, table[c].tolist()))]), self._spare
        chords.fill(self._tables.nets, self._tables.pieces, row, 0, scratch.work, scratch.eps)
        return {c: row[0]}

    def _rim(self, c: int) -> dict[int, _Row]:
        plain, tables, scratch = self._boundary.tables, self._tables, self._spare
        row = np.array([self._chord(plain.rims, c)[c]], object)
        if (f := int(np.searchsorted(plain.faces[:, RIMS + 1], c, "right"))) in self._boundary.sides:
            for end, at in ((A, AT_A), (B, AT_B)):
                enough = scratch.eps * self._boundary.extent
                u, v = row[0, at : at + 2]
                row[0, at : at + 2] = lifts.project(tables, f, triple(row, 0, end), u, v, enough, scratch)[:2]
            lifts.measure_lift(tables, f, row, 0, scratch)
        return {c: row[0]}

    @property
    def _spare(self) -> Scratch:
        """Room of its own for a row that is worked out while a kernel runs."""
        work = np.zeros((_most_points(self._boundary.tables.pieces), 4), object)
        return Scratch(work[:0], work, mpfr(2) ** (1 - self.bits))


Arithmetic: TypeAlias = Doubles | Long


class _LazyTable(dict[tuple[int, int], mpfr]):
    """A table whose rows are found when they are read. The function gives that row, and any that come with it."""

    def __init__(self, find: Callable[[int], dict[int, _Row]]) -> None:
        self._find = find

    def __missing__(self, key: tuple[int, int]) -> mpfr:
        for row, numbers in self._find(key[0]).items():
            self.update({(row, column): number for column, number in enumerate(numbers)})
        return self[key]


def rounded(vector: Sequence[Number]) -> list[float]:
    """Return doubles that are the nearest, or as near as makes no difference to the kernels."""
    return [to_double(bounds(x, Fraction(1, 2**460))[0]) for x in vector]


def fraction(number: float | mpfr) -> Fraction:
    """Return a finite number of a kernel's row, exactly."""
    return Fraction(*map(int, number.as_integer_ratio()))


def _near(boundary: Boundary, vector: Vector, bits: int) -> Point:
    scale = min(floor_log2(Fraction(boundary.extent or 1)), 0)
    return tuple(bounds(x, Fraction(2) ** (scale - bits - SPARE_BITS))[0] for x in vector)


def _simple_hit(
    boundary: Boundary, patch: RationalPiece, row: Table, origin: Vector, direction: Vector, bits: int
) -> SimpleHit:
    ray = Ray(_near(boundary, origin, bits), _near(boundary, direction, bits))
    return SimpleHit(cast("Patch", patch), ray, row[FOUND : FOUND + 6].tolist())


def _most_points(pieces: Table) -> int:
    return int(((pieces[:, DEGREES] + 1) * (pieces[:, DEGREES + 1] + 1)).max(initial=1))


def _patch_tree(boundary: Boundary) -> tuple[Table, Table]:
    return (_NO_ROWS, np.full((2, 6), np.inf)) if boundary.patches is None else boundary.patches.whole


def _first_seam(boundary: Boundary) -> float:
    count = sum(bool(gap) for sides in boundary.sides.values() for _, gap, _ in sides.closures)
    return len(boundary.tubes) - count if count else np.inf


def _room(boundary: Boundary, bits: int, kind: type) -> Room:
    sums = 4 * _most_points(boundary.tables.pieces), 4
    return Room(*(np.zeros(shape, kind) for shape in ((1, BEST_LENGTH), (2 * bits + 4, BOX_LENGTH), sums)))


def _most_events(boundary: Boundary) -> int:
    return 4 * len(boundary.faces) + 256
