"""An input of a distance, as a list of parts: convex hulls, Bézier pieces, and curves that are not rational."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ..arithmetic.polynomials import Poly
from ..arithmetic.terms import Term
from ..errors import TooLarge
from ..fields import Parsed, Rejected, integer, items, number, record, require, vector
from . import nets, shapes, splines
from .irrational_curves import Numbers
from .nets import Net
from .pieces import Piece, bezier_pieces


class Part(NamedTuple):
    """The part lies in the hull of the homogeneous points of `net`, and has that many `parameters`.

    With no parameters it is all of that hull. A curve that is not rational has an empty net.
    """

    dimension: int
    parameters: int
    net: Net

    def halves(self, axis: int) -> list[Part]:
        require(axis < self.parameters, "a step halves a parameter that is not there")
        return [self._replace(net=half) for half in nets.halves(self.net, axis)] if self.net else [self, self]

    def restricted(self, box: Sequence[nets.Ends]) -> Part:
        """Return a piece over a box, whose ranges may be single values."""
        return self._replace(net=nets.on_box(self.net, box))

    def polynomials(self) -> list[Poly]:
        """Return the numerators and then the denominator of a piece, or of a single point."""
        if self.parameters:
            return nets.as_polynomials(nets.in_power_basis(self.net))
        return nets.as_polynomials({(): self.net[0,]})


def parts_of(given: object) -> list[Part]:
    """Read a shape, or a list of shapes."""
    return [part for shape in (given if isinstance(given, list) else [given]) for part in _parts(shape)]


def _parts(shape: Parsed) -> list[Part]:
    kind = shapes.type_of(shape)
    if kind == "point":
        return [_hull([record(shape, "a point", ("type", "coordinates"))["coordinates"]])]
    if kind == "polytope":
        vertices = items(record(shape, "a polytope", ("type", "vertices"), ("dimension",))["vertices"], "vertices")
        hulls = [_hull(vertices)] if vertices else []
        stated = [integer(shape["dimension"], "dimension")] if "dimension" in shape else []
        require(all(hull.dimension == n for hull, n in zip(hulls, stated)), "a polytope's dimension is wrong")
        return hulls
    if kind == "path":
        parts = [part for segment in shapes.read_path(shape)[0] for part in _parts(segment)]
        require(all(part.parameters == 1 for part in parts), "a segment is no curve")
        return parts
    if kind == "parametric":
        count = len(shapes.parameter_names(shape))
        require(count <= 2 and "domain" in shape, "a parametric shape is no bounded curve or surface")
        if count == 1 and not _is_rational(shape):
            return [Part(len(shape["coordinates"]), 1, {})]
    else:
        require(kind in ("bezier", "patch", "nurbs", "surface"), "an input is no point, polytope, curve or surface")
        spline = splines.read(shape, _any_number)
        if len(spline.degrees) == 1 and any(isinstance(x, Term) for x in chain(*spline.net.values())):
            return [Part(len(spline.net[0,]) - 1, 1, {})] * len(spline.boxes())
    return list(map(_part, bezier_pieces(shape)))


def _any_number(given: object, name: str) -> Term | Fraction:
    return Numbers({}).read(given, name) if isinstance(given, dict) else number(given, name)


def _is_rational(curve: object) -> bool:
    try:
        shapes.read_rational_parametric(curve)
    except TooLarge:
        raise
    except Rejected:
        return False
    return True


def _part(piece: Piece) -> Part:
    return Part(piece.dimension, len(piece.box), piece.net)


def _hull(points: list[object]) -> Part:
    dimension = len(items(points[0], "a point"))
    require(dimension, "a point has no coordinates")
    net: Net = {(k,): [*vector(point, "a point", dimension), 1] for k, point in enumerate(points)}
    return Part(dimension, 0, nets.integral(net))
