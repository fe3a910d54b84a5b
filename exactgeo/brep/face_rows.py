"""An elementary face's row for the kernels: its frame and sizes at any precision, its mark, and its box."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
from flint import arb

from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep.topology import Face
from exactgeo.kernels import solid_tables as columns
from exactgeo.kernels.chords import RADIUS as TUBE_RADIUS
from exactgeo.kernels.chords import SAG, A, B
from exactgeo.kernels.patch_cells import Table
from exactgeo.kernels.solid_tables import AXES, FACE_LENGTH, KIND, LEVEL, MAJOR, MARK, ORIGIN, RADIUS, TILT
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Sphere, Torus

# Boxes and marks are worked out in plain doubles, and widened by this share of their sizes: millions of roundings.
MARGIN = 2.0**-30
_LEVELS = (0.3137, -0.2719, 0.4581, -0.4327, 0.0917)
_UNTURNED = (1, 0, 0, 0)


class ElementaryFace:
    """A face on a plane, a cylinder, a cone, a sphere or a torus, with the chords of its loops.

    `surface` is the sheet that the face is on, and `row` its row of `Tables.faces`, but for its place in other tables.
    """

    def __init__(self, face: Face, rims: Table) -> None:
        assert isinstance(face.surface, ElementarySurface)
        self.surface: ElementarySurface = face.surface.framed  # type: ignore[assignment]
        self.handedness = -1 if self.surface.frame.left_handed else 1
        self._quaternion: Sequence[int] = _UNTURNED
        self.row = np.zeros(FACE_LENGTH)
        self._fill()
        if isinstance(self.surface, Torus) and self.surface.minor > self.surface.major and not self.surface.sheet:
            self._choose_sheet(rims)
        if isinstance(self.surface, Sphere | Torus):
            self._choose_mark(rims)
        self.row[columns.SENSE] = self.handedness * (1 if face.outward else -1)

    def numbers(self) -> dict[int, arb]:
        """Return the row's geometry by column, at Arb's working precision."""
        surface = self.surface
        x, _, z = surface.frame.directions
        axes = [
            [arb(c) / length for c in each] for each in (x, cross(z, x), z) for length in [arb(dot(each, each)).sqrt()]
        ]
        if self._quaternion != _UNTURNED:
            axes = [[dot(list(map(ball, row)), column) for column in zip(*axes)] for row in _rotation(self._quaternion)]
        found = dict(enumerate((*map(ball, surface.origin), *axes[0], *axes[1], *axes[2]), ORIGIN))
        if isinstance(surface, Torus):
            found[RADIUS], found[MAJOR] = (
                ball(surface.minor),
                ball(surface.major) * (-1 if surface.sheet == "inner" else 1),
            )
        elif isinstance(surface, Cylinder | Sphere):
            found[RADIUS], found[TILT] = ball(surface.radius), arb(1)
        elif isinstance(surface, Cone):
            sine, cosine = ball_of(surface.angle).sin_cos()
            found[RADIUS], found[TILT], found[TILT + 1] = ball(surface.radius) * cosine, cosine, -sine
        return found

    def local(self, points: Table) -> Table:
        return (points - self.row[ORIGIN : ORIGIN + 3]) @ self.row[AXES : AXES + 9].reshape(3, 3).T

    def placed(self, points: Table) -> Table:
        return points @ self.row[AXES : AXES + 9].reshape(3, 3) + self.row[ORIGIN : ORIGIN + 3]

    @property
    def apex(self) -> Table | None:
        return self.placed(np.array([0, 0, self.row[RADIUS] / self.row[TILT + 1]])) if self.row[TILT + 1] else None

    def bound(self, rims: Table, holds_apex: bool) -> Table:
        """Return the corners of a box round the face, and fill in its heights.

        A face on a ruled surface is within the hull of its loops and its apex. Another takes its whole surface's box.
        """
        row = self.row
        if row[KIND] in (columns.SPHERE, columns.TORUS):
            across = np.hypot(row[AXES : AXES + 3], row[AXES + 3 : AXES + 6])
            half = row[RADIUS] + max(row[MAJOR], 0) * across + MARGIN * row[columns.SIZE]
            return np.concatenate([row[ORIGIN : ORIGIN + 3] - half, row[ORIGIN : ORIGIN + 3] + half])
        points = np.vstack([rims[:, A : A + 3], *([self.apex] if holds_apex else [])])  # type: ignore[list-item]
        pad = (rims[:, SAG] + rims[:, TUBE_RADIUS]).max(initial=0) + MARGIN * (
            abs(points).max() + row[columns.SIZE] * holds_apex
        )
        if row[KIND] == columns.CONE:
            heights, margin = self.local(points)[:, 2], pad + MARGIN * row[columns.SIZE]
            row[columns.HEIGHTS : columns.HEIGHTS + 2] = heights.min() - margin, heights.max() + margin
        return np.concatenate([points.min(axis=0) - pad, points.max(axis=0) + pad])

    def goes_round(self, rims: Table) -> bool:
        """Whether the loops together go round a cylinder or a ring, so that they bound no part of it."""
        surface = self.surface
        if not isinstance(surface, Cylinder) and not (isinstance(surface, Torus) and surface.minor < surface.major):
            return False
        turns = []
        for end in (A, B):
            x, y, z = self.local(rims[:, end : end + 3]).T
            turns.append([x + 1j * y, np.hypot(x, y) - self.row[MAJOR] + 1j * z][: 1 + isinstance(surface, Torus)])
        return any(abs(np.angle(b * a.conj()).sum()) > np.pi for a, b in zip(*turns))

    def _fill(self) -> None:
        surface, row = self.surface, self.row
        with working(128):
            for column, number in self.numbers().items():
                row[column] = float(number)
        kinds = {Plane: columns.PLANE, Sphere: columns.SPHERE, Torus: columns.TORUS}
        row[KIND] = next((kind for shape, kind in kinds.items() if isinstance(surface, shape)), columns.CONE)
        row[columns.SIZE] = np.hypot.reduce(row[ORIGIN : ORIGIN + 3]) + row[RADIUS] + abs(row[MAJOR])

    def _choose_sheet(self, rims: Table) -> None:
        """A torus that crosses itself is two surfaces. Take the one that the edges are on."""
        torus, (x, y, z) = self.surface, self.local(rims[:, A : A + 3]).T
        assert isinstance(torus, Torus)
        outer, inner = (
            abs(np.hypot(np.hypot(x, y) - k * self.row[MAJOR], z) - self.row[RADIUS]).sum() for k in (1, -1)
        )
        self.surface = Torus(
            torus.centre,
            torus.axis,
            torus.major,
            torus.minor,
            sheet="inner" if inner < outer else "outer",
            reference=torus.reference,
            left_handed=torus.left_handed,
        )
        self._fill()

    def _choose_mark(self, rims: Table) -> None:
        """Turn the frame so that the reference point is far from the loops: the pole, or else at the angle pi."""
        row, is_sphere = self.row, isinstance(self.surface, Sphere)
        quaternions, frames = _turns(is_sphere)
        levels = np.array([0.0] if is_sphere else _LEVELS) * (row[RADIUS] + min(row[MAJOR], 0)) / 2
        radii = row[MAJOR] + np.sqrt(row[RADIUS] ** 2 - levels**2)
        marks = (
            frames[:, 2] * row[RADIUS]
            if is_sphere
            else (levels[:, None] * frames[:, None, 2] - radii[:, None] * frames[:, None, 0])
        )
        marks = self.placed(marks.reshape(-1, 3))
        best = farthest_from(marks, rims[:, A : A + 3], rims[:, B : B + 3])
        self._quaternion, row[LEVEL] = quaternions[best // len(levels)], levels[best % len(levels)]
        row[columns.HAS_MARK], row[MARK : MARK + 3], row[columns.MARK_ERROR] = (
            1,
            marks[best],
            MARGIN * row[columns.SIZE],
        )
        self._fill()


def farthest_from(candidates: Table, starts: Table, ends: Table) -> int:
    """Return the candidate that is about the farthest from some segments."""
    return int(squared_distances(candidates, starts, ends).min(axis=1, initial=np.inf).argmax())


def squared_distances(points: Table, starts: Table, ends: Table) -> Table:
    """Return a row for each point, with a column for each segment."""
    offsets, steps = points[:, None] - starts, ends - starts
    shares = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps * steps).sum(axis=1), 1e-300), 0, 1)
    return np.asarray(((offsets - shares[..., None] * steps) ** 2).sum(axis=2))


@cache
def _rotation(quaternion: Sequence[int]) -> list[Point]:
    w, *v = quaternion
    turn, square = (cross(v, unit) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))), w * w + dot(v, v)
    return [
        tuple(Fraction(2 * v[i] * v[j] + (i == j) * (w * w - dot(v, v)) + 2 * w * row[j], square) for j in range(3))
        for i, row in enumerate(turn)
    ]


@cache
def _turns(is_free: bool) -> tuple[list[Sequence[int]], Table]:
    """Return rational rotations in no special position, about any axis or the third, and their rows in doubles."""
    quaternions: list[Sequence[int]] = [(7, 0, 0, k) for k in (1, -2, 4, -5, 9, -11, 19, -37)]
    if is_free:
        quaternions = [(7, i, j, 1) for i, j in product((2, -5, 13, -17), repeat=2)]
    return quaternions, np.array([_rotation(each) for each in quaternions], float)
