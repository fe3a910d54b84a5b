"""List the hits of the ray ORIGIN + t * DIRECTION, t >= 0, on a shape's whole implicit hypersurface.

With --first, find the first hit on the bounded shape itself; the exit code is then 1 if there is none.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, values
from exactgeo.errors import InputError, blame
from exactgeo.queries.implicit.hypersurface import hypersurface_of
from exactgeo.queries.intersection.rays import FirstHit, first_hit


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    values.add_point(parser, "origin")
    values.add_point(parser, "direction")
    parser.add_argument("--first", action="store_true", help="only the first hit, and on the bounded shape")
    common.add_no_exact(parser)
    common.add_certificate(parser)


def run(arguments: Namespace) -> int:
    if arguments.first and arguments.certificate is not None:
        raise InputError("--certificate proves the hits on the whole hypersurface, so it cannot go with --first")
    common.check_outputs(arguments, arguments.certificate)
    shape, ray = common.load_shape(arguments), [values.read_point(arguments, key) for key in ("origin", "direction")]
    with blame(arguments.shape):
        if arguments.first:
            return _show_first(arguments, first_hit(shape, *ray))
        hits = hypersurface_of(shape).ray(*ray)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, hits.certificate())
    lines = [f"{len(hits)} hit{'s' * (len(hits) != 1)}", *(f"  t = {t}, multiplicity {k}" for t, k in hits)]
    common.report(arguments, hits.to_json, lambda: lines if hits.is_finite else ["the ray lies in the hypersurface"])
    return common.Exit.DONE


def _show_first(arguments: Namespace, hit: FirstHit | None) -> int:
    if hit is None:
        common.show(arguments, {"hit": None}, "no hit")
        return common.Exit.FALSE
    common.report(arguments, hit.to_json, lambda: (f"{k} = {values.words(x)}" for k, x in hit._asdict().items()))
    return common.Exit.DONE
