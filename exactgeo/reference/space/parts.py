"""Our own parts. Each is its STEP text, from which we read it as any kernel would. Its lengths are all doubles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from exactgeo.algebra.numbers import rational
from exactgeo.brep.solid import Solid
from exactgeo.io.step.bodies import Body, Point, Side, backwards
from exactgeo.io.step.reader import read_step
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

_UP = (0, 0, 1)
_UPRIGHT = [(1, 0, 0), (0, 1, 0), _UP], Fraction(1)
_ASKEW = [[Fraction(x, 9) for x in row] for row in ((1, -4, 8), (8, 4, 1), (-4, 7, 4))], Fraction(9, 8)


class OwnPart(NamedTuple):
    """`marks` are points of doubles that lie exactly on its faces, and on no edge but a seam."""

    text: str
    solid: Solid
    marks: list[tuple[Fraction, ...]]


def _polygon(body: Body, corners: Sequence[Point]) -> list[Side]:
    return [body.segment(a, b) for a, b in pairwise([*corners, corners[0]])]


def _circle(body: Body, x: float, y: float, z: float, radius: float) -> Side:
    return body.arc((x, y, z), radius, (x + radius, y, z), (x + radius, y, z), _UP)


def _block(body: Body) -> list[Point]:
    """An L along the axes, with a bore."""
    outline = [(-4, -3), (4, -3), (4, 0), (1, 0), (1, 3), (-4, 3)]
    lower, upper = ([(x, y, z) for x, y in outline] for z in (-1, 2))
    below, above = (_circle(body, -1.5, -0.5, z, 1.25) for z in (-1, 2))
    body.face(body.plane(*upper[:3]), _polygon(body, upper), [-above])
    body.face(body.plane(*lower[:3]), backwards(_polygon(body, lower)), [below], outward=False)
    for k in range(len(outline)):
        wall = [lower[k - 1], lower[k], upper[k], upper[k - 1]]
        body.face(body.plane(*wall[:3]), _polygon(body, wall))
    seam = body.segment((-0.25, -0.5, -1), (-0.25, -0.5, 2))
    body.face(body.round("CYLINDRICAL", (-1.5, -0.5, -1), 1.25), [seam, above, -seam, -below], outward=False)
    return [(-0.75, 0.5, 1), (-2.5, 0.25, -0.5), (-1.5, -1.75, 0.5), (2, -1, 2), (1, 2, 1), (-3, 2, -1)]


def _spindle(body: Body) -> list[Point]:
    """A cone with its apex, a cylinder, a shoulder, a concave fillet, a thinner cylinder, and a cap with its pole."""
    profile = [(0, 0, -5), (3.75, 0, -1.25), (3.75, 0, 0), (2.5, 0, 0), (1.25, 0, 1.25), (1.25, 0, 3), (0, 0, 4.25)]
    rims = [[_circle(body, 0, 0, z, radius)] if radius else [] for radius, _, z in profile]

    def band(k: int, surface: str, centre: Point | None = None, *, outward: bool = True) -> None:
        seam = body.arc(centre, 1.25, profile[k], profile[k + 1]) if centre else body.segment(*profile[k : k + 2])
        body.face(surface, [*rims[k], seam, *backwards(rims[k + 1]), -seam], outward=outward)

    band(0, body.round("CONICAL", (0, 0, -1.25), 3.75, angle="0.7853981633974483"))
    band(1, body.round("CYLINDRICAL", (0, 0, 0), 3.75))
    body.face(body.plane((0, 0, 0), (1, 0, 0), (0, 1, 0)), rims[2], backwards(rims[3]))
    band(3, body.round("TOROIDAL", (0, 0, 1.25), 2.5, 1.25), (2.5, 0, 1.25), outward=False)
    band(4, body.round("CYLINDRICAL", (0, 0, 0), 1.25))
    band(5, body.round("SPHERICAL", (0, 0, 3), 1.25), (0, 0, 3))
    return [(2.25, 3, -0.5), (-3, 1, 0), (0, 1.75, 0.25), (-1.5, 0, 0.5), (-0.75, 1, 2), (0, -0.75, 4)]


def _pillow(body: Body) -> list[Point]:
    """A box whose top is a rational surface of four spans."""
    steps, knots = (-3, -1.5, 1.5, 3), (0, 0, 0, 1, 2, 2, 2)
    heights = [(1, 2, 0.5, 1), (2, 4, 0, 1.5), (0.5, -1, 3, 2), (1, 1.5, 2.5, 1)]
    weights = [(1, 2, 1, 1), (1, 1, 2, 2), (2, 2, 3, 1), (1, 1, 2, 1)]
    net = [[(x, y, z) for y, z in zip(steps, row)] for x, row in zip(steps, heights)]
    top, rims, floor = NURBSSurface((2, 2), (knots, knots), net, weights), [], []
    for places in ([(k, 0) for k in range(4)], [(3, k) for k in range(4)]):
        for own in (places, [(3 - i, 3 - j) for i, j in places]):
            points = [net[i][j] for i, j in own]
            rims.append(body.curve(NURBS(2, knots, points, [weights[i][j] for i, j in own])))
            wall = [points[0], (*points[0][:2], -2), (*points[-1][:2], -2), points[-1]]
            floor.append(wall[1])
            body.face(body.plane(*wall[:3]), [*(body.segment(a, b) for a, b in pairwise(wall)), -rims[-1]])
    around = (0, 2, 1, 3)
    body.face(body.spline(top), [rims[k] for k in around])
    corners = [floor[k] for k in reversed(around)]
    body.face(body.plane(*corners[:3]), _polygon(body, corners))
    return [top(1, 1), (1, -2, -2), (3, 1, -1), (-1, -3, 0)]


_DESIGNS: dict[str, tuple[Callable[[Body], list[Point]], tuple[Sequence[Point], Fraction]]] = {
    "exactgeo_block": (_block, _UPRIGHT),
    "exactgeo_spindle": (_spindle, _ASKEW),
    "exactgeo_pillow": (_pillow, _ASKEW),
}
NAMES = tuple(_DESIGNS)


@cache
def own_part(name: str) -> OwnPart:
    design, placement = _DESIGNS[name]
    body = Body(*placement)
    marks, text = list(map(body.placed, design(body))), body.text(name)
    (solid,) = read_step(text.encode(), rational, False).solids.values()
    return OwnPart(text, solid, marks)


def files() -> dict[str, str]:
    return {f"{name}.step": own_part(name).text for name in NAMES}
