"""List a curve's inflections and cusps and, in space, the zeros of its torsion.

Its JSON has inflections, straight, cusps and stationary, and in space torsion_zeros and planar. The certificate and the
picture are of the inflections.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from exactgeo.cli import common
from exactgeo.cli.values import words
from exactgeo.errors import blame
from exactgeo.queries.differential.invariants import STRETCHES, Parameters, cusps, inflections, torsion_zeros


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    common.add_no_exact(parser)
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
    common.report(
        arguments,
        lambda: {key: value for each in found.values() for key, value in each.to_json().items()},
        lambda: (line for each in found.values() for line in _lines(each)),
    )
    return common.Exit.DONE


def _lines(parameters: Parameters) -> Iterator[str]:
    yield f"{parameters.kind.replace('_', ' ')}: {', '.join(map(words, parameters)) or 'none'}"
    yield from (f"{STRETCHES[parameters.kind]} from {words(a)} to {words(b)}" for a, b in parameters.intervals)
