"""List every parameter at which a curve, path or surface is nearest to a point, with the exact squared distance."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, values
from exactgeo.errors import blame
from exactgeo.queries.distance.nearest import nearest
from exactgeo.shapes.geometry import Curve


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.add_point(parser, "point")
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
    common.show(
        arguments,
        found.to_json() if arguments.json else {},
        f"squared distance {found.squared_distance}",
        *(
            f"  {'t' if isinstance(curve, Curve) else '(u, v)'} = {values.words(t)}, at {values.words(at)}"
            for t, at in zip(found.parameters, found.points)
        ),
        *(f"  every t from {lower} to {upper}" for lower, upper in found.intervals),
        *([] if found.is_finite or found.intervals else ["  and infinitely many more"]),
    )
    return common.Exit.DONE
