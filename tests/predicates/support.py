"""Random formulas, awkward doubles, and oracles that share no code with the predicates."""

import math
import re
from fractions import Fraction

import exactgeo as eg
from tests.support import sign

EXTREMES = [
    0.0,
    -0.0,
    5e-324,
    -1e-323,
    2.2250738585072014e-308,
    1e-162,
    1.0,
    -1.0,
    2.0**64,
    1e154,
    1.7976931348623157e308,
]
CONSTANTS = ["1", "2", "3", "0.1", "0.5", "(1/3)", "1e-30", "1e25", "18446744073709551615", "0"]
CLASSICAL = [name for name in eg.predicates.__all__ if name not in ("det", "sqrt")]


def random_formula(rng, depth, operations="++--***/^n"):
    """Return text in x, y and z that Python reads as we do. "r" is a root, "a" abs, and "n" a minus."""
    if not depth or rng.random() < 0.1:
        return rng.choice("xyz") if rng.random() < 0.8 else rng.choice(CONSTANTS)
    operation, a = rng.choice(operations), random_formula(rng, depth - 1, operations)
    if operation in "+-*/":
        b = random_formula(rng, depth - 1, operations)
        return f"({a} {operation} {'y' if b == '0' else b})"
    return {"^": f"({a})**{rng.choice((2, 3))}", "n": f"(-{a})", "r": f"sqrt({a})", "a": f"abs({a})"}[operation]


def in_python(text, number, root):
    """Return the formula as a function of x, y and z, in the arithmetic that `number` makes of a numeral."""
    source = re.sub(r"(?<!\*\*)(?<![\w.])(\d[\d.]*(?:e-?\d+)?)", r"number('\1')", text)
    return eval(f"lambda x, y, z: {source}", {"number": number, "sqrt": root})


def oracle(text):
    """Return a function that gives the sign in `Fraction`s and `Algebraic`s, or 2."""
    function = in_python(text, Fraction, lambda value: eg.Algebraic(value).sqrt())

    def true_sign(values):
        try:
            return sign(function(*map(Fraction, values)))
        except (ZeroDivisionError, eg.InputError):
            return 2

    return true_sign


def sign_or_2(predicate, values):
    try:
        return predicate(*values)
    except eg.InputError as error:
        assert "undefined" in str(error)
        return 2


def awkward(rng, count):
    """Return doubles of one of the kinds that the stages treat differently."""
    scale = 2.0 ** rng.choice((0, 0, 0, -1070, -1000, -520, -200, 200, 520, 1000))
    draw = rng.choice(
        [
            lambda: rng.uniform(-1, 1) * scale,
            lambda: rng.randint(-2, 2) * scale,
            lambda: rng.choice((-1, 1)) * (2 - 2.0**-52) * scale,  # The largest limbs.
            lambda: rng.choice((-1, 1)) * (2 - 2.0**-52) * scale * 2.0 ** -rng.choice((0, 0, 0, 8, 9, 60, 64, 70, 71)),
            lambda: math.ldexp(rng.uniform(-1, 1), rng.randint(-1074, 1023)),
            lambda: rng.choice(EXTREMES) * rng.choice((-1, 1)),
        ]
    )
    return tuple(draw() for _ in range(count))


def determinant(rows):
    """By elimination in `Fraction`s."""
    rows, value = [list(map(Fraction, row)) for row in rows], Fraction(1)
    while rows:
        pivot = next((i for i, row in enumerate(rows) if row[0]), None)
        if pivot is None:
            return Fraction(0)
        top = rows.pop(pivot)
        value *= top[0] * (-1) ** pivot
        rows = [[x - row[0] / top[0] * y for x, y in zip(row[1:], top[1:])] for row in rows]
    return value


def classical_sign(name, values):
    """Each predicate by its definition: determinants with a column of ones, and points that are constructed."""
    size = {"orient2d": 2, "incircle": 2, "compare_distances2d": 2, "weighted_insphere": 4}.get(name, 3)
    points = [list(map(Fraction, values[at : at + size])) for at in range(0, len(values), size)]

    def orientation(*corners):
        return determinant([[*corner, 1] for corner in corners])

    if name.startswith("orient"):
        return sign(orientation(*points))
    if name.startswith("in"):
        return sign(orientation(*([*p, sum(x * x for x in p)] for p in points)))
    if name.startswith("weighted"):
        return sign(orientation(*([*p, sum(x * x for x in p) - w] for *p, w in points)))
    if name.startswith("compare"):
        return sign(sum((p - a) ** 2 - (p - b) ** 2 for p, a, b in zip(*points)))
    if name == "line_plane_side":
        at_p, at_q = (orientation(*points[2:5], end) for end in points[:2])
        if at_p == at_q:
            return 2
        return sign(orientation(*points[5:], [p + at_p / (at_p - at_q) * (q - p) for p, q in zip(*points[:2])]))
    planes = []
    for at in (0, 3, 6):
        offset, *ends = (orientation(*points[at : at + 3], p) for p in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)))
        planes.append(([end - offset for end in ends], -offset))
    if not (below := determinant(normal for normal, _ in planes)):
        return 2
    meeting = [determinant([*n[:i], d, *n[i + 1 :]] for n, d in planes) / below for i in range(3)]
    return sign(orientation(*points[9:], meeting))
