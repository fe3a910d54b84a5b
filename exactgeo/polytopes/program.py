"""The integer program of Emiris, Konaxis and Zafeirakopoulos for a balanced Minkowski split."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from exactgeo.algebra.numbers import RationalLike, point, to_text
from exactgeo.errors import InputError
from exactgeo.polytopes.integer_search import is_parallel
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.skeleton import Skeleton
from exactgeo.polytopes.vectors import Vector

Terms = tuple[tuple[int, int], ...]


class Constraint(NamedTuple):
    """A sum of `terms`, each a variable's index and its coefficient, in `relation` to `bound`."""

    name: str
    terms: Terms
    relation: Literal["=", "<=", ">="]
    bound: int


@dataclass(frozen=True, slots=True)
class MinkowskiProgram:
    """Maximise `objective` · x over integers 0 ≤ x ≤ `upper_bounds` that meet the `constraints`.

    Variable a<i> is the summand's lattice length along `polytope.edges[i]`. Variable b<i> may be 1 only if
    that edge keeps a larger share of its length than the next, and some b<i> must be, which excludes exactly
    the homothetic summands. The program is infeasible if and only if the polytope is indecomposable.

    A floating-point solver will round coefficients longer than 53 bits. If no summand is the one you want, the paper's
    Remark 11 suggests a smaller polytope: `Polytope.shrink` and `remove_vertices` give those, but are not sure to keep
    the one that you seek.

    >>> program = MinkowskiProgram(Polytope([(0, 0), (0, 1), (1, 0), (1, 1)]))
    >>> program.variables
    ('a0', 'a1', 'a2', 'a3', 'b0', 'b1', 'b2', 'b3')
    >>> program.split([1, 0, 0, 1])
    (Polytope([(0, 0), (0, 1)]), Polytope([(0, 0), (1, 0)]))
    """

    polytope: Polytope
    variables: tuple[str, ...] = field(init=False, repr=False, compare=False)
    upper_bounds: Vector = field(init=False, repr=False, compare=False)
    objective: Vector = field(init=False, repr=False, compare=False)
    constraints: tuple[Constraint, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        skeleton = Skeleton(self.polytope)
        edges = len(skeleton.edges)
        if not edges:
            raise InputError("the polytope is a single point, so its program would have no variables")
        object.__setattr__(self, "variables", tuple(f"{kind}{i}" for kind in "ab" for i in range(edges)))
        object.__setattr__(self, "upper_bounds", skeleton.lengths + (1,) * edges)
        object.__setattr__(self, "objective", (1,) * edges + (0,) * edges)
        object.__setattr__(self, "constraints", (*_closure(skeleton), *_selection(skeleton.lengths)))

    def split(self, solution: Iterable[RationalLike]) -> tuple[Polytope, Polytope]:
        """Return the two summands for a solver's values of the a<i>, which the b<i> may follow.

        Raises `InputError` unless these are exactly the edge lengths of a non-homothetic lattice summand.
        """
        skeleton, values = Skeleton(self.polytope), point(solution, name="solution")
        if len(values) not in (len(skeleton.edges), len(self.variables)):
            raise InputError(f"solution has {len(values)} values, but there are {len(skeleton.edges)} edges")
        for name, value, length in zip(self.variables, values, skeleton.lengths):
            if value.denominator != 1 or not 0 <= value <= length:
                raise InputError(f"solution: {name} must be a whole number from 0 to its edge's length")
        steps = tuple(map(int, values[: len(skeleton.edges)]))
        for constraint in _closure(skeleton):
            if sum(factor * steps[edge] for edge, factor in constraint.terms):
                raise InputError(f"solution breaks the constraint {constraint.name}")
        if is_parallel(steps, skeleton.lengths):
            raise InputError("solution gives a point or a summand homothetic to the polytope")
        return skeleton.split(steps)

    def to_lp(self) -> str:
        """Return the text of a file in CPLEX's LP format, with every number written in full."""
        lines = ["Maximize", f" size: {self._sum(enumerate(self.objective))}", "Subject To"]
        lines += [f" {c.name}: {self._sum(c.terms)} {c.relation} {to_text(c.bound)}" for c in self.constraints]
        lines += ["Bounds"]
        lines += [f" 0 <= {name} <= {to_text(most)}" for name, most in zip(self.variables, self.upper_bounds)]
        lines += ["General", f" {' '.join(self.variables)}", "End"]
        # Some readers limit the length of a line.
        wrapper = textwrap.TextWrapper(100, subsequent_indent="   ", break_long_words=False)
        return "".join(wrapper.fill(line) + "\n" for line in lines)

    def _sum(self, terms: Iterable[tuple[int, int]]) -> str:
        written = (f"{'-' if c < 0 else '+'} {to_text(abs(c))} {self.variables[i]}" for i, c in terms if c)
        return " ".join(written).removeprefix("+ ")


def _closure(skeleton: Skeleton) -> Iterator[Constraint]:
    for face, cycle in enumerate(skeleton.cycles):
        for axis in range(skeleton.polytope.dimension):
            if terms := tuple((edge, step[axis]) for edge, step in cycle.items() if step[axis]):
                yield Constraint(f"face{face}_axis{axis}", terms, "=", 0)


def _selection(lengths: Vector) -> Iterator[Constraint]:
    """Ask for the smaller summand, and one that is not homothetic.

    The shares aᵢ/ℓᵢ are not all equal if and only if, going round the list of edges, one exceeds the next.
    """
    edges = len(lengths)
    yield Constraint("balance", tuple((i, 1) for i in range(edges)), "<=", sum(lengths) // 2)
    for i, length in enumerate(lengths):
        j = (i + 1) % edges
        common = math.lcm(length, lengths[j])
        excess = ((i, common // length), (j, -common // lengths[j])) if i != j else ()
        yield Constraint(f"share{i}", (*sorted(excess), (edges + i, -common - 1)), ">=", -common)
    yield Constraint("not_homothetic", tuple((edges + i, 1) for i in range(edges)), ">=", 1)
