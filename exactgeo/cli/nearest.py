"""List every parameter at which a curve, path or surface is nearest to a point, with the exact squared distance."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from exactgeo.cli import common, values
from exactgeo.errors import blame
from exactgeo.queries.distance.nearest import Nearest, nearest
from exactgeo.shapes.geometry import Curve


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.add_point(parser, "point")
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    curve, point = common.load_shape(arguments), values.read_point(arguments, "point")
    with blame(arguments.shape):
        found = nearest(curve, point)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, found.certificate())
    if arguments.plot is not None:
        common.write_plot(arguments.plot, found)
    common.report(arguments, found.to_json, lambda: _lines(found, "t" if isinstance(curve, Curve) else "(u, v)"))
    return common.Exit.DONE


def _lines(found: Nearest, name: str) -> Iterator[str]:
    yield f"squared distance {values.words(found.squared_distance)}"
    for t, at in zip(found.parameters, found.points):
        yield f"  {name} = {values.words(t)}, at {values.words(at)}"
    for lower, upper in found.intervals:
        yield f"  every t from {values.words(lower)} to {values.words(upper)}"
    if not (found.is_finite or found.intervals):
        yield "  and infinitely many more"
