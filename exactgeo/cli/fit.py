"""Find the implicit equation of a cloud of points: exactly, or with --approximate by least squares."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, values
from exactgeo.errors import InputError, blame
from exactgeo.queries.implicit.clouds import fit_points, implicitize_points
from exactgeo.results import exact_json


def configure(parser: ArgumentParser) -> None:
    values.add_points_file(parser)
    parser.add_argument("--degree", type=int, required=True, help="the highest degree to allow")
    parser.add_argument("--approximate", action="store_true", help="fit noisy points; nothing is then proved")
    common.add_numbers(parser)


def run(arguments: Namespace) -> int:
    points = list(values.points_file(arguments))
    with blame(arguments.points):
        if points and len(points[0]) > 4:
            mend = "say --transpose if each column is a point" if len(points) <= 4 else "choose them with --columns"
            raise InputError(f"points must have 2, 3 or 4 coordinates, not {len(points[0])}; {mend}")
        if not arguments.approximate:
            document = implicitize_points(points, arguments.degree).to_json()
            common.show(arguments, document, f"{document['polynomial']} = 0")
            return common.Exit.DONE
        fit = fit_points(points, arguments.degree)
    errors = {"residual": exact_json(fit.residual), "distance": exact_json(fit.distance)}
    common.show(
        arguments,
        {"approximate": True, "polynomial": fit.polynomial.to_json(), **errors},
        f"approximately: {fit.polynomial} = 0",
        f"root mean square residual {fit.residual}, or a distance of about {fit.distance}",
    )
    return common.Exit.DONE
