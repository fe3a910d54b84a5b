"""The constants of a formula that is centre + u cos(t) + v sin(t)."""

from __future__ import annotations

from collections.abc import Sequence

from exactgeo.algebra.expressions.trees import ZERO, Tree
from exactgeo.shapes.piecewise.recognition import _waves

# A coordinate's constant term, and its factors of the cosine and of the sine.
Waves = tuple[Tree, Tree, Tree]


def ellipse_trees(trees: Sequence[Tree], name: str) -> list[Waves] | None:
    """Return each coordinate's three constants, if its form shows them, and that they are algebraic."""
    rows = [row for tree in trees if (row := _waves(tree, name)) is not None]
    if len(rows) < len(trees):
        return None
    return [(row.get("", ZERO), row.get("cos", ZERO), row.get("sin", ZERO)) for row in rows]
