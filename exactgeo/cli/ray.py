"""List the hits of the ray ORIGIN + t * DIRECTION, t >= 0, on a shape's whole implicit hypersurface.

With --bounded, list those on the shape itself. With --first, find the first of those; the exit code is then 1 if there
is none. Given a file of rays in place of ORIGIN and DIRECTION, --first prints bounds on the first t of each.
A file that has solids means those, and the hits are on their trimmed faces.
"""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.cli import common, solid_rays, values
from exactgeo.cli.values import words
from exactgeo.errors import InputError, blame
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import AXES, Hypersurface, hypersurface_of
from exactgeo.queries.implicit.rays import Hits
from exactgeo.queries.intersection.rays import FirstHit, RayHits, first_hit, hits
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, Surface, numeric_shape

if TYPE_CHECKING:
    from exactgeo.batch.arrays import Doubles

Point = tuple[Fraction, ...]
Target = Curve | Surface | Hypersurface


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    forms = "coordinates, such as 0.5,-1,1/3; or a table or .npy file whose rows are an origin and then a direction"
    values.add_point(parser, "origin", help=forms)
    direction = values.add_point(parser, "direction", metavar="[DIRECTION]")
    direction.required = False  # With nargs="?", argparse would not find it after an option.
    parser.add_argument("--first", action="store_true", help="only the first hit, and on the bounded shape")
    parser.add_argument("--bounded", action="store_true", help="every hit on the bounded shape")
    parser.add_argument("--face", metavar="NAME", help="only this trimmed face of the solid")
    parser.add_argument("--tol", default="1e-10", help="the width of the bounds that --first gives for a file of rays")
    values.add_table_options(parser)
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    if arguments.direction is None:
        return _run_file(arguments)
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    solids, reading = (
        solid_rays.read_targets(arguments),
        Namespace(numbers=arguments.point_numbers or arguments.numbers),
    )
    origin, direction = (values.read_point(reading, key, getattr(arguments, key)) for key in ("origin", "direction"))
    if solids:
        with blame(arguments.shape):
            on_solids = solid_rays.ask(solids, origin, direction, arguments.first)
        common.report(arguments, on_solids.document, on_solids.lines)
        return common.Exit.FALSE if arguments.first and not on_solids.hits else common.Exit.DONE
    shape = common.load_shape(arguments)
    with blame(arguments.shape):
        found = _ask(arguments, _target(arguments, shape), origin, direction)
        shown = RayHits((), (shape, origin, direction)) if found is None else found
        certificate = None if arguments.certificate is None else shown.certificate()
    if certificate is not None:
        common.write_json(arguments.certificate, certificate)
    if arguments.plot is not None:
        common.write_plot(arguments.plot, shown)
    common.report(arguments, lambda: _document(found), lambda: _lines(found))
    return common.Exit.FALSE if found is None else common.Exit.DONE


def _target(arguments: Namespace, shape: Target) -> Target:
    return shape if arguments.first or arguments.bounded else hypersurface_of(shape)


def _ask(arguments: Namespace, target: Target, origin: Point, direction: Point) -> Hits | RayHits | FirstHit | None:
    if arguments.first:
        return first_hit(target, origin, direction)
    return hits(target, origin, direction) if arguments.bounded else hypersurface_of(target).ray(origin, direction)


def _document(found: Hits | RayHits | FirstHit | None) -> Json:
    return {"hit": None} if found is None else found.to_json()


def _lines(found: Hits | RayHits | FirstHit | None) -> list[str]:
    if found is None:
        return ["no hit"]
    if isinstance(found, FirstHit):
        return [f"{name} = {words(value)}" for name, value in found._asdict().items()]
    count = f"{len(found)} hit{'s' * (len(found) != 1)}"
    if isinstance(found, Hits):
        lines = [count, *(f"  t = {t}, multiplicity {k}" for t, k in found)]
        return lines if found.is_finite else ["the ray lies in the hypersurface"]
    return [
        count,
        *(f"  t = {words(t)}, at {words(point)}" + f", parameters {words(at)}" * bool(at) for t, point, at in found),
        *(
            f"  the ray lies in the shape from t = {words(lower)} {'on' if upper is None else f'to {words(upper)}'}"
            for lower, upper in found.overlaps
        ),
    ]


def _run_file(arguments: Namespace) -> int:
    if values.is_point(arguments.origin):
        raise InputError("DIRECTION is missing; give it after ORIGIN, or give a file of rays in place of both")
    if arguments.certificate is not None or arguments.plot is not None:
        raise InputError("a certificate or a picture is about one ray; give its origin and direction instead of a file")
    if solids := solid_rays.read_targets(arguments):
        return _run_file_on_solids(arguments, solids)
    shape = common.load_shape(arguments)
    with blame(arguments.shape):
        target = _target(arguments, shape)
        size = (target if isinstance(target, Hypersurface) else numeric_shape(target)).dimension
    rays = _read_rays(arguments, size)
    with blame(arguments.shape):
        if arguments.first:
            from exactgeo import batch

            return _show_firsts(arguments, *batch.first_hits(shape, *_columns(rays), tol=arguments.tol))
        answers = [_ask(arguments, target, *ray) for ray in counted(rays, "rays")]
    common.report(arguments, lambda: {"rays": list(map(_document, answers))}, lambda: _numbered(map(_lines, answers)))
    return common.Exit.DONE


def _run_file_on_solids(arguments: Namespace, solids: solid_rays.Targets) -> int:
    rays = _read_rays(arguments, 3)
    with blame(arguments.shape):
        if arguments.first:
            return _show_firsts(arguments, *solid_rays.first_bounds(solids, *_columns(rays), arguments.tol))
        answers = [solid_rays.ask(solids, *ray, is_first=False) for ray in counted(rays, "rays")]
    common.report(
        arguments,
        lambda: {"rays": [each.document() for each in answers]},
        lambda: _numbered(each.lines() for each in answers),
    )
    return common.Exit.DONE


def _columns(rays: list[tuple[Point, Point]]) -> tuple[list[Point], list[Point]]:
    return [ray[0] for ray in rays], [ray[1] for ray in rays]


def _read_rays(arguments: Namespace, size: int) -> list[tuple[Point, Point]]:
    names = [f"{prefix}{axis}" for prefix in ("", "d") for axis in AXES[:size]] if size <= len(AXES) else []
    blocks = values.points_file(arguments, arguments.origin).read_blocks(2 * size, names)
    rays = [(row[:size], row[size:]) for block in blocks for row in block]
    if still := [number for number, (_, direction) in enumerate(rays, 1) if not any(direction)]:
        raise InputError(f"{arguments.origin}: the direction of ray {still[0]} is zero; give one along which it moves")
    return rays


def _numbered(answers: Iterable[list[str]]) -> Iterator[str]:
    for number, (first, *rest) in enumerate(answers, 1):
        yield from (f"ray {number}: {first}", *rest)


def _show_firsts(arguments: Namespace, lower: Doubles, upper: Doubles) -> int:
    pairs = [None if a == math.inf else [a, b] for a, b in zip(lower.tolist(), upper.tolist())]
    if arguments.json:
        common.show(
            arguments, {"bounds": [pair and [pair[0], pair[1] if pair[1] < math.inf else None] for pair in pairs]}
        )
    elif pairs:
        print("\n".join("no hit" if pair is None else f"{pair[0]!r} {pair[1]!r}" for pair in pairs))
    return common.Exit.DONE
