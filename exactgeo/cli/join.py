"""Chain loose curves, such as a DXF's entities, into one path, and list the gaps that were bridged.

Each chain is a contour. Three ends in one place are refused. JSON holds the path exactly.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.algebra.reals.interval import Interval
from exactgeo.cli import common
from exactgeo.errors import InputError, blame
from exactgeo.io.formats import write, writer
from exactgeo.io.model import Model, kind_of
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.joining import join


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("shape", metavar="SHAPE", help="FILE, or FILE#NAME for the contours of one path")
    output = parser.add_argument("output", metavar="[OUTPUT]", help="write the path, as .json, .step or .svg")
    output.required = False  # With nargs="?", argparse would not find it after an option.
    parser.add_argument("--output", dest="named_output", metavar="FILE", help="the same as OUTPUT")
    parser.add_argument("--tol", default="0", help="bridge gaps up to this wide with straight segments (default 0)")
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    if arguments.output is not None and arguments.named_output is not None:
        raise InputError("the output is named twice; give OUTPUT or --output")
    if (output := arguments.output or arguments.named_output) is not None:
        with blame(output):
            writer(output)
    common.check_outputs(arguments, output)
    model, curves = common.select_all(arguments, Curve, "curve")
    with blame(arguments.shape):
        path = join(curves, tol=arguments.tol)
    if output is not None:
        for item in write(output, Model({"path": path}, model.units), approximate=True):
            common.note(arguments, f"{output}: the {kind_of(path)} is rounded: {item.reason}")
    closed = [contour.is_closed for contour in path.contours()]
    gaps = [[list(map(_double, end)) for end in (bridge.start, bridge.end)] for bridge in path.bridges]
    summary = f"{len(curves)} curves in {len(closed)} contours, {sum(closed)} of them closed, with {len(gaps)} bridges"
    document = {"path": path.to_json(), "closed": closed, "bridges": [bridge.to_json() for bridge in path.bridges]}
    common.show(arguments, document, summary, *(f"bridge from {tuple(a)} to {tuple(b)}" for a, b in gaps))
    return common.Exit.DONE


def _double(x: object) -> float:
    return float(x.midpoint if isinstance(x, Interval) else x)  # type: ignore[arg-type]
