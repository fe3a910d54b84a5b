"""A shape's side test as a C header: a floating filter, and GMP behind it.

The filter must hold in a program that we do not control, so it assumes less than `kernels.horner`: any rounding mode,
extended precision, fused multiply-add and flushed subnormals. Then a step is off by a factor within 1 ± ε, ε = 2**-52,
or by less than η = 2**-1022. Fusing only removes a rounding that is counted here.

The polynomial has degree D and N terms: G(y) = Σ g_α y^α with |g_α| <= 1, where y = (x - centre) * scale.
Beside it the filter computes A = Σ |g_α| |y|^α.

Rounding
    A term meets the rounding of its coefficient, of D coordinates, of D products and of at most D + 4 sums. So the
    value is off by (3D + 5) ε A to first order. `SLACK` covers the higher orders, and the roundings in A and the bound.

Overflow
    Rounding towards zero overflows to a finite number, so overflow is prevented, not detected. The filter declines
    unless every |y| is below M, where M**D <= 2**400. That declines NaN too.

Underflow
    A coordinate loses at most 2η (1 + scale), which moves G by at most D N M**D times as much. Each of the
    (D + 4) N steps loses at most 3η, which later steps multiply by at most M**D. So all of it, over four coordinates
    and for A as well, is below the floor 32 (D + 4) N (1 + scale) η 2**400.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from string import Template
from typing import Any

from exactgeo.algebra.polynomials import rings
from exactgeo.kernels import horner
from exactgeo.queries.implicit.hypersurface import AXES, Hypersurface, implicitize, integer_polynomial, sign_program
from exactgeo.reference.c_names import identifier

_POWER_BITS = 400

_HEADER = Template("""\
/* The side of a point: the sign of a polynomial of degree $degree in $variables. Written by `exactgeo export`.
 *
 *   int $name(const double *point)
 *       1 or -1 where that is proved to be the sign, and 2 otherwise.
 *   int ${name}_exact(const double *point)
 *       1, 0 or -1; 2 only for NaN or infinity. Define EXACTGEO_GMP, and link with -lgmp.
 *
 * A point is $dimension doubles. The sign is not "inside": it also flips across the equation's other sheets.
 * Any optimisation level, rounding mode, fused multiply-add and flushing of subnormals are allowed for.
 */
#ifndef EXACTGEO_${name}_$digest
#define EXACTGEO_${name}_$digest

#include <float.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || __FINITE_MATH_ONLY__ + 0
#error "$name: the error bound does not hold under fast-math; compile this file without it"
#endif
#if FLT_RADIX != 2 || DBL_MANT_DIG != 53 || DBL_MAX_EXP != 1024
#error "$name: double must be IEEE 754 binary64"
#endif
typedef char ${name}_needs_double_constants[sizeof(1.0) == sizeof(double) ? 1 : -1];

static inline double ${name}_magnitude(double value)
{
#ifdef __GNUC__
    return __builtin_fabs(value);
#else
    return value < 0 ? -value : value;
#endif
}

/* Horner's rule around the shape. Each v is a value, and each a the sum of its terms' magnitudes. */
static inline int ${name}_filter(const double *point)
{
$filter
}

static inline int $name(const double *point)
{
    return ${name}_filter(point);
}

#ifdef EXACTGEO_GMP
#include <gmp.h>
#include <stdint.h>
#include <string.h>

static inline int ${name}_exact(const double *point)
{
    /* A term is its exponents, its sign (1 for minus), a count of words, and its coefficient in those words. */
    static const uint32_t terms[] = {
$terms
    };
    const uint32_t *const end = terms + sizeof terms / sizeof *terms;
    const uint32_t *term, *next;
    mpz_t whole[$dimension], sums[$dimension], part;
    uint64_t bits[$dimension];
    long exponents[$dimension], least = 0;
    int axis, sign = ${name}_filter(point);

    if (sign != 2)
        return sign;
    /* Read the bits, since arithmetic may take a subnormal for zero. */
    memcpy(bits, point, sizeof bits);
    for (axis = 0; axis < $dimension; axis++)
        if ((bits[axis] >> 52 & 0x7ff) == 0x7ff)
            return 2;
    for (axis = 0; axis < $dimension; axis++) {
        const long biased = (long)(bits[axis] >> 52 & 0x7ff);
        const uint64_t mantissa = (bits[axis] << 12 >> 12) | (uint64_t)(biased != 0) << 52;
        mpz_init(sums[axis]);
        mpz_init(whole[axis]);
        mpz_import(whole[axis], 1, 1, sizeof mantissa, 0, 0, &mantissa);
        if (bits[axis] >> 63)
            mpz_neg(whole[axis], whole[axis]);
        exponents[axis] = mantissa ? (biased ? biased : 1) - 1075 : 0;
        if (exponents[axis] < least)
            least = exponents[axis];
    }
    for (axis = 0; axis < $dimension; axis++)
        mpz_mul_2exp(whole[axis], whole[axis], (mp_bitcnt_t)(exponents[axis] - least));

    /* The point is whole * 2^least. Horner's rule gives the value times 2^(-least * degree). */
    mpz_init(part);
    for (term = terms; term != end; term = next) {
        mp_bitcnt_t missing = $degree;
        next = term + $dimension + 2 + term[$dimension + 1];
        for (axis = 0; axis < $dimension; axis++)
            missing -= term[axis];
        mpz_import(part, term[$dimension + 1], 1, sizeof *term, 0, 0, term + $dimension + 2);
        mpz_mul_2exp(part, part, missing * (mp_bitcnt_t)-least);
        if (term[$dimension])
            mpz_neg(part, part);
        for (axis = $dimension - 1; axis >= 0; axis--) {
            const int goes_on = next != end && memcmp(term, next, (size_t)axis * sizeof *term) == 0;
            uint32_t power = term[axis] - (goes_on ? next[axis] : 0);
            mpz_add(sums[axis], sums[axis], part);
            for (; power; power--)
                mpz_mul(sums[axis], sums[axis], whole[axis]);
            if (goes_on)
                break;
            mpz_swap(part, sums[axis]);
            mpz_set_ui(sums[axis], 0);
        }
    }
    sign = mpz_sgn(part);
    mpz_clear(part);
    for (axis = 0; axis < $dimension; axis++) {
        mpz_clear(sums[axis]);
        mpz_clear(whole[axis]);
    }
    return sign;
}
#endif

#endif
""")


def export(shape: Any, name: str) -> str:
    """Return a C99 header, valid as C++ too, with the `side` of a shape or a `Hypersurface`.

    `int name(const double *point)` returns 1 or -1 where doubles prove the sign, and 2 where they cannot. With
    `EXACTGEO_GMP` defined, `int name_exact(const double *point)` falls back on GMP and returns 1, 0 or -1.

    >>> "static inline int circle(const double *point)" in export(Hypersurface("x^2 + y^2 - 1"), "circle")
    True
    """
    name, surface = identifier(name), implicitize(shape)
    terms = "\n".join(_term_table(surface))
    return _HEADER.substitute(
        name=name,
        # So that another shape under the same name is a compiler's error, and not silently the first shape.
        digest=sha256(terms.encode()).hexdigest()[:16].upper(),
        degree=surface.degree,
        dimension=surface.dimension,
        variables=", ".join(AXES[: surface.dimension]),
        filter="\n".join(f"    {line}".rstrip() for line in _filter(surface, name)),
        terms=terms,
    )


def _filter(surface: Hypersurface, name: str) -> Iterator[str]:
    program = sign_program(surface, None if surface.shape is not None else _typical_points(surface))
    unused = horner.AXES - surface.dimension
    nested = _nested(iter(program.counts), iter(program.table[::3]), horner.AXES)
    for _ in range(unused):
        (nested,) = nested
    axes = AXES[: surface.dimension]
    for i, (axis, centre, scale) in enumerate(zip(axes, program.centres[unused:], program.scales[unused:])):
        moved = f"(point[{i}] {'-' if centre > 0 else '+'} {_in_full(abs(centre))})" if centre else f"point[{i}]"
        scaled = moved if scale == 1 else f"{moved} * {_in_full(scale)}"
        yield f"const double {axis} = {scaled}, m{axis} = {name}_magnitude({axis});"
    steps = list(_steps(nested, axes))
    used = [axis for axis in axes if any(step.startswith(f"v{axis} =") for step in steps)]
    yield f"double {', '.join(f'v{axis}, a{axis}' for axis in used)};"
    yield ""
    yield f"if (!({' + '.join(f'm{axis}' for axis in axes)} < {_reach(program.degree)!r}))"
    yield "    return 2;"
    yield from steps
    terms, scale = len(program.table) // 3, max(program.scales)
    floor = 32 * (program.degree + 4) * terms * (1 + scale) * 2.0 ** (_POWER_BITS - 1022)
    rounding = (3 * program.degree + 5) * 2.0**-52 * horner.SLACK
    yield f"return {name}_magnitude(vx) > {rounding!r} * ax + {floor!r} ? 2 * (vx > 0) - 1 : 2;"


def _typical_points(surface: Hypersurface) -> list[list[Fraction]]:
    """Guess an equation's size, as that at which its highest and lowest terms balance."""
    sizes: dict[int, int] = {}
    for exponents, value in rings.integer_terms(integer_polynomial(surface)).items():
        sizes[sum(exponents)] = max(sizes.get(sum(exponents), 0), value.bit_length())
    low, high = min(sizes), max(sizes)
    half = Fraction(2) ** ((sizes[low] - sizes[high]) // max(high - low, 1) - 1)
    return [[end] * surface.dimension for end in (-half, half)]


def _reach(degree: int) -> float:
    """Return an M with M**degree <= 2**400. For high degrees it uses 1 + x/2 <= 2**x."""
    return math.ldexp(1, _POWER_BITS // degree) if degree <= _POWER_BITS else 1 + _POWER_BITS / 2 / degree


def _nested(counts: Iterator[int], coefficients: Iterator[float], depth: int) -> Any:
    """Return a program's coefficients in nested lists, highest power first, with `None` for what is zero."""
    if not depth:
        return next(coefficients) or None
    items = [_nested(counts, coefficients, depth - 1) for _ in range(next(counts))]
    return items if any(items) else None


def _steps(nested: list[Any], axes: tuple[str, ...]) -> Iterator[str]:
    """Yield the statements that leave a polynomial's value and size in the variables of its first axis."""
    axis, started = axes[0], False
    for item in nested:
        while isinstance(item, list) and len(item) == 1 and _is_constant(item):
            (item,) = item
        if isinstance(item, list):
            yield from _steps(item, axes[1:])
            value, size = f"v{axes[1]}", f"a{axes[1]}"
        elif item:
            value, size = f"{item:.16e}", f"{abs(item):.16e}"
        if started:
            more = (f" + {value}".replace("+ -", "- "), f" + {size}") if item else ("", "")
            yield f"v{axis} = v{axis} * {axis}{more[0]}; a{axis} = a{axis} * m{axis}{more[1]};"
        elif item:
            started = True
            yield f"v{axis} = {value}; a{axis} = {size};"


def _is_constant(item: Any) -> bool:
    return not isinstance(item, list) or (len(item) == 1 and _is_constant(item[0]))


def _in_full(value: float) -> str:
    """Write every digit: C++ before 2017 has no hexadecimal constants, and x87 would not round a short one."""
    text = str(Decimal(value)).lower()
    return text if "." in text or "e" in text else f"{text}.0"


def _term_table(surface: Hypersurface) -> Iterable[str]:
    for exponents, value in sorted(rings.integer_terms(integer_polynomial(surface)).items(), reverse=True):
        digits = abs(value).to_bytes(-(-value.bit_length() // 32) * 4, "big").hex(" ", 4).split()
        row = [*map(str, exponents), str(int(value < 0)), str(len(digits)), *(f"0x{word}" for word in digits)]
        yield textwrap.fill(", ".join(row) + ",", 120, initial_indent=" " * 8, subsequent_indent=" " * 12)
