"""A point of a Bézier patch, less a given point p: in doubles with its derivatives, and in double-double.

The net is as in `cells`, each entry with a second double after the four. Parameters are multiples of 2**-52, so that
1 - t is exact. Let u = 2**-53, n and m the degrees, and c = 3 (n + m) + 8.

Doubles. A basis function takes 2 roundings a degree, the sums one a term, and the products and the reading 3. All terms
of W are positive, and no term of X is larger, so each is off by c u W at most, and their quotient by (2c + 1) u. The
basis' derivatives add up to 2n in size, so Xu and Wu are off by 2n c u, and Su = (Xu - Wu S) / W by 14 n c u / W.

Double-double. `_fused` drops 4u² |ab| and rounds 24u² |ab| + 5u² |c|. A term passes through fewer than c of those, so X
and W are off by 32 c u² W, and (X - pW) / W by that times 1 + |p|.

Each bound below has a factor 2 for the three coordinates, which leaves room for the terms of higher order.
"""

from __future__ import annotations

from exactgeo.kernels.cells import Reals
from exactgeo.kernels.compilation import inline
from exactgeo.kernels.errorfree import U, product_error, two_sum
from exactgeo.kernels.patch_cells import Vector


def point_error(n: int, m: int) -> float:
    """Bound the distance of the point in doubles from the true one."""
    return 2 * (6.0 * (n + m) + 17) * U


def slope_error(n: int, m: int, weight: float) -> float:
    return 28 * max(n, m) * (3.0 * (n + m) + 8) * U / weight


def precise_error(n: int, m: int, reach: float) -> float:
    """Bound the error of `precise_offset`, before it is rounded, where no coordinate of p is above `reach`."""
    return 64 * (3.0 * (n + m) + 8) * U * U * (1 + reach)


def _basis(degree: int, t: float, basis: Reals, row: int) -> None:
    """Put the Bernstein polynomials' values in a row, and their derivatives in the next."""
    s = 1 - t
    basis[row, 0], basis[row + 1, 0] = 1.0, 0.0
    for level in range(1, degree + 1):
        before = 0.0
        for k in range(level):
            value = basis[row, k]
            basis[row, k], basis[row + 1, k], before = t * before + s * value, level * (before - value), value
        basis[row, level], basis[row + 1, level] = t * before, level * before


def jet(
    patches: Reals, piece: int, n: int, m: int, u: float, v: float, p: Vector, basis: Reals
) -> tuple[Vector, Vector, Vector, float]:
    """Return S - p, Su, Sv and W."""
    _basis(n, u, basis, 0)
    _basis(m, v, basis, 2)
    x = y = z = w = xu = yu = zu = wu = xv = yv = zv = wv = 0.0
    for i in range(n + 1):
        a = b = c = d = av = bv = cv = dv = 0.0
        for j in range(m + 1):
            k, share, rate = i * (m + 1) + j, basis[2, j], basis[3, j]
            e, f, g, h = patches[piece, k, 0], patches[piece, k, 1], patches[piece, k, 2], patches[piece, k, 3]
            a, b, c, d = a + share * e, b + share * f, c + share * g, d + share * h
            av, bv, cv, dv = av + rate * e, bv + rate * f, cv + rate * g, dv + rate * h
        share, rate = basis[0, i], basis[1, i]
        x, y, z, w = x + share * a, y + share * b, z + share * c, w + share * d
        xu, yu, zu, wu = xu + rate * a, yu + rate * b, zu + rate * c, wu + rate * d
        xv, yv, zv, wv = xv + share * av, yv + share * bv, zv + share * cv, wv + share * dv
    inverse = 1 / w
    x, y, z = x * inverse, y * inverse, z * inverse
    su = (xu - wu * x) * inverse, (yu - wu * y) * inverse, (zu - wu * z) * inverse
    sv = (xv - wv * x) * inverse, (yv - wv * y) * inverse, (zv - wv * z) * inverse + (m == 0)
    return (x - p[0], y - p[1], z - p[2]), su, sv, w


def _fused(a: float, a_low: float, b: float, b_low: float, c: float, c_low: float) -> tuple[float, float]:
    """Return a b + c. No low part may be above 2u of its high one."""
    product = a * b
    total, error = two_sum(product, c)
    return two_sum(total, error + ((product_error(a, b, product) + (a * b_low + a_low * b)) + c_low))


def _precise_basis(degree: int, t: float, basis: Reals, row: int) -> None:
    """Put the Bernstein polynomials' values in a row, and their low parts in the next."""
    basis[row, 0], basis[row + 1, 0] = 1.0, 0.0
    for level in range(1, degree + 1):
        carried = 0.0, 0.0
        for k in range(level):
            high, low = basis[row, k], basis[row + 1, k]
            basis[row, k], basis[row + 1, k] = _fused(high, low, 1 - t, 0.0, carried[0], carried[1])
            carried = _fused(high, low, t, 0.0, 0.0, 0.0)
        basis[row, level], basis[row + 1, level] = carried


def precise_offset(
    patches: Reals, piece: int, n: int, m: int, u: float, v: float, p: Vector, p_low: Vector, basis: Reals, sums: Reals
) -> Vector:
    """Return S - p, rounded. `sums` is room for four rows of four."""
    _precise_basis(n, u, basis, 0)
    _precise_basis(m, v, basis, 2)
    for c in range(4):
        sums[0, c] = sums[1, c] = 0.0
    for i in range(n + 1):
        for c in range(4):
            sums[2, c] = sums[3, c] = 0.0
        for j in range(m + 1):
            k, high, low = i * (m + 1) + j, basis[2, j], basis[3, j]
            for c in range(4):
                sums[2, c], sums[3, c] = _fused(
                    high, low, patches[piece, k, c], patches[piece, k, 4 + c], sums[2, c], sums[3, c]
                )
        for c in range(4):
            sums[0, c], sums[1, c] = _fused(basis[0, i], basis[1, i], sums[2, c], sums[3, c], sums[0, c], sums[1, c])
    w, w_low = sums[0, 3], sums[1, 3]
    return (
        _fused(-p[0], -p_low[0], w, w_low, sums[0, 0], sums[1, 0])[0] / w,
        _fused(-p[1], -p_low[1], w, w_low, sums[0, 1], sums[1, 1])[0] / w,
        _fused(-p[2], -p_low[2], w, w_low, sums[0, 2], sums[1, 2])[0] / w,
    )


inline(point_error, slope_error, precise_error, _basis, jet, _fused, _precise_basis, precise_offset)
