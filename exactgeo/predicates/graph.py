"""Expression graphs: formulas that keep their order of operations, and hold each shared term once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

Value = TypeVar("Value")
_ZERO = Fraction(0)


class Node(NamedTuple):
    """An operation on earlier nodes. `number` is a variable's place, a constant's value, or an exponent.

    Every graph has "variable", "constant", "+", "-" and "*". A formula may add "/", "negate", "power", "sqrt" and
    "abs". Filters and graphs in integers name their own.
    """

    operation: str
    operands: tuple[int, ...] = ()
    number: Fraction | int = 0


class Graph(NamedTuple):
    """Nodes, each after its operands, and the places of those that are its results."""

    nodes: tuple[Node, ...]
    outputs: tuple[int, ...]
    variables: int


class Builder:
    """A graph that is being written. Asking for a node twice gives the same one."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.nodes: list[Node] = []
        self.refusal: str | None = None  # Why what was asked for is no formula, if it is not.
        self._places: dict[Node, int] = {}

    def node(self, operation: str, *operands: int, number: Fraction | int = 0) -> int:
        node = Node(operation, operands, number)
        place = self._places.setdefault(node, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        return place

    def variable(self, place: int) -> int:
        return self.node("variable", number=place)

    def constant(self, value: Fraction | int) -> int:
        return self.node("constant", number=value)

    def product(self, a: int, b: int) -> int:
        return self.node("*", a, b)

    def graph(self, *outputs: int, keep_order: bool = False) -> Graph:
        """Return what the outputs need. By default the order is depth first, so that equal formulas are equal."""
        places: dict[int, int] = {}
        pending = list(reversed(outputs))
        while pending:
            if missing := [each for each in self.nodes[pending[-1]].operands if each not in places]:
                pending += reversed(missing)
            else:
                places.setdefault(pending.pop(), len(places))
        if keep_order:
            places = {old: new for new, old in enumerate(sorted(places))}
        kept = (self.nodes[old] for old in places)
        nodes = tuple(Node(operation, tuple([places[i] for i in operands]), n) for operation, operands, n in kept)
        return Graph(nodes, tuple(places[output] for output in outputs), self.variables)


def evaluate(
    graph: Graph,
    values: Sequence[Value],
    constant: Callable[[Fraction], Value],
    operations: Mapping[str, Callable[..., Value]],
) -> Value:
    """Return a formula's value in any arithmetic. That of "power" gets the base and the exponent."""
    found: list[Value] = []
    for operation, operands, number in graph.nodes:
        if len(operands) == 2:
            found.append(operations[operation](found[operands[0]], found[operands[1]]))
        elif operation == "variable":
            found.append(values[int(number)])
        elif operation == "constant":
            found.append(constant(_ZERO + number))
        elif operation == "power":
            found.append(operations[operation](found[operands[0]], number))
        else:
            found.append(operations[operation](found[operands[0]]))
    return found[graph.outputs[0]]


def power_by_squaring(base: Value, exponent: int, product: Callable[[Value, Value], Value]) -> Value:
    """Return a power whose exponent is positive."""
    if exponent == 1:
        return base
    root = power_by_squaring(base, exponent // 2, product)
    square = product(root, root)
    return product(square, base) if exponent % 2 else square
