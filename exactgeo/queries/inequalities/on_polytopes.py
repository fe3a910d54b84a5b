"""A polynomial on a polytope as a claim under hypotheses, for when the polytope's own methods run out of steps."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mpoly

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.formulas import Formula
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.inequalities.claims import Statement
from exactgeo.queries.inequalities.decision import find
from exactgeo.queries.inequalities.nlsat import Nlsat
from exactgeo.queries.inequalities.restriction import restrict
from exactgeo.queries.inequalities.searches import NEVER, Search
from exactgeo.queries.inequalities.sign_conditions import System


def hypotheses_of(region: Polytope, names: Sequence[str], relation: str = "<=") -> list[Formula]:
    """Return the conditions for a point to be in a polytope or, with "<", in its relative interior."""
    rows = [*((relation, *facet) for facet in region.facets), *(("==", *row) for row in region.equations)]
    return [
        (sign, trees.add(*(trees.multiply(Fraction(c), name) for c, name in zip(normal, names))), Fraction(offset))
        for sign, normal, offset in rows
    ]


def counterexample_of_claim(
    polynomial: fmpq_mpoly, region: Polytope, *, strict: bool, budget: int
) -> Search[RealPoint | None]:
    """Do what `positivity.counterexample` does, by the search of `prove`."""
    problem = restrict(polynomial, region)
    names = tuple(f"x{axis}" for axis in problem.axes)
    tree, solver = to_tree(wrap(problem.polynomial, names)), Nlsat(budget)
    # If it is negative anywhere, it is at a rational point of the interior.
    for relation, facets in [(">=", "<"), ("!=", "<=")][: 1 + strict]:
        given = hypotheses_of(problem.region, names, facets) if names else []
        point, _ = yield from find(System(Statement((relation, tree, trees.ZERO), tuple(given), names, {})), solver)
        if point is None:
            continue
        if relation == ">=" and any(isinstance(x, Algebraic) for x in point):
            yield NEVER
        return problem.lift(point) if names else region.vertices[0]
    return None
