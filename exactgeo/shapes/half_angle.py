"""The half-angle substitution, which makes sines and cosines rational."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq_mpoly

from exactgeo import limits
from exactgeo.algebra.expressions.trees import Tree, walk, write
from exactgeo.algebra.numbers import from_fmpq, over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import NotRationalError, Quotient, expand
from exactgeo.algebra.reals import constants
from exactgeo.errors import UndecidedError, quote

_TRIGONOMETRIC = ("sin", "cos", "tan")


def rationalize(trees: Sequence[Tree], parameters: tuple[str, ...]) -> tuple[list[Quotient], list[Fraction | None]]:
    """Return the coordinates as rational functions, and the `angles` of a `RationalMap`.

    A parameter t inside a sine, cosine or tangent gives way to tan(g*t/2), for the largest g of which all its
    multiples are whole multiples.
    """
    ring = rings.rational_ring(len(parameters))
    generators = dict(zip(parameters, ring.gens()))
    calls = (n for tree in trees for n in walk(tree) if isinstance(n, tuple) and n[0] in _TRIGONOMETRIC)
    multiples = {call[1]: _multiples(call, generators) for call in calls}
    angles = [rational_gcd([each[j] for each in multiples.values()]) for j in range(len(parameters))]

    def substitute(node: Tree) -> Quotient:
        if isinstance(node, str) and node in parameters:
            raise NotRationalError(f"{node} appears both inside and outside a sine or cosine")
        if not isinstance(node, tuple) or node[0] not in _TRIGONOMETRIC:
            raise NotRationalError(f"{quote(write(node))} is neither rational nor a sine or cosine")
        turns = [int(multiple / angle) if angle else 0 for multiple, angle in zip(multiples[node[1]], angles)]
        real, imaginary, modulus = rotation(turns)
        numerator, denominator = {"sin": (imaginary, modulus), "cos": (real, modulus), "tan": (imaginary, real)}[
            node[0]
        ]
        return Quotient(numerator, denominator)

    plain = {name: generators[name] for name, angle in zip(parameters, angles) if angle is None}
    return [expand(tree, ring, plain, substitute) for tree in trees], angles


def half_angle_domain(
    domain: Sequence[tuple[Tree, Tree]], angles: Sequence[Fraction | None]
) -> list[tuple[str, str]] | None:
    """Return the image of a domain, or `None` for whole turns. Warn if the image is neither a box nor everything."""
    box, turns = [], 0
    for (lower, upper), angle in zip(domain, angles):
        if angle is None:
            box.append((write(lower), write(upper)))
            continue
        first, last = (constants.constant(end) * angle / 2 for end in (lower, upper))
        with suppress(UndecidedError):
            if constants.sign(last - first - constants.PI) >= 0:
                turns += 1
            elif constants.sign(constants.cos(first)) * constants.sign(constants.cos(last)) > 0:  # No pole between.
                a, b = (write(constants.tree_of(constants.sin(x) / constants.cos(x))) for x in (first, last))
                box.append((a, b))
    if len(domain) not in (len(box), turns):
        message = "the domain is dropped, since its image under the half-angle substitution is not a bounded box"
        warnings.warn(message, stacklevel=3)
    return box if len(box) == len(domain) else None


def _multiples(call: tuple[Tree, ...], generators: dict[str, fmpq_mpoly]) -> list[Fraction]:
    """Return the coefficient of each parameter in a function's argument, which must be a linear form."""
    ring = rings.rational_ring(len(generators))
    try:
        argument = expand(call[1], ring, generators)
        if argument.denominator.is_one() and all(sum(e) == 1 for e in argument.numerator.monoms()):
            return [from_fmpq(argument.numerator[generator.monomial(0)]) for generator in ring.gens()]
    except NotRationalError:
        pass
    raise NotRationalError(f"the argument of {quote(write(call))} is not a sum of multiples of parameters")


def rational_gcd(values: list[Fraction]) -> Fraction | None:
    numerators, denominator = over_common_denominator(values)
    return Fraction(math.gcd(*numerators), denominator) or None


def rotation(turns: list[int]) -> tuple[fmpq_mpoly, fmpq_mpoly, fmpq_mpoly]:
    """Return cosine and sine over their denominator, from exp(ikt) = (1 + iu)**2k / (1 + u²)**k."""
    limits.require("SHAPE_DEGREE", 2 * max(map(abs, turns)), "the degree after the half-angle substitution")
    rings.require_size(2 * sum(map(abs, turns)), [2 * abs(k) for k in turns], limits.TERMS + 1, 1)
    ring = rings.rational_ring(len(turns))
    real, imaginary, modulus = ring.constant(1), ring.constant(0), ring.constant(1)
    for u, k in zip(ring.gens(), turns):
        modulus *= (1 + u * u) ** abs(k)
        step = u if k > 0 else -u
        for _ in range(2 * abs(k)):
            real, imaginary = real - imaginary * step, imaginary + real * step
    return real, imaginary, modulus
