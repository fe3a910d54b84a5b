"""A swept surface as the orbits of its curve's points: circles about an axis, or parallel lines.

Two functions on space, its invariants, are constant on each orbit and tell the orbits apart. For a revolution they are
the height along the axis and the squared distance from it, and for an extrusion the two coordinates across it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.angles import angle_of
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, lazy, sign, value
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, blame
from exactgeo.queries.framed.roots import Forms, compare, quotient_at
from exactgeo.shapes.elementary.frames import Frame, Vector
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import Span
from exactgeo.shapes.shape import derived


class Track:
    """A rational curve seen from a frame: point - origin is `offset` over `weight`, for t from `start` to `end`."""

    def __init__(
        self, frame: Frame, components: Sequence[fmpq_poly | fmpz_poly], start: Value, end: Value | None
    ) -> None:
        *numerators, self.weight = map(fmpq_poly, components)
        self.offset = [p - self.weight * to_fmpq(c) for p, c in zip(numerators, frame.origin)]
        self.frame, self.start, self.end = frame, start, end
        # The components along the frame's directions, times their lengths and the weight.
        self.along = [dot(self.offset, direction) for direction in frame.directions]

    def local(self, t: Value) -> Vector:
        """Return the point in the frame."""
        return tuple(quotient_at(p, self.weight, t) / size for p, size in zip(self.along, self.frame.lengths))

    def point(self, t: Value) -> Vector:
        pairs = zip(self.offset, self.frame.origin)
        return tuple(quotient_at(p + self.weight * to_fmpq(c), self.weight, t) for p, c in pairs)

    def kept(self, roots: Iterable[Value]) -> list[Value]:
        return [t for t in roots if compare(self.start, t) <= 0 and (self.end is None or compare(t, self.end) <= 0)]


class ProfileSpan(Track):
    """The part of a span of the swept curve that the surface uses."""

    end: Value

    def __init__(self, frame: Frame, span: Span, ends: tuple[Value, Value]) -> None:
        self.span, self.ends = span, ends
        (a, b), (c, d) = span.trim[0], span.ranges[0]
        self._rate = (lazy(d) - lazy(c)) / (lazy(b) - lazy(a))
        self._shift = lazy(c) - lazy(a) * self._rate
        start, end = (
            own if t is whole else value((lazy(t) - self._shift) / self._rate)
            for t, whole, own in zip(ends, (c, d), (a, b))
        )
        super().__init__(frame, span.components, start, end)

    def parameter(self, t: Value) -> Value:
        """Return the surface's parameter at the span's own."""
        for own, whole in zip((self.start, self.end), self.ends):
            if not compare(t, own):
                return whole
        return value(self._shift + lazy(t) * self._rate)


class Profile:
    """The spans of a swept surface's curve, which must be rational."""

    def __init__(self, surface: SweptSurface) -> None:
        self.surface, self.frame, self.turns = surface, surface.frame, isinstance(surface, Revolution)
        self.sweep_axis = 1 - surface.CURVE_AXIS
        first, last = surface.ranges[surface.CURVE_AXIS]
        with blame("the swept curve"):
            curve = surface.curve if surface.curve.domain is not None else surface.curve.restrict(first, last)
            pieces: Sequence[Any] = rational_pieces(curve)
        assert first is not None and last is not None
        self.spans = []
        for piece in pieces:
            lower, upper = piece.ranges[0]
            ends = first if compare(first, lower) > 0 else lower, last if compare(last, upper) < 0 else upper
            if compare(*ends) < 0:
                self.spans.append(ProfileSpan(self.frame, piece, ends))

    def invariants(self, offset: Sequence[Any]) -> list[tuple[Any, int]]:
        """Return each invariant of a point's offset from the origin, in numbers or polynomials, with its degree."""
        x, y, z = self.frame.directions
        if not self.turns:
            return [(dot(offset, x), 1), (dot(offset, y), 1)]
        height = dot(offset, z)
        return [(height, 1), (dot(offset, offset) * dot(z, z) - height * height, 2)]

    def invariants_are_constant(self, track: Track) -> bool:
        """Whether a curve stays on one orbit."""
        weight = track.weight
        return all(p.derivative() * weight == p * weight.derivative() * k for p, k in self.invariants(track.offset))

    def orbit_equations(self, forms: Forms, span: Track, point: Vector) -> list[fmpq_mpoly]:
        """Return two polynomials that vanish where the span is on the point's orbit."""
        pairs = zip(self.invariants(span.offset), self.invariants(self.frame.offset(point)))
        return [forms.of(p) - forms.of(span.weight**k) * forms.constant(settled(c)) for (p, k), (c, _) in pairs]

    def places_on_orbit(self, span: ProfileSpan) -> list[Value]:
        """Return parameters of a span that stays on one orbit, and so sweeps no area."""
        if self.surface.is_cut(self.sweep_axis) and not span.span.is_point:
            raise InputError(
                "a piece of the swept curve runs along the sweep, and so makes no surface; leave it out of the curve"
            )
        return [span.start]

    def sweep(self, span: Track, t: Value, point: Vector) -> Value | None:
        """Return how far to sweep the span's point to come nearest to another, or `None` if any angle does."""
        axis: Any = self.frame.directions[2]
        offset = self.frame.offset(point)
        if isinstance(surface := self.surface, Extrusion):
            gap = dot(offset, axis) - quotient_at(span.along[2], span.weight, t)
            return value(gap / (surface.stretch * dot(surface.direction, axis)))
        across = cross(axis, span.offset)  # A quarter turn on, and longer by the axis's length.
        cosine = _dot_at(cross(across, axis), span.weight, t, offset) / self.frame.lengths[2]
        sine = _dot_at(across, span.weight, t, offset)
        return angle_of(cosine, sine) if sign(cosine) or sign(sine) else None

    def sweep_forms(self, track: Track, span: Track) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Return `sweep`, from the span's point to a curve's, as polynomials in the curve's parameter and the span's.

        For an extrusion they are a quotient. For a revolution they are the cosine times the axis's length, and the
        sine, each times one positive number.
        """
        axis: Any = self.frame.directions[2]
        ours, theirs = [lifted(p, 1) for p in span.offset], [lifted(p, 0) for p in track.offset]
        if self.turns:
            across = cross(axis, ours)
            return dot(cross(across, axis), theirs), dot(across, theirs)
        first, second = lifted(track.weight, 0), lifted(span.weight, 1)
        return dot(theirs, axis) * second - dot(ours, axis) * first, first * second

    def place_of_zero(
        self, track: Track, span: ProfileSpan, zero: AlgebraicPoint
    ) -> tuple[tuple[Value, Value] | None, bool]:
        """Return `place` at a pair of parameters, a curve's and the span's, whose points are on one orbit."""
        forms = self.sweep_forms(track, span)
        if isinstance(surface := self.surface, Extrusion):
            unit = surface.stretch * dot(surface.direction, self.frame.directions[2])
            amount: Value | None = value(lazy(zero.value(*forms)) / unit)
        else:
            one = rings.rational_ring(2).constant(1)
            cosine, sine = (Fraction(0) if zero.vanishes(p) else lazy(zero.value(p, one)) for p in forms)
            amount = angle_of(cosine / self.frame.lengths[2], sine) if cosine or sine else None
        return self.pair(span, zero.coordinates[1], amount), amount is not None

    def place(self, span: ProfileSpan, t: Value, point: Vector) -> tuple[tuple[Value, Value] | None, bool]:
        """Return the parameters of `sweep` if they are in the domain, and whether no others would do."""
        return self.pair(span, t, amount := self.sweep(span, t, point)), amount is not None

    def pair(self, span: ProfileSpan, t: Value, amount: Value | None) -> tuple[Value, Value] | None:
        fitted = self.surface.ranges[0][0] if amount is None else self.surface.fitted(self.sweep_axis, amount)
        if fitted is None:
            return None
        return (fitted, span.parameter(t)) if self.turns else (span.parameter(t), fitted)


def profile_of(surface: SweptSurface) -> Profile:
    return derived(surface, Profile, lambda: Profile(surface))


def lifted(polynomial: fmpq_poly, axis: int) -> fmpq_mpoly:
    """Return a polynomial in one of two variables."""
    return rings.over_rationals(rings.lifted(polynomial.numer(), axis)) / polynomial.denom()


def settled(number: Number) -> Number:
    """Return an algebraic number in its simplest form, so that a rational is seen to be one."""
    return number if isinstance(number, Fraction) or not number.is_algebraic else lazy(number.exact())


def _dot_at(numerators: Sequence[fmpq_poly], weight: fmpq_poly, t: Value, vector: Vector) -> Number:
    if all(isinstance(x, Fraction) for x in vector):
        return quotient_at(dot(numerators, list(map(to_fmpq, vector))), weight, t)  # type: ignore[arg-type]
    return dot([quotient_at(p, weight, t) for p in numerators], vector)
