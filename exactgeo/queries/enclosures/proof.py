"""The proofs of optimality, in Arb.

A comparison of balls is true only if it holds for all their points, so every test here can only decline.

This is the argument behind `minvo_basis(n).optimality`. It is not in the paper of Tordesillas and How, and has not been
refereed. This module checks each of its hypotheses in Arb's ball arithmetic, every time a process asks. Doubles only
propose the point and the shifts of step 3.

## Notation

A basis λ₀, …, λₙ of the polynomials of degree at most n is *feasible* if each λₖ ≥ 0 on [−1, 1] and Σ λₖ = 1. We
maximise the absolute determinant over all feasible bases. That is the paper's Problem 3.

The candidates have the form λₖ = bₖ wₖ Πⱼ (t − rₖⱼ)². For odd n, wₖ is 1 − t for even k and 1 + t for odd k. For even
n, it is 1 for even k and 1 − t² for odd k. The sum fixes the scales b, so f = log |det| is a function of the roots r
alone. No symmetry is imposed on them.

Write any polynomial as p = Σ Dₖ(p) λₖ. Put μ = Σ Dₖ and Sₖ = μ − Dₖ, so that Sₖ(λₖ) = 0.

Let the basis move while its sum stays 1, and put Eₖₗ = Dₗ(λₖ′). Since Σ μ(λₖ′) = μ(0) = 0, and likewise for λ″,

    f′ = Σ Dₖ(λₖ′) = −Σ Sₖ(λₖ′),        f″ = −tr E² − Σ Sₖ(λₖ″).

Sₖ ignores a change of scale. So ∂f/∂rₖⱼ = 2 Sₖ(λₖ / (t − rₖⱼ)).

## Step 1: a stationary point exists

Move the roots in the direction v. Let uₖ and uₖ₂ be the first and second derivatives of λₖ with its scale held still,
and βₖ the relative rate of the scale. Then λₖ′ = βₖ λₖ + uₖ, so Eₖₖ = βₖ + Dₖ(uₖ), Eₖₗ = Dₗ(uₖ) for l ≠ k, and Sₖ(λₖ″)
= 2 βₖ Sₖ(uₖ) + Sₖ(uₖ₂). Use Eₖₗ Eₗₖ ≥ −(Eₖₗ² + Eₗₖ²)/2, and complete the square in Eₖₖ:

    −f″ ≥ Σₖ [ Sₖ(uₖ₂) − Σ_{l≠k} Dₗ(uₖ)² + Dₖ(uₖ)² − μ(uₖ)² ].

Term k is a quadratic form in the roots of λₖ alone. So one Hessian of about n²/2 rows gives way to n + 1 blocks of
about n/2 rows, and half of those follow by symmetry.

We take a symmetric centre c, far more accurate than the rounded roots, and a tiny radius ρ. Cholesky's factorisation in
balls proves that each block exceeds σ = 2⁻¹⁰ times the identity, for all roots within ρ of c. We also prove that
‖∇f(c)‖ < σρ/2. Then f is below f(c) on the sphere of radius ρ, so it has a maximum r* inside, where ∇f = 0. By
concavity, f(r*) ≤ f(c) + σρ². Comparing that with the determinant at the rounded roots gives `gap`. The mirror image of
r* is a maximum of the same strictly concave function, so r* is symmetric too.

The same balls show that the scales at r* are positive, and that each polynomial's roots are distinct and inside (−1,
1).

## Step 2: it is a strict local maximum among all feasible bases

Each polynomial near λₖ can be written in one way as

    q + Σⱼ sⱼ q / (t − rⱼ)² + Σₑ sₑ q / (1 − e t),

where q has the candidates' form with roots rⱼ, and e runs over the roots of wₖ. (This is the inverse function theorem:
the derivatives by the scale, the r and the s are a Hermite basis.) Its value at rⱼ has the sign of sⱼ, and its value at
e has the sign of sₑ. So a feasible basis near ours has every s ≥ 0.

At r*, ∂f/∂sⱼ = −Sₖ(λₖ / (t − rⱼ)²). This is negative, because Dₖ(uₖ) = μ(uₖ) there, and so the positive diagonal of
step 1's block is at most twice this Sₖ. We prove separately that ∂f/∂sₑ = −Sₖ(λₖ / (1 − e t)) is negative. Both stay
negative nearby. So f(r, s) ≤ f(r, 0) ≤ f(r*, 0), with equality only at (r*, 0).

## Step 3: no feasible basis is better

Take D and μ at r*, and suppose that

    ‖D(p)‖₂ ≤ μ(p)   for every p ≥ 0 on [−1, 1].                  (∗)

Let p₀, …, pₙ be any feasible basis. Its determinant over ours is that of the matrix with rows D(pₖ). Since 1 = Σ λₖ, we
have Σ μ(pₖ) = μ(1) = n + 1. By Hadamard's inequality, (∗), and the inequality of the means,

    |det D(pₖ)| ≤ Π ‖D(pₖ)‖ ≤ Π μ(pₖ) ≤ 1.

It remains to prove (∗). By the theorem of Markov and Lukács, p is a sum of two terms w g², one for each weight w. The
triangle inequality lets us treat them apart. The basis polynomials with that weight are λᵢ = w gᵢ², and there are as
many of them as g has coefficients. Put g = Σ xᵢ gᵢ and qᵢⱼ = w gᵢ gⱼ. With B(p, q) = μ(p) μ(q) − D(p) · D(q),

    F(x) = μ(w g²)² − ‖D(w g²)‖² = Σ xᵢ xⱼ xₖ xₗ B(qᵢⱼ, qₖₗ).

Now B(λᵢ, q) = Sᵢ(q). That is zero for q = λᵢ. The roots r of gᵢ are distinct, so gᵢ and the gᵢ / (t − r) span all g,
and qᵢⱼ is a combination of λᵢ and the λᵢ / (t − r). The gradient is zero, so Sᵢ(qᵢⱼ) = 0 too. So F has no terms xᵢ⁴ or
xᵢ³ xⱼ, and is a quadratic form in the products yᵢⱼ = xᵢ xⱼ with i < j. With T = B(qᵢⱼ, qₖₗ) + B(qᵢₖ, qⱼₗ) + B(qᵢₗ,
qⱼₖ), its matrix has at (ij, kl) the entry 2T if the pairs share an index, and 4T/3 if not. Three entries share each
monomial of four distinct variables, and any shifts of them that add up to zero leave F as it is.

We prove this matrix positive definite, in balls that hold r*. No shifts are needed up to degree 26. Then F ≥ 0, and F >
0 unless x has at most one entry that is not zero. If Σ xᵢ gᵢ = 0 then F(x) = 0, so x has one such entry at most, and
hence none. So the gᵢ are independent, and every g is of this form. For g ≠ 0, μ(w g²)² ≥ ‖D(w g²)‖² > 0. Every g ≠ 0 is
joined to some ±gᵢ by a path that avoids 0, and μ cannot change sign along it. There μ is 1, so it is positive for every
such g, and (∗) follows.

## Where it stops

Steps 1 and 2 succeed at every degree up to the limit, and step 3 up to degree 30. At degree 31 a numerical search finds
a p ≥ 0 with ‖D(p)‖² ≈ 1.004 μ(p)², so (∗) itself fails. That does not show that the basis is not optimal there.

The tests check the formulas of steps 1 and 3 against the definitions. They also check that the proof rejects the
Bernstein basis, a point just beside the maximum, and a feasible stationary point of degree 4 whose determinant is less
than half the best.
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
