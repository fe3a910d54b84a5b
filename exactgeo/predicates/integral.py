"""A formula as a graph that needs no division and no root, for the exact stages in C and in Numba."""

from __future__ import annotations

from exactgeo import limits
from exactgeo.predicates.graph import Builder, Graph
from exactgeo.predicates.radicals import sign_in


def integral_graph(formula: Graph) -> Graph:
    """Return a graph of "+", "-", "*" and "sign", whose constants are integers.

    The first output has the formula's sign. A second, if there is one, is zero just where the formula is undefined.
    """
    ring = _Nodes(formula.variables)
    sign = sign_in(ring, formula, [ring.builder.variable(place) for place in range(formula.variables)])
    operation, operands, _ = ring.builder.nodes[sign]
    conditions = [ring.defined] * (ring.defined != ring.one)
    return ring.builder.graph(operands[0] if operation == "sign" else sign, *conditions)


class _Nodes:
    """The nodes of a graph as a `radicals.Ring`."""

    def __init__(self, variables: int) -> None:
        self.builder = Builder(variables)
        self.zero, self.one = self.integer(0), self.integer(1)
        self.defined = self.one

    def integer(self, value: int) -> int:
        return self.builder.constant(value)

    def sum(self, a: int, b: int) -> int:
        return b if a == self.zero else a if b == self.zero else self.builder.node("+", *sorted((a, b)))

    def difference(self, a: int, b: int) -> int:
        return self.zero if a == b else a if b == self.zero else self.builder.node("-", a, b)

    def product(self, a: int, b: int) -> int:
        limits.require("EXPRESSION_NODES", len(self.builder.nodes), "the number of operations in the exact stage")
        if self.zero in (a, b):
            return self.zero
        return b if a == self.one else a if b == self.one else self.builder.product(*sorted((a, b)))

    def sign(self, a: int) -> int:
        operation, _, number = self.builder.nodes[a]
        return self.integer((number > 0) - (number < 0)) if operation == "constant" else self.builder.node("sign", a)

    def root_of_ratio(self, a: int, b: int) -> None:
        return None

    def require_nonzero(self, sign: int) -> None:
        self.defined = self.product(self.defined, sign)

    def require_nonnegative(self, sign: int) -> None:
        self.require_nonzero(self.sign(self.sum(sign, self.one)))
