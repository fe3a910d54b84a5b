"""`distance --signed` from a file's solids, or from one trimmed face."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace

from exactgeo.brep.point_distances import RULING, signed_distance
from exactgeo.brep.solid import Solid
from exactgeo.cli import common, pairs, solid_rays, values
from exactgeo.cli.signed_table import read_table, show_table
from exactgeo.errors import InputError
from exactgeo.queries.distance.numerals import decimal_bounds, words
from exactgeo.queries.distance.queries import read_tol

_OF_SOLIDS = {-1: "inside", 0: "on the boundary", 2: "in a gap", 1: "outside"}
_OF_A_FACE = {-1: "behind the face", 0: "on the face", 2: "on no one side", 1: "in front of the face"}


def run(arguments: Namespace) -> bool:
    """Answer, unless the arguments are not solids and points."""
    key, reference = ("a", arguments.b) if values.is_point(arguments.a) else ("b", arguments.a)
    solids = {} if values.is_point(reference) else common.read_solids(reference, arguments)
    if not solids:
        return False
    if not values.is_point(getattr(arguments, key)):
        from exactgeo.batch.solid_distances import ruling_distances

        shapes = list(solid_rays.with_face(solids, arguments.face, reference).values())
        show_table(arguments, *ruling_distances(shapes, read_table(arguments), read_tol(arguments.tol)))
        return True
    if arguments.certificate is not None:
        raise InputError("a distance from a solid has no certificate; name a surface, as FILE#NAME")
    common.check_outputs(arguments, arguments.plot, inputs=(common.split_reference(reference)[0],))
    targets, point = solid_rays.with_face(solids, arguments.face, reference), values.read_point(arguments, key)
    every = {name: signed_distance(target, point, tol=arguments.tol) for name, target in targets.items()}
    signs = {name: 2 if each.sign is None else int(each.sign) for name, each in every.items()}
    sign = min(signs.values(), key=RULING.index)
    ruling = [name for name in every if signs[name] == sign]
    name = min(ruling, key=lambda name: every[name].upper * (-1 if sign < 0 else 1))
    found = every[name] if sign < 0 else replace(every[name], lower=min(each.lower for each in every.values()))
    pairs.write_files(arguments, found)
    side = (_OF_SOLIDS if isinstance(targets[name], Solid) else _OF_A_FACE)[sign]
    place = f"edge {found.edge}" if found.edge else f"face {found.face}"
    common.report(
        arguments,
        lambda: {**found.to_json(), "sign": sign, "solid": name},
        lambda: (
            f"sign {sign}: {side}",
            f"distance from {' to '.join(decimal_bounds(found.lower, found.upper))}",
            f"  on {place} of {name}: {words(found.point)}",
        ),
    )
    return True
