"""How large the number field of some constants is, guessed from their trees.

An ellipse that is turned by 17.321 degrees is algebraic, but of a degree in the tens of thousands. The guess only
chooses between algebra and balls.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from exactgeo import limits
from exactgeo.algebra.expressions.trees import ONE, PI, Tree, constant_value, substitute, walk

_LONGEST_DENOMINATOR = 2**32
_CHEAP = 32


class FieldSize(NamedTuple):
    """The field holds cos(pi / `parts`), and square roots that multiply its degree by about `roots`."""

    parts: int = 1
    roots: int = 1
    is_nested: bool = False

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> FieldSize:
        parts, roots, is_nested = 1, 1, False
        for node in (node for tree in trees for node in walk(tree) if isinstance(node, tuple)):
            if node[0] == "sqrt":
                roots, is_nested = 4, is_nested or any(map(_half_turns, walk(node[1])))
            elif half_turns := _half_turns(node):
                parts = math.lcm(parts, half_turns.denominator)
        return cls(parts, roots, is_nested)

    def joined(self, other: FieldSize) -> FieldSize:
        return FieldSize(math.lcm(self.parts, other.parts), self.roots * other.roots, self.is_nested or other.is_nested)

    @property
    def is_past_limit(self) -> bool:
        return self.parts > 1 and self._cost > limits.FIELD_DEGREE

    @property
    def is_costly(self) -> bool:
        """Whether a tie may take seconds, so that balls should be tried first."""
        return self.roots > 1 and self._cost > _CHEAP

    @property
    def is_left_to_balls(self) -> bool:
        """Whether the polynomial of an ordinary place on such a curve would take minutes."""
        return self.is_past_limit or (self.is_nested and self.is_costly)

    @property
    def _cost(self) -> int:
        """The degree. Roots of cosines count for more, since their polynomials have long coefficients."""
        degree = self.parts if self.parts > _LONGEST_DENOMINATOR else int(fmpz(2 * self.parts).euler_phi() + 1) // 2
        return degree * self.roots * (4 if self.is_nested else 1)


def is_past_limit(*trees: Tree) -> bool:
    """Whether constants are better kept as forms and balls, even if they are algebraic."""
    return FieldSize.of(trees).is_past_limit


def _half_turns(node: Tree) -> Fraction | None:
    """Return q, if a tree is the cosine, sine or tangent of q pi."""
    if isinstance(node, tuple) and node[0] in ("cos", "sin", "tan"):
        has_pi = any(isinstance(leaf, str) and leaf == PI for leaf in walk(node[1]))
        return constant_value(substitute(node[1], {PI: ONE})) if has_pi else None
    return None
