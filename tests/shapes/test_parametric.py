import json
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import given

import exactgeo as eg
from exactgeo.algebra.expressions.trees import FUNCTIONS
from tests.support import assert_is_a_value, unit

CIRCLE = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))
SHEET = eg.Parametric(["s/(4 + t^2)", "0.1*t - s*t", "s**3"], "s t", [(-1, "1/2"), (0, 2)])


def holds(interval, value):
    return interval.lower - Fraction(1, 10**70) <= eg.rational(value) <= interval.upper + Fraction(1, 10**70)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_and_its_derivatives_agree_with_mpmath(name):
    curve, precision = eg.Parametric([f"{name}(t/2)^2 / t - t^t"]), flint.ctx.prec
    with mpmath.workdps(90):
        for order in range(3):
            expected = mpmath.diff(lambda t: getattr(mpmath, name)(t / 2) ** 2 / t - t**t, mpmath.mpf(3) / 4, order)
            (value,) = curve.derivative(order)("3/4", tol="1e-50")
            assert holds(value, expected)
            assert value.width <= Fraction(1, 10**50)
    assert flint.ctx.prec == precision


def test_what_is_exact_stays_exact():
    assert eg.Parametric(["sqrt(t)", "cos(t - 4/9) / 3"])("4/9") == (
        eg.Interval("2/3", "2/3"),
        eg.Interval("1/3", "1/3"),
    )
    assert eg.Parametric(["(t^2 - 1)/(t - 1)"])(1) == (2,)
    assert eg.Parametric(["t^2", "1/t"])(eg.Algebraic(2).sqrt()) == (2, eg.Algebraic("1/2").sqrt())
    assert 1 in CIRCLE("2*pi")[0]


@given(unit, unit)
def test_conversion_to_bernstein_and_derivatives(u, v):
    s, t = Fraction(3, 2) * u - 1, 2 * v
    patch = SHEET.to_bezier()
    assert patch(u, v) == SHEET(s, t) == (s / (4 + t * t), t / 10 - s * t, s**3)
    assert patch.derivative(1, 1)(u, v) == tuple(3 * x for x in SHEET.derivative(1, 1)(s, t))


def test_the_half_angle_form_has_the_same_points():
    curve = eg.Parametric(["cos(3*s - t) + tan(s)", "sin(t/2)^2", "u*sin(-2*s)"], "s t u")
    with mpmath.workdps(90):
        s, t = 2 * mpmath.atan(mpmath.mpf(1) / 3), 4 * mpmath.atan(2)
        expected = [mpmath.cos(3 * s - t) + mpmath.tan(s), mpmath.sin(t / 2) ** 2, 5 * mpmath.sin(-2 * s)]
    assert all(holds(eg.Interval(x, x), y) for x, y in zip(curve.half_angle()("1/3", 2, 5), expected, strict=True))


def test_split_keeps_the_parameters():
    assert [half.domain for half in CIRCLE.split("pi")] == [(0, "pi"), ("pi", "2*pi")]
    assert SHEET.split(1, "t")[1].domain == ((-1, Fraction(1, 2)), (1, 2))


def test_symbols():
    family = eg.Parametric(["a*t", "t^2 + b"])
    assert family(2) == (eg.Polynomial("2*a"), eg.Polynomial("b + 4"))
    assert family.subs(a="1/2", b=-1)(2) == (1, 3)


@pytest.mark.parametrize("shape", [CIRCLE, SHEET, eg.Parametric(["-(a - t)*-2", 0.1, "2^-t/(1/t)"])])
def test_shapes_are_values(shape):
    assert_is_a_value(shape)
    assert eg.from_json(json.dumps(shape.to_json())) == shape


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.Parametric("t"), "must be a list"),
        (lambda: eg.Parametric(["t", "t +"]), r"coordinates\[1\]: expected"),
        (lambda: eg.Parametric(["sin(t)**10**10"]), "DEGREE"),
        (lambda: eg.Parametric(["t"], domain=("pi", 3)), "must be below"),
        (lambda: eg.Parametric(["s"], "s t", (0, 1)), "domain of s must be a list"),
        (lambda: eg.Parametric(["t"], domain=(0, "a")), "not a number"),
        (lambda: CIRCLE("6.2832"), "outside the domain"),
        (lambda: eg.Parametric(["1/t"])(0), "denominator is zero"),
        (lambda: eg.Parametric(["sin(1/t)"])(0), "division by zero"),
        (lambda: eg.Parametric(["0*log(t)"])(0), "not a real number"),
        (lambda: eg.Parametric(["sin(sqrt(t))"])(-1), "not a real number"),
        (lambda: eg.Parametric(["t"]).split(0), "unbounded"),
        (lambda: eg.Parametric(["1/t"], domain=(-1, 1)).to_bezier(), "not of one sign"),
        (lambda: eg.Parametric(["t*cos(t)"]).half_angle(), "both inside and outside"),
        (lambda: eg.Parametric(["cos(t + 1)"]).half_angle(), "sum of multiples"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()


def test_a_pole_in_disguise_is_undecided(monkeypatch):
    monkeypatch.setattr(eg.limits, "PRECISION_BITS", 1024)
    for text in ("tan(pi*t/2)", "sin(1/sin(pi*t))", "exp(exp(exp(100*t)))"):
        with pytest.raises(eg.UndecidedError):
            eg.Parametric([text])(1)


def test_half_angle_maps_the_domain():
    circle = eg.Parametric(["cos(t)", "sin(t)"])
    assert circle.restrict(0, "2*pi").half_angle() == circle.half_angle()
    assert circle.restrict("-pi/2", "pi/2").half_angle().domain == (-1, 1)
    assert circle.restrict("3*pi/2", "2*pi").half_angle().domain == (-1, 0)
    assert eg.Parametric(["cos(2*u)", "v"], "u v", [(0, "pi/4"), (2, 3)]).half_angle().domain == ((0, 1), (2, 3))
    arc = circle.restrict(0, 1)
    assert all(abs(a.lower - b.lower) < 1e-25 for a, b in zip(arc.half_angle().end, arc.end))
    for ends in (0, "pi"), (3, 4):
        with pytest.warns(UserWarning, match="domain is dropped"):
            assert circle.restrict(*ends).half_angle() == circle.half_angle()


def test_a_whole_turn_splits_at_an_algebraic_number():
    before, after = eg.Parametric(["2*cos(t)", "sin(t)"], domain=(0, "2*pi")).split(eg.Algebraic(2).sqrt())
    assert after.domain == ("sqrt(2)", "2*pi")
    assert float(after.start[1].lower) == float(before.end[1].lower) == pytest.approx(0.98776594599273)
