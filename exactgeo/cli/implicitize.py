"""Print the implicit equation of a plane curve, a surface, or a hypersurface in four dimensions."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.errors import blame
from exactgeo.queries.implicit.hypersurface import METHODS, hypersurface_of, implicitize


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="changes the time, never the answer")
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    shape = common.load_shape(arguments)
    with blame(arguments.shape):
        needs_numbers = arguments.plot is not None or arguments.certificate is not None
        surface = (hypersurface_of if needs_numbers else implicitize)(shape, method=arguments.method)
    if arguments.plot is not None:
        common.write_plot(arguments.plot, surface)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, surface.certificate())
    document = surface.to_json()
    common.show(arguments, document, str(surface) if surface.is_generic else f"{document['polynomial']} = 0")
    return common.Exit.DONE
