"""Print the exact side of each point: 1, -1, or 0 on the hypersurface.

The side is the sign of the shape's implicit polynomial. It is not "inside", and it also flips across the
equation's other sheets. With --normal it is the side of the normal at the nearest point, for a plane curve or a
surface of any number of spans: 2 where there is none, and ? where it is undecided.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from fractions import Fraction
from itertools import chain, islice
from typing import TYPE_CHECKING

from exactgeo import limits
from exactgeo.cli import common, values
from exactgeo.cli.implicit_side import equation_of
from exactgeo.errors import InputError, blame
from exactgeo.io.tables.points import PointsFile
from exactgeo.queries.implicit.hypersurface import Hypersurface, sides_certificate
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import ElementarySurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.oriented import oriented

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_ANY_BOUNDS = Fraction(10**300)


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.allow_negative_values(parser)
    values.add_points_file(parser, "one point, such as 0.5,-1; or ")
    parser.add_argument("--summary", action="store_true", help="print only how many points have each sign")
    parser.add_argument("--normal", action="store_true", help="give the sign of the distance, and need no equation")
    common.add_certificate(parser)


def run(arguments: Namespace) -> int:
    from exactgeo import batch

    common.check_outputs(arguments, arguments.certificate, inputs=(arguments.points,))
    points = values.points(arguments)
    shape = common.load_shape(arguments)
    if arguments.normal:
        return _by_normal(shape, points, arguments)
    has_own_side = isinstance(shape, ElementarySurface) and not isinstance(shape, Hypersurface)
    if has_own_side and arguments.certificate is not None:
        raise InputError(
            f"{arguments.shape}: the sides of an elementary surface have no certificate; those of its equation have"
        )
    if arguments.certificate is None:
        signs = batch.sides(shape if has_own_side else equation_of(shape, arguments), points)
    else:
        signs = _certify(equation_of(shape, arguments), points, arguments.certificate)
    values.show_signs(arguments, signs, {"positive": 1, "negative": -1, "zero": 0})
    return common.Exit.DONE


def _by_normal(shape: Curve | Surface, points: values.Points, arguments: Namespace) -> int:
    from exactgeo.batch.arrays import NONE, UNDECIDED
    from exactgeo.batch.signed import measure
    from exactgeo.queries.distance.signed import is_general, signed_distance

    with blame(arguments.shape):
        bounds = () if isinstance(shape, FramedSurface) or is_general(shape) else oriented(shape).pieces[0].bounds
    size = sum(upper - lower for lower, upper in bounds)
    rows = points
    if arguments.certificate is not None:
        rows = _first(points, shape.dimension, 2)
        if len(rows) != 1:
            raise InputError("with --normal, a certificate is for exactly one point")
        common.write_json(arguments.certificate, signed_distance(shape, rows[0], tol=size or 1).certificate())
    doubts: list[str] = []
    signs = measure(shape, rows, _ANY_BOUNDS, lambda row, error: doubts.append(f"point {row + 1:,}: {error}"))[0]
    if doubts:
        common.note(arguments, f"{len(doubts):,} undecided; the first is {doubts[0]}")
    meanings = {"positive": 1, "negative": -1, "zero": 0, "none": NONE, "undecided": UNDECIDED}
    values.show_signs(arguments, signs, {k: sign for k, sign in meanings.items() if sign < NONE or sign in signs})
    return common.Exit.UNDECIDED if doubts else common.Exit.DONE


def _first(points: values.Points, dimension: int, count: int) -> list[tuple[Fraction, ...]]:
    rows = chain.from_iterable(points.read_blocks(dimension)) if isinstance(points, PointsFile) else points
    return list(islice(rows, count))


def _certify(surface: Hypersurface, points: values.Points, path: str) -> NDArray[np.int8]:
    import numpy as np

    from exactgeo.batch.hypersurfaces import is_quicker_uncompiled, sides

    exact = _first(points, surface.dimension, limits.CERTIFICATE_POINTS + 1)
    limits.require("CERTIFICATE_POINTS", len(exact), "the number of points read for a certificate")
    few = is_quicker_uncompiled(surface, len(exact))
    signs = np.array(list(map(surface.side, exact)), np.int8) if few else sides(surface, exact)
    common.write_json(path, sides_certificate(surface, exact, signs.tolist()))
    return signs
