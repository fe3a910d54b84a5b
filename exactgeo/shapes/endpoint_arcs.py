"""An elliptical arc that is given as SVG gives it: by its ends, its radii, their tilt and two flags."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import HALF, ONE, ZERO, Tree, add, multiply, negate
from exactgeo.algebra.reals.constants import PI, RealForm, asin, cos_sin, sign, sqrt, tree_of
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import Ellipse, Segments, Vector, is_rational
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.parametric import Parametric, curve_of_trees
from exactgeo.shapes.shape import Shape, derived


class Chord(NamedTuple):
    """An arc from -a to a, with the axes `across` / sin(a) and `half` / sin(a). `square` is sin(a)²."""

    half: tuple[Fraction, ...]
    across: tuple[Fraction, ...]
    square: Fraction
    is_obtuse: bool


@dataclass(frozen=True, slots=True)
class EndpointArc:
    """The arc is written on angles from -a to a, with v along the chord. In that frame its ends simplify to the points.

    Where the ellipse is a unit circle, half the chord is sin(a). Radii too small for that grow until it is 1.
    """

    first: Vector
    last: Vector
    radii: tuple[Fraction, Fraction]
    tilt: Fraction
    large: bool
    positive: bool

    def on_angles(self) -> tuple[Ellipse, RealForm]:
        """Return the ellipse, and the angle a."""
        half, across, square = self._chord()
        sine: RealForm = sqrt(square) if sign(square - 1) < 0 else ONE
        angle = PI - asin(sine) if self.large else asin(sine)
        scale, cosine = 1 / sine, cos_sin(angle)[0]
        u = tuple(each * scale for each in across)
        centre = tuple(a + h - each * cosine for a, h, each in zip(self.first, half, u))
        return Ellipse(centre, u, tuple(h * scale for h in half)), angle

    def placed(self, place: Affine, *, approximate: bool = False) -> Segments:
        """Return the arc's image: rational if that is exact, and else `Parametric` or rounded."""
        is_upright = not self.tilt or self.radii[0] == self.radii[1]
        if is_upright and is_rational(*place.rows, place.shift) and (quick := self._upright(place, approximate)):
            return Segments(quick)
        ellipse, angle = self.on_angles()
        return place.of_ellipse(ellipse).arc(-angle, angle, approximate=approximate)

    def _chord(self) -> tuple[Vector, Vector, RealForm]:
        """Return half the chord; the vector as long in the conjugate direction, towards the arc; and sin(a)²."""
        rx, ry = self.radii
        half = tuple([(b - a) * HALF for a, b in zip(self.first, self.last)])
        tilt, stretch = self.tilt if rx != ry else ZERO, rx / ry
        x, y = Affine.rotation(-tilt, 2).linear(half) if tilt else half
        y = y * stretch
        across: Vector = (y, -x / stretch) if self.positive else (-y, x / stretch)
        return half, Affine.rotation(tilt, 2).linear(across) if tilt else across, (x * x + y * y) / (rx * rx)

    def _upright(self, place: Affine, approximate: bool) -> tuple[Bezier | Parametric, ...] | None:
        """Return what `Ellipse.arc` would, without its arithmetic on constants: all is rational but two roots."""
        half, across, square = self._chord()
        assert isinstance(square, Fraction)
        half, across, first, square = place.linear(half), place.linear(across), place(self.first), min(square, ONE)
        sine, cosine = sqrt(square), sqrt(1 - square) * (-1 if self.large else 1)
        cosecant = sine * (1 / square)
        if isinstance(cotangent := cosine * cosecant, Fraction):
            u = tuple([a * cotangent - h for a, h in zip(across, half)])
            v = tuple([a + h * cotangent for a, h in zip(across, half)])
            from_first = Ellipse(tuple([p - x for p, x in zip(first, u)]), u, v)
            return from_first.rational_arc_to(1 - 2 * square, 2 * square * cotangent)
        if approximate or not any(across):
            return None
        back, scale = tree_of(-cotangent), tree_of(cosecant)
        trees: list[Tree] = [
            add(p + h, multiply(a, back), multiply(a, scale, ("cos", "t")), multiply(h, scale, ("sin", "t")))  # type: ignore[arg-type]
            for p, h, a in zip(first, half, across)
        ]
        if square.denominator <= 4:  # The angle may be a share of pi.
            angle = PI - asin(sine) if self.large else asin(sine)
            ends = tree_of(-angle), tree_of(angle)
        else:
            acute: Tree = ("asin", tree_of(sine))
            ends = (add(acute, negate("pi")), add(negate(acute), "pi")) if self.large else (negate(acute), acute)
        curve = curve_of_trees(trees, *ends)
        derived(curve, Chord, partial(Chord, half, across, square, self.large))  # type: ignore[arg-type]
        return (curve,)


def chord_of(curve: Shape) -> Chord | None:
    """Return the rational numbers from which an arc's formula was written, if they are known."""
    return derived(curve, Chord, lambda: None)
