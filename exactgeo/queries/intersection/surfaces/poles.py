"""Poles, which are borders that have collapsed to a point; and the caps round them on which a surface is one to one.

Let r be the parameter away from the pole P, and t the one along it. Project S - P on a plane, as f = r**k g / W, where
g does not vanish with r. On a cap 0 < r <= ε let these hold, on every piece:

- det(g, g_t) has one sign, so the polar angle is monotone in t, and can stand for it;
- det(f_t, f_r) has the other sign, so at a fixed angle the radius grows with r;
- if the surface is closed along t, then g goes round once. If not, it misses a ray, and the radius grows along both
  sides, so a line of fixed angle that leaves the cap by a side comes back further out.

Then no two places of the cap have the same angle and radius.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpz_mpoly, fmpz_poly

from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.algebra.polynomials.tensors import Tensor
from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.kernels.patch_cells import Table
from exactgeo.queries.intersection.surfaces.charts import Chart, Index
from exactgeo.shapes.piecewise.rational import Patch

_WIDTHS = [Fraction(1, 2**bits) for bits in (0, 1, 2, 4, 6, 9, 12, 16)]
_MOST_HALVINGS = 8
_SAMPLES = 8


class Pole(NamedTuple):
    """The border at the `end`, 0 or 1, of the parameter `axis`, and the pieces along it."""

    axis: int
    end: int
    indices: list[Index]


def poles_of(chart: Chart) -> Iterator[Pole]:
    for axis, scale in enumerate(chart.scales):
        for end in (0, 1):
            own, others = end * (scale.count - 1), range(chart.scales[1 - axis].count)
            indices = [(other, own) if axis else (own, other) for other in others]
            if all(chart.patch(index).edge(axis, end).is_point for index in indices):
                yield Pole(axis, end, indices)


def on_edge(polynomial: fmpz_mpoly, axis: int, end: int) -> fmpz_poly:
    """Return a polynomial in two variables where one of them is 0 or 1."""
    coefficients = [0] * (rings.degrees(polynomial)[1 - axis] + 1)
    for powers, coefficient in rings.integer_terms(polynomial).items():
        coefficients[powers[1 - axis]] += coefficient * end ** powers[axis]
    return fmpz_poly(coefficients)


def caps_of(chart: Chart) -> Table:
    """Return the ends of u and of v, in grid coordinates, of each cap that is proved."""
    rows = []
    for pole in poles_of(chart) if chart.is_rational else ():
        scale = chart.scales[pole.axis]
        if not scale.repeats and (width := _cap_width(chart, pole)):
            across = [scale.count - float(width), scale.count] if pole.end else [0, float(width)]
            rows.append([-math.inf, math.inf, *across] if pole.axis else [*across, -math.inf, math.inf])
    return np.array(rows, float).reshape(-1, 4)


class _Sector(NamedTuple):
    """One piece, in the variables t and r: S - P is r**order times `numerators` over `weight`."""

    numerators: Sequence[fmpz_mpoly]
    weight: fmpz_mpoly
    order: int

    def projected(self, rows: Sequence[Sequence[int]]) -> _Sector:
        x, y, z = self.numerators
        return self._replace(numerators=[x * a + y * b + z * c for a, b, c in rows])

    def directions(self) -> Doubles:
        """Return samples of the direction in which the piece leaves the pole."""
        rim = [on_edge(p, 1, 0) for p in self.numerators]
        degree, found = max(p.degree() for p in rim), []
        for i in range(_SAMPLES + 1):
            values = [sum(int(c) * i**k * _SAMPLES ** (degree - k) for k, c in enumerate(p.coeffs())) for p in rim]
            found.append([x / (max(map(abs, values)) or 1) for x in values])
        return np.array(found)

    def conditions(self) -> tuple[Tensor, Tensor, Tensor]:
        """Return positive multiples of det(g, g_t), of det(f_r, f_t), and of f · f_r."""
        g, weight, r = self.numerators, self.weight, self.weight.context().gen(1)
        along, away = ([p.derivative(k) * weight - p * weight.derivative(k) for p in g] for k in (0, 1))
        away = [p * weight * self.order + r * rate for p, rate in zip(g, away)]
        turn = g[0] * g[1].derivative(0) - g[1] * g[0].derivative(0)
        jacobian, growth = (away[0] * along[1] - away[1] * along[0]) / weight, g[0] * away[0] + g[1] * away[1]
        return tensors.of_polynomials([turn]), tensors.of_polynomials([jacobian]), tensors.of_polynomials([growth])


def _sector(patch: Patch, pole: Pole) -> _Sector:
    numerators, weight, _ = patch.offsets_from(patch.points[-pole.end], lowest_terms=False)
    t, r = weight.context().gens()
    images = (t, 1 - r if pole.end else r)[:: 1 if pole.axis else -1]
    numerators = [p.compose(*images) for p in numerators]
    order = min((powers[1] for p in numerators for powers in rings.monomials(p)), default=0)
    return _Sector([p / r**order for p in numerators], weight.compose(*images), order)


def _cap_width(chart: Chart, pole: Pole) -> Fraction | None:
    """Doubles choose the plane and the ray, and exact signs prove the rest."""
    sectors = [_sector(chart.patch(index), pole) for index in pole.indices]
    directions = np.concatenate([sector.directions() for sector in sectors])
    normal = np.cross(directions[:-1], directions[1:]).sum(axis=0)
    if not abs(normal).max() > 1e-100:
        return None
    first = np.cross(normal, np.eye(3)[abs(normal).argmin()])
    rows = [_in_integers(first), _in_integers(np.cross(normal, first))]  # The angle grows with t.
    sectors, is_closed = [sector.projected(rows) for sector in sectors], chart.scales[1 - pole.axis].repeats
    turns, jacobians, growths = zip(*(sector.conditions() for sector in sectors))
    tests: list[tuple[Tensor, Callable[[Tensor], bool]]] = [(each, _is_positive) for each in (*turns, *jacobians)]
    if not is_closed:
        angles = np.unwrap(np.arctan2(directions @ rows[1], directions @ rows[0]))
        middle = (angles[0] + angles[-1]) / 2
        a, b = _in_integers(np.array([math.cos(middle), math.sin(middle)]))
        tests += [(growths[0][:, :1], _is_positive), (growths[-1][:, -1:], _is_positive)]
        for x, y in (sector.numerators for sector in sectors):
            tests.append((tensors.of_polynomials([x * a + y * b, x * b - y * a]), _misses_ray))
    for width in _WIDTHS:
        box = [(Fraction(0), Fraction(1)), (Fraction(0), width)]
        if all(_holds(test, tensors.restricted(tensor, box)) for tensor, test in tests):
            return width if not is_closed or _half_turns(sectors) == 2 else None
    return None


def _in_integers(vector: Doubles) -> list[int]:
    return [round(x) for x in (vector / abs(vector).max() * 2**16).tolist()]


def _is_positive(tensor: Tensor) -> bool:
    return tensors.sign_of(tensor) > 0


def _misses_ray(tensor: Tensor) -> bool:
    """The coordinates are against the ray, and across it."""
    return _is_positive(tensor[0]) or tensors.sign_of(tensor[1]) != 0


def _holds(test: Callable[[Tensor], bool], tensor: Tensor, halvings: int = _MOST_HALVINGS) -> bool:
    return test(tensor) or (halvings > 0 and all(_holds(test, t, halvings - 1) for t in tensors.halves(tensor, 0)))


def _half_turns(sectors: Sequence[_Sector]) -> int:
    return sum(root != 1 for sector in sectors for root, _ in unit_roots(on_edge(sector.numerators[1], 1, 0)))
