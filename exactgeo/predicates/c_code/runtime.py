"""The C that all headers share. Each part has a guard, and a version in its names: change that with any change."""

PRELUDE = """\
#ifndef EXACTGEO_V1_PRELUDE
#define EXACTGEO_V1_PRELUDE
#include <float.h>
#include <stdint.h>

#if FLT_RADIX != 2 || DBL_MANT_DIG != 53 || DBL_MAX_EXP != 1024
#error "exactgeo: double must be IEEE 754 binary64"
#endif
typedef char EXACTGEO_V1_needs_double_constants[sizeof(1.0) == sizeof(double) ? 1 : -1];

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || defined(_M_FP_FAST) \\
    || __FINITE_MATH_ONLY__ + 0
#define EXACTGEO_V1_FAST_MATH
#endif

#ifdef __GNUC__
#define EXACTGEO_V1_MAY_BE_UNUSED __attribute__((unused))
#define EXACTGEO_V1_APART static __attribute__((noinline, unused))
#else
#define EXACTGEO_V1_MAY_BE_UNUSED
#define EXACTGEO_V1_APART static
#endif
#define EXACTGEO_V1_INLINE EXACTGEO_V1_MAY_BE_UNUSED static inline

#if defined(__GNUC__) && defined(__SIZEOF_INT128__) && !defined(EXACTGEO_PORTABLE)
#define EXACTGEO_V1_BITS 64
typedef uint64_t EXACTGEO_V1_word;
__extension__ typedef unsigned __int128 EXACTGEO_V1_pair;
__extension__ typedef __int128 EXACTGEO_V1_wide;
#else
#define EXACTGEO_V1_BITS 32
typedef uint32_t EXACTGEO_V1_word;
typedef uint64_t EXACTGEO_V1_pair;
#endif

EXACTGEO_V1_INLINE double EXACTGEO_V1_abs(double x)
{
#ifdef __GNUC__
    return __builtin_fabs(x);
#else
    return x < 0 ? -x : x;
#endif
}

EXACTGEO_V1_INLINE double EXACTGEO_V1_max(double x, double y)
{
    return x > y ? x : y;
}

/* The exact stages read bits, since arithmetic may take a subnormal for zero. */
EXACTGEO_V1_INLINE uint64_t EXACTGEO_V1_bits(const double *x)
{
    uint64_t bits;
#ifdef __GNUC__
    __builtin_memcpy(&bits, x, sizeof bits);
#else
    unsigned i;
    for (i = 0; i < sizeof bits; i++)
        ((unsigned char *)&bits)[i] = ((const unsigned char *)x)[i];
#endif
    return bits;
}

/* A finite double is its mantissa times 2^(exponent - 1075). */
EXACTGEO_V1_INLINE unsigned EXACTGEO_V1_exponent(uint64_t bits)
{
    const unsigned biased = (unsigned)(bits >> 52 & 0x7ff);
    return biased + (biased == 0);
}

EXACTGEO_V1_INLINE uint64_t EXACTGEO_V1_mantissa(uint64_t bits)
{
    return (bits << 12 >> 12) | (uint64_t)((bits >> 52 & 0x7ff) != 0) << 52;
}

/* The greatest exponent, which is 0x7ff if there is a NaN or an infinity. */
EXACTGEO_V1_INLINE unsigned EXACTGEO_V1_top(const double *values, int count)
{
    uint64_t most = 0;
    int i;
    for (i = 0; i < count; i++) {
        const uint64_t size = EXACTGEO_V1_bits(values + i) << 1;
        most = size > most ? size : most;
    }
    return EXACTGEO_V1_exponent(most >> 1);
}
#endif
"""

ROOT = """\
#ifndef EXACTGEO_V1_ROOT
#define EXACTGEO_V1_ROOT
#if defined(__GNUC__) && defined(__SSE2__)
EXACTGEO_V1_INLINE double EXACTGEO_V1_sqrt(double x)
{
    typedef double two __attribute__((vector_size(16)));
    const two pair = {x, x}, roots = __builtin_ia32_sqrtsd(pair);
    return roots[0];
}
#else
#include <math.h>
#define EXACTGEO_V1_sqrt sqrt
#endif
#endif
"""

GRID = """\
#if !defined(EXACTGEO_V1_GRID) && EXACTGEO_V1_BITS == 64
#define EXACTGEO_V1_GRID
/* A double as a multiple of 2^(top - 1083), below 2^61 in size. Bits that do not fit are added to `lost`. */
EXACTGEO_V1_INLINE int64_t EXACTGEO_V1_short(uint64_t bits, unsigned top, uint64_t *lost)
{
    const unsigned gap = top - EXACTGEO_V1_exponent(bits), shift = gap < 63 ? gap : 63;
    const uint64_t whole = EXACTGEO_V1_mantissa(bits) << 8, kept = whole >> shift;
    const int64_t minus = -(int64_t)(bits >> 63);
    *lost |= whole ^ kept << shift;
    return ((int64_t)kept ^ minus) - minus;
}

/* The same on a grid that is `radix` bits finer, as a low and a high limb. */
EXACTGEO_V1_INLINE void EXACTGEO_V1_long(uint64_t bits, unsigned top, int radix, uint64_t *lost, int64_t *limbs)
{
    const unsigned gap = top - EXACTGEO_V1_exponent(bits), shift = gap < 127 ? gap : 127;
    const EXACTGEO_V1_pair whole = (EXACTGEO_V1_pair)EXACTGEO_V1_mantissa(bits) << (8 + radix), kept = whole >> shift;
    const int64_t minus = -(int64_t)(bits >> 63);
    *lost |= (uint64_t)(whole != kept << shift);
    limbs[0] = ((int64_t)((uint64_t)kept << (64 - radix) >> (64 - radix)) ^ minus) - minus;
    limbs[1] = ((int64_t)(kept >> radix) ^ minus) - minus;
}
#endif
"""

MULTIWORD = """\
#ifndef EXACTGEO_V1_MULTIWORD
#define EXACTGEO_V1_MULTIWORD
/* sign * digits * 2^(EXACTGEO_V1_BITS * exponent), with the least digit first, and no zero at either end. */
typedef struct {
    EXACTGEO_V1_word *digits;
    long exponent, length;
    int sign;
} EXACTGEO_V1_number;

EXACTGEO_V1_INLINE void EXACTGEO_V1_append(EXACTGEO_V1_number *r, uint64_t bits)
{
    int shift;
    for (shift = 0; shift < 64; shift += EXACTGEO_V1_BITS)
        r->digits[r->length++] = (EXACTGEO_V1_word)(bits >> shift);
}

EXACTGEO_V1_INLINE void EXACTGEO_V1_add(
    EXACTGEO_V1_number *r, const EXACTGEO_V1_number *a, const EXACTGEO_V1_number *b, int b_sign)
{
    const long a_low = a->sign ? a->exponent : b->exponent, b_low = b_sign ? b->exponent : a_low;
    const long a_high = a_low + a->length, b_high = b_low + b->length, low = a_low < b_low ? a_low : b_low;
    const long length = (a_high > b_high ? a_high : b_high) - low + 1, a_length = a->length, b_length = b->length;
    EXACTGEO_V1_word *const digits = r->digits, *const at = digits + (b_low - low);
    EXACTGEO_V1_word carry = 0;
    long i;
    r->exponent = low;
    r->length = length;
    r->sign = a->sign ? a->sign : b_sign;
    for (i = 0; i < length; i++)
        digits[i] = i >= a_low - low && i < a_low - low + a_length ? a->digits[i - (a_low - low)] : 0;
    for (i = 0; i < b_length || (carry && i < length - (b_low - low)); i++) {
        const EXACTGEO_V1_pair other = (EXACTGEO_V1_pair)(i < b_length ? b->digits[i] : 0) + carry;
        const EXACTGEO_V1_pair total = r->sign == b_sign ? at[i] + other : at[i] - other;
        at[i] = (EXACTGEO_V1_word)total;
        carry = (EXACTGEO_V1_word)(total >> EXACTGEO_V1_BITS) & 1;
    }
    if (carry) { /* A borrow is left, so b was the larger. */
        r->sign = b_sign;
        for (i = 0; i < length; i++) {
            digits[i] = ~digits[i] + carry;
            carry = carry && !digits[i];
        }
    }
}

EXACTGEO_V1_INLINE void EXACTGEO_V1_multiply(
    EXACTGEO_V1_number *r, const EXACTGEO_V1_number *a, const EXACTGEO_V1_number *b)
{
    const EXACTGEO_V1_number longer = a->length > b->length ? *a : *b, shorter = a->length > b->length ? *b : *a;
    EXACTGEO_V1_word *const digits = r->digits;
    long i, j;
    r->exponent = a->exponent + b->exponent;
    r->length = a->length + b->length;
    r->sign = a->sign * b->sign;
    for (j = 0; j < longer.length; j++)
        digits[j] = 0;
    for (i = 0; i < shorter.length; i++) {
        const EXACTGEO_V1_pair factor = shorter.digits[i];
        EXACTGEO_V1_word carry = 0;
        for (j = 0; j < longer.length; j++) {
            const EXACTGEO_V1_pair total = factor * longer.digits[j] + digits[i + j] + carry;
            digits[i + j] = (EXACTGEO_V1_word)total;
            carry = (EXACTGEO_V1_word)(total >> EXACTGEO_V1_BITS);
        }
        digits[i + j] = carry;
    }
}

/* A step is an operation, the result's register, and two operands. A register starts at its offset in `pool`. */
EXACTGEO_V1_APART void EXACTGEO_V1_run(
    const double *values, const uint32_t *step, long count, const uint64_t *constants, const uint32_t *offsets,
    EXACTGEO_V1_number *registers, EXACTGEO_V1_word *pool)
{
    for (; count; count--, step += 4) {
        EXACTGEO_V1_number r;
        r.digits = pool + offsets[step[1]] * (64 / EXACTGEO_V1_BITS);
        r.exponent = r.length = 0;
        if (step[0] == 0) { /* A variable. */
            const uint64_t bits = EXACTGEO_V1_bits(values + step[2]), mantissa = EXACTGEO_V1_mantissa(bits);
            const unsigned place = EXACTGEO_V1_exponent(bits) + (1088 - 1075), shift = place % EXACTGEO_V1_BITS;
            r.exponent = (long)(place / EXACTGEO_V1_BITS) - 1088 / EXACTGEO_V1_BITS;
            r.sign = bits >> 63 ? -1 : 1;
            EXACTGEO_V1_append(&r, mantissa << shift);
            EXACTGEO_V1_append(&r, mantissa >> 1 >> (63 - shift));
        } else if (step[0] == 1) { /* A constant: 1 for minus, a count of words, and those. */
            const uint64_t *const constant = constants + step[2];
            uint64_t i;
            r.sign = constant[0] ? -1 : 1;
            for (i = 0; i < constant[1]; i++)
                EXACTGEO_V1_append(&r, constant[2 + i]);
        } else if (step[0] < 4) {
            const int sign = registers[step[3]].sign;
            EXACTGEO_V1_add(&r, registers + step[2], registers + step[3], step[0] == 2 ? sign : -sign);
        } else if (step[0] == 4) {
            EXACTGEO_V1_multiply(&r, registers + step[2], registers + step[3]);
        } else { /* A sign. */
            r.sign = registers[step[2]].sign;
            EXACTGEO_V1_append(&r, r.sign != 0);
        }
        while (r.length && !r.digits[r.length - 1])
            r.length--;
        for (; r.length && !r.digits[0]; r.length--) {
            r.digits++;
            r.exponent++;
        }
        if (!r.length)
            r.exponent = r.sign = 0;
        registers[step[1]] = r;
    }
}
#endif
"""
