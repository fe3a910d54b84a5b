"""The sign of a distance from the exact nearest points. It settles what subdivision cannot: ties, creases and zeros."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, fmpz_mpoly

from exactgeo.algebra.numbers import Sign
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, compare, unit_roots
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.precision import working
from exactgeo.errors import UndecidedError
from exactgeo.queries.distance.feet import Foot
from exactgeo.queries.distance.signed_poles import signs_at_poles
from exactgeo.shapes.piecewise.extrema import zeros_on_face, zeros_on_piece
from exactgeo.shapes.piecewise.oriented import Oriented, without_edge_factors
from exactgeo.shapes.piecewise.rational import Patch, Span


class _Place(NamedTuple):
    """Local parameters on a piece, followed by the point's irrational coordinates."""

    piece: int
    at: AlgebraicPoint


class _Face(NamedTuple):
    """One piece's part at a nearest point. The height of p over it is `height` / √`scale`."""

    place: _Place
    height: fmpz_mpoly
    scale: fmpz_mpoly


class _NoLimitError(Exception):
    """The normal vanishes at a nearest point, or its angle is not known well enough."""


def sign_at_feet(shape: Oriented, point: RealPoint, feet: Sequence[Foot]) -> Sign | None:
    """Return the sign, given all the `nearest_feet`."""
    if feet[0].squared_distance == 0:
        return Sign.ZERO
    heights, is_open = _Heights(shape, point), False
    poles = [heights.poles_at(foot) for foot in feet]
    signs = set() if None in poles else signs_at_poles(shape, point, {each for found in poles for each in found or ()})
    others = [foot for foot, found in zip(feet, poles) if not (signs and found)]
    if len(signs) > 1:
        return None
    for foot in others:
        try:
            for place in (_Place(foot.index, foot.at), *(heights.turning_places(foot) if foot.is_sample else ())):
                signs.add(heights.sign(place))
        except _NoLimitError:
            is_open = True
        if 0 in signs or len(signs) > 1:
            return None
    if not any(any(shape.normal(foot.index)) for foot in feet):
        return None
    if is_open:
        raise UndecidedError(
            "a nearest point is a pole, a vertex or another zero of the normal, and the sign there is open"
        )
    return Sign(signs.pop())


class _Heights:
    """(p - q) · N for one point p."""

    def __init__(self, shape: Oriented, point: RealPoint) -> None:
        self.shape, self.point = shape, point
        self.constants = [x for x in point if isinstance(x, Algebraic)]
        self.count = 1 if shape.is_curve else 2
        self.ring = rings.integer_ring(self.count + len(self.constants))

    def sign(self, place: _Place) -> int:
        """Return the sign by the sum of the normals that meet at a place."""
        star = self._star(place)
        if self.shape.is_curve:
            sides = [(each, side) for each in star for side in (-1, 1) if (side > 0) not in self._edges(each)]
            faces = [self._face(each, self._limit(each, side)) for each, side in sides]
        else:
            normals = [self._lifted(self.shape.normal(each.piece)) for each in star]
            if any(each.at.vanishes(*normal) for each, normal in zip(star, normals)):
                raise _NoLimitError
            faces = list(map(self._face, star, normals))
        signs = [face.place.at.sign(face.height) for face in faces]
        if not {1, -1} <= set(signs):
            return sum(set(signs))
        if all(len(self._edges(each)) < 2 for each in star):
            first, second = (face.place.at.value(face.height**2, face.scale) for face in faces)
            return signs[0] * compare(first, second)
        if any(self.shape.is_collapsed(each.piece, edge) for each in star for edge in self._edges(each)):
            raise _NoLimitError
        return self._by_angles(faces)

    def poles_at(self, foot: Foot) -> list[tuple[int, int]] | None:
        """Return each piece and collapsed edge at a foot; or `None` if those are only some of the faces there."""
        star = [] if self.shape.is_curve else self._star(_Place(foot.index, foot.at))
        found = [[(at.piece, k) for k in self._edges(at) if self.shape.is_collapsed(at.piece, k)] for at in star]
        return None if any(found) and not all(found) else [each for edges in found for each in edges]

    def turning_places(self, foot: Foot) -> Iterator[_Place]:
        """For a foot that stands for an arc of nearest points, yield the places on it at which the sign can change."""
        piece, normal = self.shape.pieces[foot.index], self._lifted(self.shape.normal(foot.index))
        if isinstance(piece, Span):
            for u, _ in unit_roots(piece.stationary) if piece.stationary else ():
                yield from [_Place(foot.index, AlgebraicPoint([u, *self.constants]))] * piece.keeps([u])
            return
        if not any(normal):
            raise _NoLimitError
        offsets, denominator, _ = piece.offsets_from(self.point)
        for at, is_sample in zeros_on_piece(piece, [p for p in normal if p], self.constants):
            if is_sample or at.value(_square(offsets), denominator**2) == foot.squared_distance:
                raise _NoLimitError
        for edge in self._edges(place := _Place(foot.index, foot.at)):
            fixed = [piece.trim[edge // 2][edge % 2] if axis == edge // 2 else None for axis in (0, 1)]
            for polynomial in self._turning_polynomials(place, edge):
                for at, is_sample in zeros_on_face(piece, [polynomial], fixed, self.constants):
                    if self.shape.is_collapsed(foot.index, edge) and not is_sample:
                        raise _NoLimitError
                    if at.value(_square(offsets), denominator**2) == foot.squared_distance:
                        yield _Place(foot.index, at)

    def _turning_polynomials(self, place: _Place, edge: int) -> Iterator[fmpz_mpoly]:
        """Yield what vanishes on an edge where the height does, or the sum of the two heights on a crease."""
        ours = self._face(place, self._lifted(self.shape.normal(place.piece)))
        yield ours.height
        if (across := self.shape.neighbours[place.piece][edge]) >= 0 and not self.shape.is_collapsed(place.piece, edge):
            theirs = self._face(_Place(across, place.at), self._lifted(self.shape.normal(across)))
            height, scale = (p.subs({edge // 2: 1 - edge % 2}) for p in theirs[1:])
            yield ours.height**2 * scale - height**2 * ours.scale

    def _edges(self, place: _Place) -> list[int]:
        piece = self.shape.pieces[place.piece]
        trim = piece.trim if piece.is_trimmed else [(0, 1)] * self.count
        return [k for k in range(2 * self.count) if place.at.coordinates[k // 2] == trim[k // 2][k % 2]]

    def _star(self, place: _Place) -> list[_Place]:
        """Return a place on each of the pieces that are joined there."""
        star, seen = [place], {(place.piece, *self._edges(place))}
        for each in star:
            for edge in self._edges(each):
                if (across := self.shape.neighbours[each.piece][edge]) >= 0:
                    piece, coordinates = self.shape.pieces[across], list(each.at.coordinates)
                    end = piece.trim[edge // 2][1 - edge % 2] if piece.is_trimmed else 1 - edge % 2
                    coordinates[edge // 2] = Algebraic(end)
                    other = _Place(across, AlgebraicPoint(coordinates))
                    if (key := (across, *self._edges(other))) not in seen:
                        seen.add(key)
                        star.append(other)
        return star

    def _limit(self, place: _Place, side: int) -> list[fmpz_mpoly]:
        """Return the limit of a curve's normal from below or above: its first derivative that does not vanish."""
        *numerators, weight = self.shape.pieces[place.piece].polynomials
        x, y = (p.derivative(0) * weight - p * weight.derivative(0) for p in numerators)
        normal = self._lifted([y, -x])
        while any(normal) and place.at.vanishes(*normal):
            normal = [side * p.derivative(0) for p in normal]
        return normal

    def _lifted(self, polynomials: Sequence[fmpz_mpoly]) -> list[fmpz_mpoly]:
        unknowns = self.ring.gens()[: self.count]
        return [p.compose(*unknowns, ctx=self.ring) if self.constants else p for p in polynomials]

    def _face(self, place: _Place, normal: Sequence[fmpz_mpoly]) -> _Face:
        offsets, denominator, _ = self.shape.pieces[place.piece].offsets_from(self.point, lowest_terms=False)
        height = -rings.pairwise_sum([x * n for x, n in zip(offsets, normal)])
        return _Face(place, height, _square(normal) * denominator**2)

    def _by_angles(self, faces: Sequence[_Face]) -> int:
        for bits in (128, 1024):
            with working(bits):
                total = sum(
                    self._angle(at) * at.at.ball(height) / at.at.ball(scale).sqrt() for at, height, scale in faces
                )
                if total > 0 or total < 0:
                    return 1 if total > 0 else -1
        raise _NoLimitError

    def _angle(self, corner: _Place) -> arb:
        patch = self.shape.pieces[corner.piece]
        assert isinstance(patch, Patch)
        su, sv = (self._lifted(without_edge_factors(row)) for row in patch.derivative_numerators)
        if corner.at.vanishes(*(normal := rings.cross_product([su, sv]))):
            raise _NoLimitError
        product = (-1) ** sum(self._edges(corner)) * rings.pairwise_sum([a * b for a, b in zip(su, sv)])
        area = corner.at.ball(_square(normal)).sqrt()
        return arb.atan2(area, corner.at.ball(product))


def _square(vector: Sequence[fmpz_mpoly]) -> fmpz_mpoly:
    return rings.pairwise_sum([p * p for p in vector])
