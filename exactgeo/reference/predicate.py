"""A predicate, or a shape's side test, as a C header. `predicates.filters` derives the error bound of both.

Keywords, and names that C, C++ or GMP reserve, are refused. The formula and its variables' names appear only in a
comment. All functions are `static`, so a header may go into any number of files, and any number of headers into one.
Two formulas under one name do not compile together.

**The stages.**

1. A filter in doubles settles points that are not nearly degenerate, unless a power would overflow or underflow.
2. Unrolled integer code settles values that lie on one grid of 61 bits, or else of about 120, at any scale. It needs
   `__int128`, and is left out for a long formula.
3. Long numbers with exponents, on the stack, settle all others.

The header states how much stack its long numbers need: 2 kB for `orient2d`, 13 kB for `insphere`, and about 160 kB for
a sum of six square roots. Above `EXPORT_STACK_BYTES`, which is 256 kB, a predicate is refused with its size.

A shape is never refused for that, and a bicubic is far below it. Where the stack would not do, at degrees in the
hundreds, the header says so, and `NAME_exact` exists only if you define `EXACTGEO_GMP` and link with `-lgmp`. GMP is
under the LGPL. In every other header that macro has no effect, and no library is needed, except the C library's `sqrt`
for a formula with roots on compilers other than GCC and Clang, or on processors without SSE2.

**Shapes.** A shape's numbers need not be doubles: 0.1 in its file stays one tenth. A spline must have one equation.

The filter runs Horner's rule around the shape's centre. It decides nearly every point that is away from the
hypersurface, and almost none that was rounded onto it. A shape larger than 2^400 or smaller than 2^−400 is left mostly
to the exact stage. The filter is written out term by term: a bicubic patch has 1,330, and compiles in seconds. Wrap a
large one in a function in a file of its own.

The tests compile headers with GCC and Clang on x86-64, under the address and undefined-behaviour sanitizers, and
compare them with exact rationals in every rounding mode.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from fractions import Fraction
from hashlib import sha256
from itertools import groupby

from flint import fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.numbers import ratio, rational, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.predicates import formulas
from exactgeo.predicates.c_code import runtime
from exactgeo.predicates.c_code.stages import comment, exact_stage, filter_stage, function
from exactgeo.predicates.filters import filter_of
from exactgeo.predicates.graph import Builder, Graph, power_by_squaring
from exactgeo.predicates.predicate import Predicate, stages_of
from exactgeo.predicates.registers import exact_program
from exactgeo.queries.implicit.hypersurface import AXES, Hypersurface, hypersurface_of, integer_polynomial, sign_program
from exactgeo.reference.c_gmp import exact_side_with_gmp
from exactgeo.reference.c_names import identifier
from exactgeo.shapes.shape import Shape

_ALLOWED = "Any optimisation level, rounding mode, fused multiply-add and flushing of subnormals are allowed for."
_LONGEST_FORMULA = 2_000
# Stands for the start of a header's private names, until its digest is known.
_OWN = "@"


def export(shape: Predicate | Hypersurface | Shape, name: str) -> str:
    """Return a header for C99 and C++11 with a `Predicate`, or with the `side` of a shape or a `Hypersurface`.

    For a predicate, `int name(const double *values)` returns 1, 0 or -1, and 2 where the formula is undefined. It
    raises `LimitError` if that would need too much stack.

    For a shape, `int name(const double *point)` returns 1 or -1 where doubles prove the sign, and 2 where they cannot;
    `int name_exact(const double *point)` returns 1, 0 or -1.

    >>> "static inline int inside(const double *values)" in export(Predicate("1 - x^2 - y^2"), "inside")
    True
    >>> "static inline int circle_exact(const double *point)" in export(Hypersurface("x^2 + y^2 - 1"), "circle")
    True
    """
    name = identifier(name)
    if isinstance(shape, Predicate):
        about, parts = _of_predicate(shape, name)
    else:
        about, parts = _of_side(hypersurface_of(shape), name)
    body = "\n".join([runtime.PRELUDE, *parts])
    # So that another formula under the same name is a compiler's error, and not silently the first.
    own = f"EXACTGEO_{name}_{sha256(body.encode()).hexdigest()[:16].upper()}"
    return f"{about}#ifndef {own}\n#define {own}\n\n{body.replace(_OWN, own)}\n#endif\n"


def _of_predicate(predicate: Predicate, name: str) -> tuple[str, list[str]]:
    stages = stages_of(predicate)
    stack = stages.exact_program.stack_bytes
    limits.require("EXPORT_STACK_BYTES", stack, "the number of bytes of stack that the exact stage needs")
    names = [re.sub(r"[^A-Za-z0-9_\[\]]", "_", each) for each in predicate.variables]
    text = formulas.write(stages.formula, names, _LONGEST_FORMULA)
    about = comment(
        "The exact sign of a formula. Written by exactgeo.",
        *([textwrap.indent(textwrap.fill(text, 112), "  ")] if text else []),
        f"  int {name}(const double *values)\n"
        "      1, 0 or -1; 2 where the formula is undefined, and for NaN or infinity.",
        f"The {len(names)} values are {', '.join(names)}.",
        f"It needs no heap and no state, and {stack:,} bytes of stack for its longest numbers. {_ALLOWED} "
        "Under fast-math it stays right, but leaves out the filter.",
    )
    body = [
        "#ifndef EXACTGEO_V1_FAST_MATH",
        f"const int sign = {_OWN}_filter(values);",
        "if (sign != 2)",
        "    return sign;",
        "#endif",
        f"return {_OWN}_exact(values);",
    ]
    return about, [
        filter_stage(f"{_OWN}_filter", stages.filter),
        exact_stage(f"{_OWN}_exact", stages.integral, stages.exact_program),
        function(f"int {name}(const double *values)", body),
    ]


def _of_side(surface: Hypersurface, name: str) -> tuple[str, list[str]]:
    builder = Builder(surface.dimension)
    axes = [builder.variable(axis) for axis in range(surface.dimension)]
    graph = builder.graph(_horner(builder, integer_polynomial(surface), axes, 1))
    program = exact_program(graph)
    refusal = f'#error "{name}: the error bound does not hold under fast-math; compile this file without it"'
    parts = [
        f"#ifdef EXACTGEO_V1_FAST_MATH\n{refusal}\n#endif\n",
        filter_stage(f"{name}_filter", filter_of(_around_the_shape(surface))),
        function(f"int {name}(const double *point)", [f"return {name}_filter(point);"]),
    ]
    if program.stack_bytes <= limits.EXPORT_STACK_BYTES:
        needs = f"It needs no library, and {program.stack_bytes:,} bytes of stack."
        body = [f"const int sign = {name}_filter(point);", f"return sign != 2 ? sign : {_OWN}_exact(point);"]
        parts.append(exact_stage(f"{_OWN}_exact", graph, program))
        parts.append(function(f"int {name}_exact(const double *point)", body))
    else:
        needs = "Its numbers are too long for the stack:\n      define EXACTGEO_GMP, and link with -lgmp."
        parts.append(exact_side_with_gmp(surface, name))
    variables = ", ".join(AXES[: surface.dimension])
    about = comment(
        f"The side of a point: the sign of a polynomial of degree {surface.degree} in {variables}. "
        "Written by `exactgeo export`.",
        f"  int {name}(const double *point)\n      1 or -1 where that is proved to be the sign, and 2 otherwise.\n"
        f"  int {name}_exact(const double *point)\n      1, 0 or -1; 2 only for NaN or infinity. {needs}",
        _normalisation(surface),
        f'A point is {surface.dimension} doubles. The sign is not "inside": it also flips across the equation\'s other '
        f"sheets. {_ALLOWED}",
    )
    return about, parts


def _normalisation(surface: Hypersurface) -> str:
    polynomial = integer_polynomial(surface)
    terms = rings.integer_terms(polynomial)
    first = "*".join(axis + f"^{power}" * (power > 1) for axis, power in zip(AXES, max(terms)) if power)
    is_short = len(terms) <= 20 and rings.coefficient_bits(polynomial) <= 64
    whole = f": the polynomial is {str(surface.polynomial).replace('**', '^')}" if is_short else ""
    at_origin = int(surface.side([0] * surface.dimension))
    return (
        f"The sign is normalised, and may be the opposite of an equation as you wrote it. The lexicographically first "
        f"term, in {first}, was made positive{whole}. The side of the origin is {at_origin}. To keep the sign of a "
        "formula, export a Predicate."
    )


def _around_the_shape(surface: Hypersurface) -> Graph:
    """Return a positive multiple of the polynomial, in coordinates where few of its terms cancel near the shape."""
    frame = sign_program(surface, None if surface.shape is not None else _typical_points(surface))
    builder, axes, moved = Builder(surface.dimension), [], []
    for axis, y in enumerate(rings.rational_ring(surface.dimension).gens()):
        centre, scale = (rational(each[axis - surface.dimension]) for each in (frame.centres, frame.scales))
        node = builder.variable(axis)
        node = builder.node("-", node, builder.constant(centre)) if centre else node
        axes.append(node if scale == 1 else builder.product(node, builder.constant(scale)))
        moved.append(to_fmpq(centre) + y / to_fmpq(scale))
    (local,) = rings.clear_denominators([rings.over_rationals(integer_polynomial(surface)).compose(*moved)])
    return builder.graph(_horner(builder, local, axes, 1 << rings.coefficient_bits(local)))


def _horner(builder: Builder, polynomial: fmpz_mpoly, axes: Sequence[int], divisor: int) -> int:
    """Return the node of polynomial / divisor, by Horner's rule in one variable after another."""

    def times_power(node: int, axis: int, exponent: int) -> int:
        return builder.product(node, power_by_squaring(axes[axis], exponent, builder.product)) if exponent else node

    def nested(terms: list[tuple[rings.Exponents, int]], axis: int) -> int:
        if axis == len(axes):
            return builder.constant(ratio(terms[0][1], divisor))
        parts = [(power, nested(list(same), axis + 1)) for power, same in groupby(terms, lambda term: term[0][axis])]
        (last, total), *rest = parts
        for power, part in rest:
            last, total = power, builder.node("+", times_power(total, axis, last - power), part)
        return times_power(total, axis, last)

    return nested(sorted(rings.integer_terms(polynomial).items(), reverse=True), 0)


def _typical_points(surface: Hypersurface) -> list[list[Fraction]]:
    """Guess an equation's size, as that at which its highest and lowest terms balance."""
    sizes: dict[int, int] = {}
    for exponents, value in rings.integer_terms(integer_polynomial(surface)).items():
        sizes[sum(exponents)] = max(sizes.get(sum(exponents), 0), value.bit_length())
    low, high = min(sizes), max(sizes)
    half = Fraction(2) ** ((sizes[low] - sizes[high]) // max(high - low, 1) - 1)
    return [[end] * surface.dimension for end in (-half, half)]
