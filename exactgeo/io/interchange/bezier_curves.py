"""The curves of the `bezier` package."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from exactgeo.errors import InputError
from exactgeo.io.interchange.common import Convertible, doubles, import_library, polynomial_curve
from exactgeo.shapes.bezier import Bezier

if TYPE_CHECKING:
    import bezier


def _from_bezier(curve: bezier.Curve) -> Bezier:
    return Bezier(curve.nodes.T)


def to_bezier(shape: Convertible) -> bezier.Curve:
    pieces = polynomial_curve(shape, "bezier's Curve").pieces()
    if len(pieces) > 1:
        raise InputError("bezier's Curve is one piece; convert each of pieces()")
    return import_library("bezier", "bezier").Curve.from_nodes(doubles(list(zip(*pieces[0].points))))


SOURCES: dict[str, Callable[[bezier.Curve], Bezier]] = {"Curve": _from_bezier}
