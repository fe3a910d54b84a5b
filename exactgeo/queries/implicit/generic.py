"""The implicit equation of a shape with symbols, by eliminating one parameter after another.

The shape's graph, in the space of points, parameters and symbols, is irreducible. So of the factors of a resultant of
two polynomials that vanish on it, one does too. What is left at the end is irreducible and vanishes on the image, and
where that is a hypersurface for generic values of the symbols, it is the equation for those.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from random import Random

from flint import fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.polynomial import Polynomial, in_variables, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.display_hooks import Exact
from exactgeo.errors import InputError, LimitError, blame
from exactgeo.queries.implicit import proof
from exactgeo.queries.implicit.equation import require_codimension_one
from exactgeo.results import Json
from exactgeo.shapes.axes import default_axes
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.parametric import Parametric, without_angles
from exactgeo.shapes.shape import Shape
from exactgeo.shapes.simplex import BezierSimplex, frame_of
from exactgeo.shapes.symbolic_map import homogeneous_polynomials, unused_names


@dataclass(frozen=True, slots=True, repr=False)
class GenericEquation(Exact):
    """The implicit equation of a shape with symbols: `polynomial`, in the axes and then the symbols, is zero on it.

    For generic values of the symbols it is the shape's equation. At others, as where a cubic is a conic, it still
    vanishes on the shape, but may have further factors or be zero. There, implicitize `shape.subs(...)`.

    The polynomial is irreducible. Resultants eliminate one parameter after another, whatever the `method`. That serves
    for small degrees, such as the general rational cubic, polynomial quartic or bilinear patch, and
    `limits.GENERIC_WORK` refuses more. There is no certificate, and no symbol may have the name of an axis.
    """

    polynomial: Polynomial
    shape: Shape

    @property
    def is_generic(self) -> bool:
        return True

    @property
    def symbols(self) -> tuple[str, ...]:
        return self.shape.symbols

    @property
    def dimension(self) -> int:
        return self.shape.dimension

    @property
    def degree(self) -> int:
        """The degree in the axes."""
        return max(sum(exponents[: self.dimension]) for exponents in self.polynomial.terms)

    def to_json(self) -> Json:
        return {"polynomial": str(self.polynomial), "generic": True, "symbols": list(map(str, self.symbols))}

    def __repr__(self) -> str:
        return f"<{self}>"

    def __str__(self) -> str:
        return f"{self.polynomial} = 0, the generic equation: for all but special values of {', '.join(self.symbols)}"


def generic_equation(shape: Shape) -> GenericEquation:
    if clash := set(default_axes(shape.dimension)) & set(shape.symbols):
        raise InputError(f"the symbol {min(clash)} names an axis of the equation; rename it with subs")
    graphs = [_Graph(piece, shape.symbols) for piece in shape.pieces()]
    leading = max(graphs, key=lambda graph: graph.dimension)
    # A parameter that was not declared is a symbol, and leaves the image too small.
    parameters = f"the parameters {', '.join(shape.parameters)} and " if isinstance(shape, Parametric) else ""
    with blame(f"with {parameters}the symbols {', '.join(shape.symbols)}"):
        require_codimension_one(shape.dimension, leading.dimension)
    found = leading.eliminated()
    names = (*default_axes(shape.dimension), *shape.symbols)
    equation = Polynomial(
        wrap(rings.over_rationals(found if found.leading_coefficient() > 0 else -found), leading.names), names
    )
    if not all(graph is leading or graph.lies_on(equation) for graph in graphs):
        raise InputError("the shape's pieces have different equations; take one with pieces() or --piece")
    return GenericEquation(equation, shape)


class _Graph:
    """A piece's points, symbols and parameters, as quotients of integer polynomials in the last two."""

    def __init__(self, piece: Shape, symbols: tuple[str, ...]) -> None:
        piece = getattr(piece, "basis", piece)
        if isinstance(piece, Parametric):
            piece, count = without_angles(piece), len(piece.parameters)
        else:
            count = frame_of(piece).space if isinstance(piece, BezierSimplex) else 1 if isinstance(piece, Curve) else 2
        limits.require("PARAMETERS", count, "the number of parameters")
        parameters = unused_names(symbols, count)
        parts = homogeneous_polynomials(piece, parameters)
        *numerators, below = rings.clear_denominators([in_variables(p, symbols + parameters) for p in parts])
        self.space, self.names = len(numerators), (*default_axes(len(numerators)), *symbols, *parameters)
        self.parameters = range(len(self.names) - count, len(self.names))
        self.components = [*numerators, *(x * below for x in below.context().gens()), below]
        self.random = Random(0)
        # With the symbols as further coordinates, the image has one more dimension for each.
        self.dimension = len(proof.independent_parameters([*self.components[: -count - 1], below], self.random)) - len(
            symbols
        )

    def lies_on(self, equation: Polynomial) -> bool:
        (integral,) = rings.clear_denominators([in_variables(equation, self.names)])
        return proof.vanishes(proof.homogeneous(integral), self.components)

    def eliminated(self) -> fmpz_mpoly:
        ring = rings.integer_ring(len(self.names))
        *numerators, below = (
            c.compose(*ring.gens()[self.space :], ctx=ring)
            for c in (*self.components[: self.space], self.components[-1])
        )
        start = [(x * below - above) / below.gcd(above) for x, above in zip(ring.gens(), numerators)]
        for order in permutations(self.parameters):
            system = start
            for axis in order:
                system = self._without(system, axis)
            if system:
                return system[0]
        raise LimitError("resultants lose this shape's generic equation; give its symbols values with subs")

    def _without(self, system: Sequence[fmpz_mpoly], axis: int) -> list[fmpz_mpoly]:
        """Return one fewer of such polynomials, without a variable, if pairs of them give so many."""
        kept = [p for p in system if p.degrees()[axis] < 1]
        others = sorted((p for p in system if p.degrees()[axis] > 0), key=lambda p: (p.degrees()[axis], len(p)))
        for a, b in combinations(others, 2):
            if len(kept) >= len(system) - 1:
                break
            _require_small(a, b, axis, self.space)
            if (factor := self._vanishing_factor(a.resultant(b, axis))) not in kept and -factor not in kept:
                kept.append(factor)
        return kept

    def _vanishing_factor(self, multiple: fmpz_mpoly) -> fmpz_mpoly:
        """One factor vanishes on the graph. So if all others are seen not to, it needs no substitution."""
        at = [self.random.randrange(2**20) for _ in self.names[self.space :]]
        point = [component(*at) for component in self.components]
        forms = [(factor, proof.homogeneous(factor)) for factor, _ in rings.factors(multiple)]
        *doubtful, (last, _) = [(factor, form) for factor, form in forms if form(*point) == 0]
        return next((factor for factor, form in doubtful if proof.vanishes(form, self.components)), last)


def _require_small(a: fmpz_mpoly, b: fmpz_mpoly, axis: int, space: int) -> None:
    """Refuse a resultant that could be too long. It has degree n in the coefficients of a, and m in those of b."""
    m, n = int(a.degrees()[axis]), int(b.degrees()[axis])
    each = [n * i + m * j for i, j in zip(rings.degrees(a), rings.degrees(b))]
    dense = 1
    for group in (range(space), [k for k in range(space, len(each)) if k != axis]):
        first, second = (max(sum(e[k] for k in group) for e in rings.monomials(p)) for p in (a, b))
        dense *= rings.dense_terms(n * first + m * second, [each[k] for k in group])
    first, second = (len({e[:axis] + e[axis + 1 :] for e in p.monoms()}) for p in (a, b))
    terms = min(dense, math.comb(first + n - 1, n) * math.comb(second + m - 1, m))
    bits = (m + n) * max(map(rings.coefficient_bits, (a, b)))
    limits.require(
        "GENERIC_WORK", terms * (m + n) ** 2 * (1 + bits // 500), "the work of a resultant with symbolic coefficients"
    )
