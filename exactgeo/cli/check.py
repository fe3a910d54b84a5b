"""Verify a certificate, with Python's own integers and fractions alone."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from exactgeo.cli import common
from exactgeo.errors import InputError
from exactgeo.io.files import about_file, path_text


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate")
    parser.add_argument("--allow-assumptions", action="store_true", help="exit 0 even if it lists assumptions")


def run(arguments: Namespace) -> int:
    from exactgeo.checker import verify
    from exactgeo.checker.fields import Rejected, load

    with about_file(path_text(arguments.file)):
        try:
            certificate = load(Path(arguments.file).read_bytes())
        except Rejected as error:
            raise InputError(str(error)) from None
    try:
        claim, assumptions = verify(certificate)
    except Rejected as error:
        common.show(arguments, {"proved": False, "reason": str(error)}, f"rejected: {error}")
        return common.Exit.FALSE
    proved = arguments.allow_assumptions or not assumptions
    lines = [f"proved: {claim}", *(f"assuming: {each}" for each in assumptions)]
    common.show(arguments, {"proved": proved, "claim": claim, "assumptions": assumptions}, *lines)
    return common.Exit.DONE if proved else common.Exit.UNDECIDED
