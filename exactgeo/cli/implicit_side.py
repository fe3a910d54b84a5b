"""What `side` and `export` say where the equation's sign is not the side of the shape that a user would mean."""

from __future__ import annotations

import math
from argparse import Namespace
from fractions import Fraction

from exactgeo.cli import common
from exactgeo.errors import InputError, blame
from exactgeo.queries.implicit.hypersurface import Hypersurface, hypersurface_of
from exactgeo.shapes.piecewise.oriented import Oriented, oriented
from exactgeo.shapes.shape import Shape

_REMEDY = "`exactgeo side --normal` gives the side of the normal, on any number of spans"
_SAMPLES = [(Fraction(a, 17), Fraction(b, 19)) for a, b in ((8, 9), (3, 4), (14, 15), (5, 16), (12, 3))]


def equation_of(shape: Shape, arguments: Namespace) -> Hypersurface:
    try:
        with blame(arguments.shape):
            surface = hypersurface_of(shape)
    except InputError as error:
        raise error if _with_sides(shape) is None else type(error)(f"{error}; {_REMEDY}") from None
    if (sided := _with_sides(shape)) and not _changes_across(surface, sided):
        doubt = "the equation has one sign on both sides of the shape, a thousandth of its size away"
        common.note(arguments, f"{arguments.shape}: {doubt}, since another sheet is that near; {_REMEDY}")
    return surface


def _with_sides(shape: object) -> Oriented | None:
    try:
        return oriented(shape)
    except InputError:
        return None


def _changes_across(surface: Hypersurface, shape: Oriented) -> bool:
    """Try a few places. This only decides whether there is a note."""
    size = max(max(column) - min(column) for column in zip(*(p for piece in shape.pieces for p in piece.points)))
    for k, sample in enumerate(_SAMPLES):
        index = k * len(shape.pieces) // len(_SAMPLES)
        piece, local = shape.pieces[index], sample[: 1 if shape.is_curve else 2]
        normal = [
            sum(int(c) * math.prod(map(pow, local, map(int, e))) for e, c in p.terms()) for p in shape.normal(index)
        ]
        if (largest := max(map(abs, normal))) and piece.keeps(local):
            direction = [float(x / largest) for x in normal]
            step = [size / 1000 * Fraction(x / math.hypot(*direction)) for x in direction]
            # Short coordinates keep an equation of high degree quick.
            ends = (
                [round((x + s * h) / size * 2**24) * size / 2**24 for x, h in zip(piece.shape(*local), step)]
                for s in (1, -1)
            )
            if len({surface.side(end) for end in ends}) == 1:
                return False
    return True
