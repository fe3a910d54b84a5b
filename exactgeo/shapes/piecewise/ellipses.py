"""Recognising a formula as centre + u cos(t) + v sin(t)."""

from __future__ import annotations

from collections.abc import Sequence

from exactgeo.algebra.expressions.trees import ONE, PI, ZERO, Tree, add, negate

# A coordinate's constant term, and its factors of the cosine and of the sine.
Waves = tuple[Tree, Tree, Tree]


def ellipse_trees(trees: Sequence[Tree], name: str) -> list[Waves] | None:
    """Return each coordinate's three constants, if its form shows them.

    >>> from exactgeo.algebra.expressions.parser import parse
    >>> from exactgeo.algebra.expressions.trees import write
    >>> [list(map(write, row)) for row in ellipse_trees([parse("1 - 2*(cos(t) + pi)")], "t")]
    [['1 - 2*pi', '-2', '0']]
    """
    found = [_waves(tree, name) for tree in trees]
    return None if None in found else found  # type: ignore[return-value]


def _waves(tree: Tree, name: str) -> Waves | None:
    if not isinstance(tree, tuple):
        return (tree, ZERO, ZERO) if _is_constant(tree) else None
    match tree:
        case ("cos" | "sin" as function, str(angle)) if angle == name:
            return (ZERO, ONE, ZERO) if function == "cos" else (ZERO, ZERO, ONE)
        case ("+", *terms) if parts := ellipse_trees(terms, name):
            centre, u, v = (add(*column) for column in zip(*parts))
            return centre, u, v
        case ("-", operand) if part := _waves(operand, name):
            return negate(part[0]), negate(part[1]), negate(part[2])
        case ("*", *factors):
            varying = [factor for factor in factors if not _is_constant(factor)]
            if len(varying) == 1 and (part := _waves(varying[0], name)):
                fixed = [factor for factor in factors if factor is not varying[0]]
                centre, u, v = (each if each is ZERO else ("*", *fixed, *[each] * (each is not ONE)) for each in part)
                return centre, u, v
    return (tree, ZERO, ZERO) if _is_constant(tree) else None


def _is_constant(tree: Tree) -> bool:
    return all(map(_is_constant, tree[1:])) if type(tree) is tuple else not isinstance(tree, str) or tree == PI
