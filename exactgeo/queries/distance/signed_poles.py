"""The sign of a distance whose nearest points are poles: edges of patches that are single points, as a cone's apex is.

Near a pole q a patch is q + r^k d(s) to first order, with s along the edge and r across it. The direction of d turns
at the rate |d' × d| / |d|², and d' × d is along the normal. So the integral of (d' × d) / |d|² is the sum of the unit
normals, each weighted by its angle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, fmpz_poly

from exactgeo.algebra.reals.algebraic import RealPoint, unit_roots
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import UndecidedError
from exactgeo.shapes.piecewise.oriented import Oriented
from exactgeo.shapes.piecewise.rational import RationalPiece

# The numerators and the denominator of one patch's integrand, and the ends of s.
_Fan = tuple[list[fmpz_poly], fmpz_poly, Sequence[Any]]


def signs_at_poles(shape: Oriented, point: RealPoint, collapsed: Iterable[tuple[int, int]]) -> set[int]:
    """Return each pole's sign, given the pieces and their edges. It is empty if the first order says nothing at one."""
    poles: dict[tuple[Any, ...], list[_Fan | None]] = defaultdict(list)
    for index, edge in sorted(collapsed):
        piece = shape.pieces[index]
        pole, is_joined = piece.points[-(edge % 2)], shape.neighbours[index][edge] >= 0
        place = pole, edge // 2, None if is_joined else piece.ranges[edge // 2][edge % 2]
        poles[place].append(_fan(piece, edge, pole))
    signs = set()
    for (pole, *_), fans in poles.items():
        found = [fan for fan in fans if fan]
        if len(found) < len(fans) or not (sign := _sign(point, pole, found)):
            return set()
        signs.add(sign)
    return signs


def _fan(piece: RationalPiece, edge: int, pole: Sequence[Fraction]) -> _Fan | None:
    axis, offsets = edge // 2, piece.offsets_from(tuple(pole), lowest_terms=False)[0]
    r = offsets[0].context().gens()[axis]
    while any(offsets) and not any(on_edge := [p.subs({axis: edge % 2}) for p in offsets]):
        offsets = [p / (1 - r if edge % 2 else r) for p in offsets]
    if not any(offsets):
        return None
    s = fmpz_poly([0, 1])
    d = [sum((c * s ** int(powers[1 - axis]) for powers, c in p.terms()), fmpz_poly()) for p in on_edge]
    if unit_roots(square := dot(d, d)):
        return None
    way = 1 if edge in (1, 2) else -1
    return (
        [way * p for p in cross([p.derivative() for p in d], d)],
        square,
        piece.trim[1 - axis] if piece.is_trimmed else (Fraction(0), Fraction(1)),
    )


def _sign(point: RealPoint, pole: Sequence[Fraction], fans: Sequence[_Fan]) -> int:
    """Return the sign of the height, or 0 if the point is level with every tangent plane."""
    offset = [p - q for p, q in zip(point, pole)]
    coefficients = [[int(p[k]) for p in turn] for turn, *_ in fans for k in range(max(map(len, turn)))]
    if all(dot(offset, row) == 0 for row in coefficients):
        return 0
    for bits in (64, 512):
        with working(bits):
            total = sum((_integral(list(map(ball_of, offset)), fan) for fan in fans), arb(0))
            if total > 0 or total < 0:
                return 1 if total > 0 else -1
    raise UndecidedError("a nearest point is a pole at which the normals may cancel, and the sign there is open")


def _integral(offset: Sequence[arb], fan: _Fan) -> arb:
    """Arb's tolerance is absolute, so the offset is brought to about unit length."""
    size, below = max(x.abs_upper() for x in offset), acb_poly(fan[1].coeffs())
    above = sum((acb_poly(p.coeffs()) * (x / size) for p, x in zip(fan[0], offset)), acb_poly())
    return acb.integral(lambda s, _: above(s) / below(s), ball_of(fan[2][0]), ball_of(fan[2][1])).real
