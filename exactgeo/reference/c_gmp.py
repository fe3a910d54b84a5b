"""The exact side of a hypersurface in C with GMP, for an equation whose numbers would not fit on the stack."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from string import Template

from exactgeo.algebra.polynomials import rings
from exactgeo.queries.implicit.hypersurface import Hypersurface, integer_polynomial

_EXACT = Template("""\
#ifdef EXACTGEO_GMP
#include <gmp.h>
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
""")


def exact_side_with_gmp(surface: Hypersurface, name: str) -> str:
    terms = "\n".join(_term_table(surface))
    return _EXACT.substitute(name=name, degree=surface.degree, dimension=surface.dimension, terms=terms)


def _term_table(surface: Hypersurface) -> Iterable[str]:
    for exponents, value in sorted(rings.integer_terms(integer_polynomial(surface)).items(), reverse=True):
        digits = abs(value).to_bytes(-(-value.bit_length() // 32) * 4, "big").hex(" ", 4).split()
        row = [*map(str, exponents), str(int(value < 0)), str(len(digits)), *(f"0x{word}" for word in digits)]
        yield textwrap.fill(", ".join(row) + ",", 120, initial_indent=" " * 8, subsequent_indent=" " * 12)
