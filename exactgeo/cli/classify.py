"""Say whether points are inside a solid or a closed path, outside it or on its boundary.

A file that has solids means those. A point may then be in a gap, beside an edge that its faces do not exactly meet; and
in an assembly each point has the names of the solids that hold it. For a path each has its winding number.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, solid_points, values
from exactgeo.errors import InputError, blame
from exactgeo.queries.regions.flat import flattened
from exactgeo.queries.regions.winding import classify, closed_curve
from exactgeo.shapes.geometry import Curve

_LOCATIONS = ("boundary", "inside", "outside")


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.allow_negative_values(parser)
    values.add_points_file(parser, "one point, such as 0.5,-1; or ")
    parser.add_argument(
        "--rule", choices=("nonzero", "evenodd"), help="the fill rule; by default the path's own, else nonzero"
    )
    parser.add_argument("--summary", action="store_true", help="print only how many of a file's points are where")
    common.add_certificate(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, inputs=(arguments.points,))
    is_one = values.is_point(arguments.points)
    if solids := common.read_solids(arguments.shape, arguments):
        for option in (name for name in ("rule", "piece", "certificate") if getattr(arguments, name) is not None):
            raise InputError(f"--{option} is for a path, and {arguments.shape} is a solid")
        (solid_points.classify_one if is_one else solid_points.classify_file)(arguments, solids)
        return common.Exit.DONE
    path = common.load_shape(arguments)
    with blame(arguments.shape):
        closed_curve(flattened(path).shadow if isinstance(path, Curve) and path.dimension == 3 else path)
    if is_one:
        _classify_one(arguments, path)
    elif arguments.certificate is not None:
        raise InputError("a certificate is about one point; give its coordinates, such as 0.5,-1, instead of a file")
    else:
        _classify_file(arguments, path)
    return common.Exit.DONE


def _classify_one(arguments: Namespace, path: Curve) -> None:
    found = classify(path, values.one_point(arguments), rule=arguments.rule)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, found.certificate())
    common.show(arguments, found.to_json(), _line(found.location, found.winding))


def _classify_file(arguments: Namespace, path: Curve) -> None:
    from exactgeo import batch

    found = batch.classify(path, values.points_file(arguments), rule=arguments.rule)
    if arguments.summary:
        counts = {_LOCATIONS[k]: int((found.locations == k).sum()) for k in (1, -1, 0)}
        words = ", ".join(f"{count:,} {name}" for name, count in counts.items())
        common.show(arguments, {"points": len(found.locations), **counts}, f"{len(found.locations):,} points: {words}")
        return
    codes = found.locations.tolist()
    locations = [_LOCATIONS[code] for code in codes]
    windings = [turns if code else None for code, turns in zip(codes, found.windings.tolist())]
    if arguments.json:
        common.show(arguments, {"locations": locations, "windings": windings})
    elif codes:
        print("\n".join(map(_line, locations, windings)))


def _line(location: str, winding: int | None) -> str:
    return location if winding is None else f"{location} {winding}"
