"""Recognising a formula as centre + u cos(t) + v sin(t)."""

from __future__ import annotations

from collections.abc import Sequence

from exactgeo.algebra.expressions.trees import ONE, PI, ZERO, Tree, add, multiply, negate, walk

# A coordinate's constant term, and its factors of the cosine and of the sine.
Waves = tuple[Tree, Tree, Tree]


def ellipse_trees(trees: Sequence[Tree], name: str) -> list[Waves] | None:
    """Return each coordinate's three constants, if its form shows them.

    >>> from exactgeo.algebra.expressions.parser import parse
    >>> ellipse_trees([parse("1 - 2*(cos(t) + pi)")], "t")
    [(('+', Fraction(1, 1), ('-', ('*', Fraction(2, 1), 'pi'))), Fraction(-2, 1), Fraction(0, 1))]
    """
    found = [_waves(tree, name) for tree in trees]
    return None if None in found else found  # type: ignore[return-value]


def _waves(tree: Tree, name: str) -> Waves | None:
    if _is_constant(tree):
        return tree, ZERO, ZERO
    match tree:
        case ("cos" | "sin" as function, str(angle)) if angle == name:
            return (ZERO, ONE, ZERO) if function == "cos" else (ZERO, ZERO, ONE)
        case ("+", *terms) if parts := ellipse_trees(terms, name):
            centre, u, v = (add(*column) for column in zip(*parts))
            return centre, u, v
        case ("-", operand) if part := _waves(operand, name):
            return negate(part[0]), negate(part[1]), negate(part[2])
        case ("*", *factors):
            (varying, *others), fixed = ([f for f in factors if _is_constant(f) is kind] for kind in (False, True))
            if not others and (part := _waves(varying, name)):
                centre, u, v = (each if each is ZERO else multiply(*fixed, each) for each in part)
                return centre, u, v
    return None


def _is_constant(tree: Tree) -> bool:
    return not any(isinstance(node, str) and node != PI for node in walk(tree))
