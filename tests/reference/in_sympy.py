"""Each kind's answers in SymPy alone: the tests' oracle, and the benchmarks' peer.

Rational answers are exact. Roots are refined to `bits`, and what follows from them is compared less finely.
"""

from functools import reduce
from itertools import combinations_with_replacement, pairwise, product

import sympy
from sympy import QQ, Poly, Rational
from sympy.polys.matrices import DomainMatrix

KINDS = ("evaluate", "knots", "side", "intersect", "nearest", "distance", "classify", "inflections", "enclose")
S, T, X, Y, Z = sympy.symbols("s t x y z")


def exact(value):
    return [exact(item) for item in value] if isinstance(value, list) else Rational(value)


def bernstein(degree, t):
    return [Poly(t, t) ** i * Poly(1 - t, t) ** (degree - i) * sympy.binomial(degree, i) for i in range(degree + 1)]


def b_splines(degree, knots, t, at):
    """Return the pieces just after `at`, or before the domain's end. `bspline_basis` takes many times longer."""
    breaks = sorted(set(knots[degree : len(knots) - degree]))
    middle = next(((a + b) / 2 for a, b in pairwise(breaks) if at < b), (breaks[-2] + breaks[-1]) / 2)
    functions = [Poly(int(bool(a < middle < b)), t, domain=QQ) for a, b in pairwise(knots)]
    for order in range(1, degree + 1):
        supports = zip(functions, knots, knots[order:])
        rising = [f * Poly([1 / (b - a), a / (a - b)], t) if f else f for f, a, b in supports]
        functions = [up + (f - down) for up, f, down in zip(rising, functions[1:], rising[1:])]
    return functions


def homogeneous(shape, variables=(T,), at=()):
    """Return the numerators, and then the denominator."""
    points, weights = exact(shape["points"]), exact(shape.get("weights", []))
    if shape["type"] == "bezier":
        basis = bernstein(len(points) - 1, variables[0])
    elif shape["type"] == "nurbs":
        basis = b_splines(shape["degree"], exact(shape["knots"]), variables[0], at[0])
    else:
        if shape["type"] == "patch":
            bases = [bernstein(len(line) - 1, t) for line, t in zip((points, points[0]), variables)]
        else:
            bases = list(map(b_splines, shape["degrees"], exact(shape["knots"]), variables, at))
        basis = [a * b for a, b in product(*bases)]
        points, weights = ([item for line in net for item in line] for net in (points, weights))
    basis = [f * w for f, w in zip(basis, weights)] or basis
    zero = Poly(0, *variables, domain=QQ)
    return [sum((f * x for f, x in zip(basis, column)), zero) for column in [*zip(*points), [1] * len(points)]]


def roots(polynomial, bits):
    """Return the roots in [0, 1], each with its multiplicity."""
    found = []
    for factor, times in polynomial.factor_list()[1]:
        if factor.degree() == 1:
            found.append((-factor.nth(0) / factor.nth(1), times))
        else:
            brackets = factor.intervals(inf=0, sup=1, eps=Rational(1, 2**bits), sqf=True, fast=True)
            found += [(lower, times) for lower, _ in brackets]
    return sorted(pair for pair in found if 0 <= pair[0] <= 1)


def point_at(curve, t):
    return [top.eval(t) / curve[-1].eval(t) for top in curve[:-1]]


def velocity(curve):
    return [top.diff() * curve[-1] - top * curve[-1].diff() for top in curve[:-1]]


def size(*curves):
    return max(abs(x) for curve in curves for t in (0, Rational(1, 2), 1) for x in point_at(curve, t))


def root_of(square, bits):
    return Rational(sympy.sqrt(sympy.Float(square, precision=bits + 10))) if square else 0


def evaluate(shape, parameters, bits):
    at = exact(parameters["coordinates"])
    variables = (S, T)[: len(at)]
    *tops, bottom = homogeneous(shape, variables, at)
    found = [[], [], []]
    for order in range(3):
        for axes in combinations_with_replacement(variables, order):
            numerators = tops
            for power, t in enumerate(axes, 1):
                numerators = [top.diff(t) * bottom - top * bottom.diff(t) * power for top in numerators]
            found[order].append([top(*at) / bottom(*at) ** (order + 1) for top in numerators])
    return {"point": found[0][0], "first": found[1], "second": found[2]}


def knots(shape, other=None, *, bits):
    """Choose the knots by their smoothness, and then solve for the coefficients that match on every span."""
    degree, old = shape["degree"], exact(shape["knots"])
    if other and other["type"] == "point":
        factors, new = [shape], sorted(old + exact(other["coordinates"]))
    else:
        factors = [shape, other] if other else [shape]
        degree += other["degree"] if other else 1
        inner = {t: 0 for each in factors for t in exact(each["knots"]) if 0 < t < 1}
        for t, each in product(inner, factors):
            if repeats := exact(each["knots"]).count(t):
                inner[t] = max(inner[t], degree - each["degree"] + repeats)
        new = [Rational(0)] * (degree + 1) + [t for t in sorted(inner) for _ in range(inner[t])] + [1] * (degree + 1)
    solved, count = {}, len(new) - degree - 1
    for start in sorted({t for t in new if 0 <= t < 1}):
        alive = {j: f for j, f in enumerate(b_splines(degree, exact(new), T, start)) if f}
        polynomials = [*alive.values(), *map(sympy.prod, zip(*(homogeneous(each, at=[start]) for each in factors)))]
        rows = [[QQ.from_sympy(p.nth(k)) for p in polynomials] for k in range(degree + 1)]
        reduced, _ = DomainMatrix(rows, (len(rows), len(polynomials)), QQ).rref(method="GJ")
        for j, row in zip(alive, reduced.to_Matrix()[:, len(alive) :].tolist()):
            assert solved.setdefault(j, row) == row
    points = [[x / solved[j][-1] for x in solved[j][:-1]] if j in solved else None for j in range(count)]
    weights = [solved[j][-1] if j in solved else None for j in range(count) if "weights" in shape]
    return {"degree": degree, "knots": new, "points": points, "weights": weights}


def side(shape, point, bits):
    if shape["type"] == "bezier":
        *tops, bottom = homogeneous(shape)
        equations = [(Poly(x, T, X, Y) * bottom - top).clear_denoms(convert=True)[1] for x, top in zip((X, Y), tops)]
        polynomial = equations[0].resultant(equations[1])
    else:
        polynomial = interpolated(homogeneous(shape, (S, T)), 2 * (len(shape["points"][0]) - 1))
    return {"side": sympy.sign(polynomial.LC() * polynomial(*exact(point["coordinates"])))}


def interpolated(patch, most):
    """Return the polynomial of least degree that vanishes on a grid of the patch's points."""
    for degree in range(1, most + 1):
        monomials = [e for e in product(range(degree + 1), repeat=3) if sum(e) <= degree]
        sites = product(range(degree + 1), range(degree * most // 2 + 1))
        points = [[QQ.from_sympy(top(*site)) for top in patch[:3]] for site in sites]
        rows = [[x**i * y**j * z**k for i, j, k in monomials] for x, y, z in points]
        if kernel := DomainMatrix(rows, (len(rows), len(monomials)), QQ).nullspace().to_Matrix().tolist():
            return Poly(dict(zip(monomials, kernel[0])), X, Y, Z)
    raise AssertionError("no equation")


def inflections(shape, bits):
    dx, dy = velocity(homogeneous(shape))
    bend, stops = dx * dy.diff() - dy * dx.diff(), [t for t, _ in roots(dx.gcd(dy), bits)]
    found = [t for t, times in roots(bend, bits) if times % 2 and 0 < t < 1] if bend else []
    return {"count": len(found), "inflections": found, "cusps": stops, "straight": [] if bend else [[0, 1]]}


def enclose(shape, bits):
    curve = homogeneous(shape)
    turns = [[0, 1, *(t for t, _ in roots(slope, bits))] for slope in velocity(curve)]
    values = [[top.eval(t) / curve[-1].eval(t) for t in places] for top, places in zip(curve, turns)]
    return {"lower": list(map(min, values)), "upper": list(map(max, values))}


def difference(a, b):
    return [(p * b[-1] - a[-1] * q).reorder(S, T) for p, q in zip(a[:-1], b[:-1])]


def common_roots(first, second, orders, bits):
    """Return the candidates for the last variable of each order, having removed what the two polynomials share."""
    shared = first.gcd(second)
    first, second = (p.exquo(shared).clear_denoms(convert=True)[1] for p in (first, second))
    eliminated = (first.reorder(*order).resultant(second.reorder(*order)) for order in orders)
    return [[root for root, _ in roots(each, bits)] for each in eliminated], shared


def squared(a, b):
    return sum((x - y) ** 2 for x, y in zip(a, b))


def intersect(first, second, bits):
    a, b = homogeneous(first, (S,)), homogeneous(second, (T,))
    (ours, theirs), shared = common_roots(*difference(a, b), [(T, S), (S, T)], bits)
    tiny, pairs = Rational(1, 2 ** (bits - 20)), []
    for s, t in product(ours, theirs):
        if squared(point_at(a, s), point_at(b, t)) < (tiny * size(a, b)) ** 2:
            pairs.append((s, t))
    ends = [(s, t) for s in (0, 1) for t, _ in roots(shared.eval(S, s), bits)] if shared.total_degree() else []
    ends += [(s, t) for t in (0, 1) for s, _ in roots(shared.eval(T, t), bits)] if shared.total_degree() else []
    overlaps = [dict(zip("st", map(list, zip(min(ends), max(ends)))))] if len(set(ends)) > 1 else []
    crossings = [
        {"s": s, "t": t, "point": point_at(a, s), "tangent": are_parallel(a, b, s, t, tiny * 2 ** (bits // 4))}
        for s, t in sorted(pairs + list(set(ends)) * (not overlaps))
        if not overlaps or abs(shared.monic()(s, t)) > tiny
    ]
    return {"count": len(crossings), "crossings": crossings, "overlaps": overlaps}


def are_parallel(a, b, s, t, tiny):
    (p, q), (x, y) = ([v.eval(at) for v in velocity(curve)] for curve, at in ((a, s), (b, t)))
    return bool((p * y - q * x) ** 2 < tiny**2 * (p * p + q * q) * (x * x + y * y)) if (p or q) and (x or y) else None


def least_square(curve, point, bits):
    """Return the least squared distance, and where it is reached: `None` for everywhere."""
    steps = [top - curve[-1] * x for top, x in zip(curve[:-1], point)]
    slope = sum(step * v for step, v in zip(steps, velocity(curve)))
    squares = {t: squared(point_at(curve, t), point) for t in [0, 1, *(t for t, _ in roots(slope, bits))]}
    least, tiny = min(squares.values()), size(curve) ** 2 / 2 ** (3 * bits // 2)
    return least, sorted(t for t, value in squares.items() if value - least <= tiny) if slope else None


def nearest(shape, point, bits):
    least, found = least_square(homogeneous(shape), exact(point["coordinates"]), bits)
    intervals = [] if found else [[0, 1]]
    return {
        "count": len(found or []),
        "parameters": found or [],
        "intervals": intervals,
        "distance": root_of(least, bits),
    }


def distance(first, second, bits):
    a, b = homogeneous(first, (S,)), homogeneous(second, (T,))
    steps = difference(a, b)
    slopes = (sum(step * v for step, v in zip(steps, velocity(curve))).reorder(S, T) for curve in (a, b))
    (turns,), _ = common_roots(*slopes, [(T, S)], bits)
    squares = [least_square(b, point_at(a, s), bits)[0] for s in [0, 1, *turns]]
    squares += [least_square(a, point_at(b, t), bits)[0] for t in (0, 1)]
    touches = bool(min(squares) < size(a, b) ** 2 / 2 ** (4 * bits // 3))
    return {"distance": 0 if touches else root_of(min(squares), bits), "collide": touches}


def classify(path, point, bits):
    """Cast a ray in a direction that no case favours."""
    winding = 0
    for segment in path["segments"]:
        *tops, bottom = homogeneous(segment)
        dx, dy = (top - bottom * x for top, x in zip(tops, exact(point["coordinates"])))
        if not (dx or dy) or roots(reduce(Poly.gcd, (dx, dy)), bits):
            return {"location": "boundary", "evenodd": "boundary", "winding": None}
        along, aside = dx * 100_003 + dy * 31_337, dy * 100_003 - dx * 31_337
        winding += sum(sympy.sign(aside.diff().eval(t)) for t, _ in roots(aside, bits) if along.eval(t) > 0)
    places = ["inside" if each else "outside" for each in (winding, winding % 2)]
    return {"location": places[0], "evenodd": places[1], "winding": winding}


def answer(kind, inputs, bits):
    return globals()[kind](*inputs, bits=bits)
