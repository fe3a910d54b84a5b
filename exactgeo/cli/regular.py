"""Decide whether a surface has a normal everywhere, or a curve a tangent; if not, say where. Poles do not count."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.cli.values import words
from exactgeo.errors import blame
from exactgeo.queries.differential.regularity import is_regular


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    common.add_no_exact(parser)


def run(arguments: Namespace) -> int:
    shape = common.load_shape(arguments)
    with blame(arguments.shape):
        found = is_regular(shape)
    name = "(u, v)" if isinstance(found.witness, tuple) else "t"
    common.report(
        arguments, found.to_json, lambda: ["regular" if found else f"not regular, at {name} = {words(found.witness)}"]
    )
    return common.Exit.DONE if found else common.Exit.FALSE
