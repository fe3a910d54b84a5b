"""The proofs of optimality, in Arb. docs/minvo-proof.md has the argument, and numbers its steps as here.

A comparison of balls is true only if it holds for all their points, so every test here can only decline.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat

from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.queries.enclosures.frame import Balls, Frame, dot
from exactgeo.queries.enclosures.optimum import polished
from exactgeo.queries.enclosures.pattern import Roots, ends, mirrored

GLOBAL, LOCAL, FEASIBLE = "proved global", "proved local", "feasible"

# A basis further than this from the maximum's determinant is only called feasible.
GAP_DIGITS = 12

# Beyond it, a numerical search finds polynomials that break the inequality of step 3.
_LAST_DEGREE_TO_TRY_GLOBALLY = 30
_CONCAVITY = Fraction(1, 2**10)


class Proof(NamedTuple):
    """The maximum's determinant is at most 1 + `gap` times the rational basis's."""

    status: str
    gap: Fraction | None = None


def prove(roots: Roots, bits: int) -> Proof:
    """Prove what can be proved of the basis whose double roots are these, which are rounded to `bits` places."""
    degree, accuracy = len(roots) - 1, bits + 96
    try:
        centre, radius = polished(roots, accuracy), Fraction(1, 2 ** (accuracy - 16))
        with working(2 * accuracy):
            at_centre, around = Frame(centre), Frame(centre, radius)
            is_near = all(abs(a - b) + radius <= Fraction(1, 2**bits) for r in zip(roots, centre) for a, b in zip(*r))
            if not (is_near and holds_local_maximum(centre, at_centre, around, radius)):
                return Proof(FEASIBLE)
            # By concavity the maximum is at most |gradient| * radius above the centre, in the logarithm.
            ratio = at_centre.volume() * ball(_CONCAVITY * radius**2).exp() / Frame(roots).volume()
            digits = 0
            while digits < bits + GAP_DIGITS and ratio - 1 < arb(10) ** -(digits + 1):
                digits += 1
            if digits < GAP_DIGITS:
                return Proof(FEASIBLE)
            is_global = degree <= _LAST_DEGREE_TO_TRY_GLOBALLY and bounds_every_rival(around)
            return Proof(GLOBAL if is_global else LOCAL, Fraction(1, 10**digits))
    except ArithmeticError:
        return Proof(FEASIBLE)


def holds_local_maximum(centre: Roots, at_centre: Frame, around: Frame, radius: Fraction) -> bool:
    """Steps 1 and 2: a stationary point lies within `radius` of the centre, and is a strict local maximum."""
    degree = around.degree
    half = range(degree // 2 + 1)  # The rest follows by symmetry.
    if list(map(list, centre)) != mirrored(degree, centre):
        return False
    slopes = [slope for k in half for slope in at_centre.gradient(k)]
    return (
        2 * dot(slopes, slopes) < ball(_CONCAVITY * radius / 2) ** 2
        and all(scale > 0 for scale in around.scales)
        and all(a < b for row in around.roots for a, b in pairwise([arb(-1), *row, arb(1)]))
        and all(_ends_hold_back(around, k) and is_positive_definite(_concavity(around, k)) for k in half)
    )


def _ends_hold_back(frame: Frame, k: int) -> bool:
    """Whether lifting the polynomial off zero at an end of the interval loses volume."""
    values, slack = frame.polynomial(k), frame.slack(k)
    lifts = ([value / (1 - end * x) for value, x in zip(values, frame.nodes)] for end in ends(frame.degree, k))
    return all(dot(lift, slack) > 0 for lift in lifts)


def _concavity(frame: Frame, k: int) -> list[Balls]:
    """Return block k of a lower bound on minus the Hessian, less `_CONCAVITY` on its diagonal."""
    if not frame.roots[k]:
        return []
    values, slack = [2 * value for value in frame.polynomial(k)], frame.slack(k)
    reciprocals = [[1 / (root - x) for x in frame.nodes] for root in frame.roots[k]]
    slopes = arb_mat([list(map(mul, values, row)) for row in reciprocals])
    second = (slopes * arb_mat([list(map(mul, slack, row)) for row in reciprocals]).transpose()).tolist()
    moves = slopes * frame.coordinates
    rows: list[Balls] = moves.tolist()
    own, mu, products = [row[k] for row in rows], [sum(row, arb(0)) for row in rows], moves * moves.transpose()
    return [
        [
            (entry - ball(_CONCAVITY) if i == j else 2 * entry) - products[i, j] + 2 * own[i] * own[j] - mu[i] * mu[j]
            for j, entry in enumerate(row[: i + 1])
        ]
        for i, row in enumerate(second)
    ]


def bounds_every_rival(frame: Frame) -> bool:
    """Step 3: if the frame holds a stationary point, then ‖D(p)‖ <= μ(p) there for every p >= 0."""
    if not all(slope.contains(0) for k in range(frame.degree + 1) for slope in frame.gradient(k)):
        return False
    for parity in (0, 1):
        gram, quadruples = _quartic(frame, parity)
        if not is_positive_definite(gram) and not is_positive_definite(_rebalanced(gram, quadruples)):
            return False
    return True


# The three places in the Gram matrix, below its diagonal, that share one monomial of four distinct variables.
Quadruple = list[tuple[int, int]]


def _quartic(frame: Frame, parity: int) -> tuple[list[Balls], list[Quadruple]]:
    """Return the lower triangle of a Gram matrix of μ² - ‖D‖², in the products xᵢxⱼ with i < j."""
    members = range(parity, frame.degree + 1, 2)
    roots = {i: [frame.scales[i].sqrt() * value for value in frame.factors[i]] for i in members}
    pairs = list(combinations(members, 2))
    place = {pair: at for at, pair in enumerate([*pairs, *zip(members, members)])}
    products = [[w * a * b for w, a, b in zip(frame.weights[parity], roots[i], roots[j])] for i, j in place]
    coordinates = arb_mat(products) * frame.coordinates
    mu, inner = [sum(row, arb(0)) for row in coordinates.tolist()], (coordinates * coordinates.transpose()).tolist()
    place.update({(j, i): place[i, j] for i, j in pairs})

    def pairings(a: int, b: int, c: int, d: int) -> Quadruple:
        return [(place[c, d], place[a, b]), (place[b, d], place[a, c]), (place[b, c], place[a, d])]

    def entry(*indices: int) -> arb:
        total = sum((mu[p] * mu[q] - inner[p][q] for p, q in pairings(*indices)), arb(0))
        return 4 * total / 3 if len(set(indices)) == 4 else 2 * total

    gram = [[entry(*first, *second) for second in pairs[: at + 1]] for at, first in enumerate(pairs)]
    return gram, [pairings(*indices) for indices in combinations(members, 4)]


def _rebalanced(gram: list[Balls], quadruples: list[Quadruple]) -> list[Balls]:
    """Move amounts that add up to zero within each quadruple, which leaves the quartic as it is."""
    from exactgeo.queries.enclosures.balance import propose_shifts

    result = [list(row) for row in gram]
    shifts = propose_shifts([list(map(float, row)) for row in gram], quadruples) if quadruples else []
    for places, (first, second) in zip(quadruples, shifts):
        for (i, j), shift in zip(places, (arb(first), arb(second), -arb(first) - arb(second))):
            result[i][j] += shift
    return result


def is_positive_definite(lower: Sequence[Balls]) -> bool:
    """Whether every symmetric matrix within a lower triangle of balls is: Cholesky's pivots are all positive."""
    factor: list[Balls] = []
    for entries in lower:
        row: Balls = []
        for entry, earlier in zip(entries, factor):
            row.append((entry - dot(row, earlier)) / earlier[-1])
        pivot = entries[len(row)] - dot(row, row)
        if not pivot > 0:
            return False
        factor.append([*row, pivot.sqrt()])
    return True
