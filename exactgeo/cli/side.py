"""Print the exact side of each point: 1, -1, or 0 on the hypersurface.

The side is the sign of the shape's implicit polynomial. It is not "inside", and it also flips across the
equation's other sheets.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import chain, islice
from typing import Any

from exactgeo import limits
from exactgeo.cli import common, values
from exactgeo.errors import InputError, blame
from exactgeo.io.tables.points import PointsFile
from exactgeo.queries.implicit.hypersurface import Hypersurface, hypersurface_of, sides_certificate
from exactgeo.shapes.elementary.surfaces import ElementarySurface


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.add_points_file(parser)
    parser.add_argument("--summary", action="store_true", help="print only how many points have each sign")
    common.add_certificate(parser)


def run(arguments: Namespace) -> int:
    from exactgeo import batch

    common.check_outputs(arguments, arguments.certificate, inputs=(arguments.points,))
    points = values.points_file(arguments)
    shape = common.load_shape(arguments)
    has_own_side = isinstance(shape, ElementarySurface) and not isinstance(shape, Hypersurface)
    with blame(arguments.shape):
        if has_own_side and arguments.certificate is not None:
            raise InputError("the sides of an elementary surface have no certificate; those of its equation have")
        surface: Any = shape if has_own_side else hypersurface_of(shape)
    if arguments.certificate is None:
        signs = batch.sides(surface, points)
    else:
        signs = _certify(surface, points, arguments.certificate)
    values.show_signs(arguments, signs, {"positive": 1, "negative": -1, "zero": 0})
    return common.Exit.DONE


def _certify(surface: Hypersurface, points: PointsFile, path: str) -> Any:
    import numpy as np

    from exactgeo.batch.hypersurfaces import is_quicker_uncompiled, sides

    exact = list(islice(chain.from_iterable(points.read_blocks(surface.dimension)), limits.CERTIFICATE_POINTS + 1))
    limits.require("CERTIFICATE_POINTS", len(exact), "the number of points read for a certificate")
    few = is_quicker_uncompiled(surface, len(exact))
    signs = np.array(list(map(surface.side, exact)), np.int8) if few else sides(surface, exact)
    common.write_json(path, sides_certificate(surface, exact, signs.tolist()))
    return signs
