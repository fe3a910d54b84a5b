"""Say whether a point is on a bounded curve or surface itself, and at which parameters.

The exit code is 0 if it is, and 1 if it is not.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, values
from exactgeo.errors import blame
from exactgeo.queries.intersection.location import locate


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.add_point(parser, "point")
    common.add_no_exact(parser)
    common.add_certificate(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate)
    shape, point = common.load_shape(arguments), values.read_point(arguments, "point")
    with blame(arguments.shape):
        found = locate(shape, point)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, found.certificate())
    heading = "on the shape at" if found.is_finite else "on the shape at infinitely many parameters, such as"
    heading = heading if found else "not on the shape"
    common.report(arguments, found.to_json, lambda: [heading, *(f"  {values.words(p)}" for p in found)])
    return common.Exit.DONE if found else common.Exit.FALSE
