"""How large the number field of a curve is, guessed from its formula. The guess only chooses between algebra and balls.

An ellipse that is turned by 17.321 degrees is algebraic, but of a degree in the tens of thousands.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpz

from exactgeo import limits
from exactgeo.algebra.expressions.trees import Tree, walk
from exactgeo.algebra.reals.field_numbers import half_turns_of

_LONGEST_DENOMINATOR = 2**32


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
                roots, is_nested = 4, is_nested or any(map(half_turns_of, walk(node[1])))
            elif half_turns := half_turns_of(node):
                parts = math.lcm(parts, half_turns.denominator)
        return cls(parts, roots, is_nested)

    def joined(self, other: FieldSize) -> FieldSize:
        return FieldSize(math.lcm(self.parts, other.parts), self.roots * other.roots, self.is_nested or other.is_nested)

    @property
    def is_past_limit(self) -> bool:
        """Roots of cosines count for more, since their polynomials have long coefficients."""
        if self.parts == 1 or self.parts > _LONGEST_DENOMINATOR:
            return self.parts > 1
        degree = int(fmpz(2 * self.parts).euler_phi()) // 2
        return degree * max(self.roots, 16 * self.is_nested) > limits.FIELD_DEGREE
