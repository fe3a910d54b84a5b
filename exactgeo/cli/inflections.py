"""List a curve's inflections and cusps and, in space, the zeros of its torsion."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.errors import blame
from exactgeo.queries.differential.invariants import cusps, inflections, torsion_zeros
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    curve = common.load_shape(arguments)
    with blame(arguments.shape):
        found = {"inflections": inflections(curve), "cusps": cusps(curve)}
        if curve.dimension == 3:
            found["torsion_zeros"] = torsion_zeros(curve)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, found["inflections"].certificate())
    if arguments.plot is not None:
        common.write_plot(arguments.plot, found["inflections"])
    document: Json = {}
    lines = []
    for name, parameters in found.items():
        document |= parameters.to_json()
        _, stretch = parameters.to_json()
        lines.append(f"{name.replace('_', ' ')}: {', '.join(map(str, parameters)) or 'none'}")
        lines += [f"{stretch} from {a} to {b}" for a, b in document[stretch]]
    common.show(arguments, document, *lines)
    return common.Exit.DONE
