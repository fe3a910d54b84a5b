"""Graphs laid out in registers, and the room that exact arithmetic on any finite doubles needs in them.

An exact number is a sign, some words and an exponent that counts whole words; it has no zero word at either end. A
double is a multiple of 2**-1074 below 2**1024, and lies in two words of 64 bits. So each node is a multiple of a known
2**low, and below a known 2**high: a sum has the lesser low, and one more than the greater high; in a product both add
up. That range bounds its words, and so does, for a product, the sum of its factors' words. A sum is formed in one word
more than its range, and a product in the words of both factors. Words of 32 bits need no more room.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from exactgeo.predicates.graph import Graph

EXACT_OPERATIONS = ("variable", "constant", "+", "-", "*", "sign")
_BYTES_A_REGISTER = 32


def allocate(graph: Graph, sizes: Sequence[int] | None = None) -> tuple[list[int], list[int]]:
    """Return each node's register, which is never that of its operands, and each register's size."""
    last_use = {operand: place for place, node in enumerate(graph.nodes) for operand in node.operands}
    last_use |= dict.fromkeys(graph.outputs, len(graph.nodes))
    registers: list[int] = []
    room: list[int] = []
    free: list[tuple[int, int]] = []
    for place, node in enumerate(graph.nodes):
        size = sizes[place] if sizes else 1
        # The smallest that is large enough, unless most of it would lie idle; or else the next smaller, which grows.
        at = bisect_left(free, (size, 0))
        at -= at == len(free) or free[at][0] > 2 * size + 8
        if at >= 0:
            register = free.pop(at)[1]
            room[register] = max(room[register], size)
        else:
            register = len(room)
            room.append(size)
        registers.append(register)
        for done in {registers[operand] for operand in node.operands if last_use[operand] == place}:
            insort(free, (room[done], done))
    return registers, room


class ExactProgram(NamedTuple):
    """A step is the place of an operation in `EXACT_OPERATIONS`, the result's register, and those of the operands.

    For a variable the first operand is its place. For a constant it is a place in `constants`, where there are its
    sign (1 for minus), a count of words, and those words, the least first.
    """

    steps: list[tuple[int, int, int, int]]
    constants: list[int]
    offsets: list[int]  # Where each register starts, in words of 64 bits, and where the last ends.
    outputs: list[int]

    @property
    def stack_bytes(self) -> int:
        return 8 * self.offsets[-1] + _BYTES_A_REGISTER * len(self.offsets)


def exact_program(graph: Graph) -> ExactProgram:
    """Lay out a graph from `integral_graph`."""
    registers, room = allocate(graph, _words_needed(graph))
    steps = []
    constants: list[int] = []
    for register, (operation, operands, number) in zip(registers, graph.nodes):
        a, b = (registers[operands[0]], registers[operands[-1]]) if operands else (int(number), 0)
        if operation == "constant":
            count = _words(0, a.bit_length())
            raw = abs(a).to_bytes(8 * count, "little")
            a = len(constants)
            constants += [int(number < 0), count]
            constants += [int.from_bytes(raw[at : at + 8], "little") for at in range(0, len(raw), 8)]
        steps.append((EXACT_OPERATIONS.index(operation), register, a, b))
    return ExactProgram(steps, constants, [0, *accumulate(room)], [registers[output] for output in graph.outputs])


def _words(low: int, high: int) -> int:
    return -(-high // 64) - low // 64


def _words_needed(graph: Graph) -> list[int]:
    known: list[tuple[int, int, int]] = []  # Low, high, and the most words of the result.
    needed = []
    for operation, operands, number in graph.nodes:
        lows, highs, lengths = zip(*(known[operand] for operand in operands)) if operands else ((), (), ())
        if operation in ("+", "-"):
            low, high = min(lows), max(highs) + 1
            room = _words(low, high) + 1
        elif operation == "*":
            low, high, room = sum(lows), sum(highs), sum(lengths)
        elif operation == "variable":
            low, high, room = -1074, 1024, 2
        else:
            low, high = 0, max(int(number).bit_length(), 1)
            room = _words(low, high)
        known.append((low, high, min(room, _words(low, high))))
        needed.append(room)
    return needed
