"""`prove` against z3 alone, on tests/data/statements.json and on dense polynomials over a ball. Times are CPU times.

Both sides start from the same text. z3 gets the statement as written, in a fresh context, with its tactic for
nonlinear real arithmetic: each square root is a variable, and `abs` an if-then-else. It is asked for one point at which
the claim is false or undefined. Unlike `prove`, it neither confirms that point nor looks for contradictory hypotheses.
"""

import ast
import json
import operator
import statistics
import time

import z3

import exactgeo as eg
from tests.benchmarks.harness import duration, report
from tests.queries.inequalities.inequalities import dense_on_a_ball
from tests.support import ROOT

Z3_SECONDS = 8
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def cpu_seconds(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def z3_alone(claim, given):
    """Return whether the claim holds, or `None` if z3 was stopped."""
    context, roots, definitions, domain = z3.Context(), {}, [], []

    def build(node):
        match node:
            case ast.Constant(value):
                return z3.RealVal(value, context)
            case ast.Name(name):
                return z3.Real(name, context)
            case ast.UnaryOp(ast.USub(), operand):
                return -build(operand)
            case ast.BinOp(base, ast.Pow(), ast.Constant(exponent)):
                return z3.Product([build(base)] * exponent)
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                left, right = build(left), build(right)
                if isinstance(sign, ast.Div) and not z3.is_rational_value(right):
                    domain.append(right != 0)
                return OPERATORS[type(sign)](left, right)
            case ast.BoolOp(connective, parts):
                return (z3.And if isinstance(connective, ast.And) else z3.Or)(*map(build, parts))
            case ast.Call(ast.Name("abs"), [operand]):
                return z3.Abs(build(operand))
        key, radicand = ast.dump(node), build(node.args[0])
        if key not in roots:
            roots[key] = root = z3.Real(f"root{len(roots)}", context)
            definitions.append(z3.Or(radicand < 0, z3.And(root >= 0, root * root == radicand)))
        domain.append(radicand >= 0)
        return roots[key]

    def defined_and_true(text):
        domain.clear()
        return z3.And(build(ast.parse(text.replace("^", "**"), mode="eval").body), *domain)

    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(timeout=1000 * Z3_SECONDS)
    solver.add(*map(defined_and_true, given), z3.Not(defined_and_true(claim)), *definitions)
    return {"unsat": True, "sat": False}.get(str(solver.check()))


def run():
    eg.prove("x*y <= 1/2", "x^2 + y^2 <= 1")  # Loads z3.
    pairs = []
    for case in json.loads((ROOT / "tests" / "data" / "statements.json").read_text()):
        if case["name"] != "ptolemy":
            ours, verdict = cpu_seconds(eg.prove, case["claim"], case["given"])
            theirs, holds = cpu_seconds(z3_alone, case["claim"], case["given"])
            assert verdict == case["holds"] and holds in (None, case["holds"])
            report(case["name"], ours, "z3", theirs, stopped=holds is None)
            pairs += [(ours, theirs)] * (holds is not None)
    ours, theirs = map(statistics.geometric_mean, zip(*pairs))
    report(f"the {len(pairs)} that z3 decides, geometric mean", ours, "z3", theirs, 0.5)
    for variables, degree in [(3, 4), (3, 5), (3, 6), (3, 8), (4, 4), (4, 6), (4, 8)]:
        statement = dense_on_a_ball(variables, degree, degree)
        ours, certificate = cpu_seconds(lambda each: eg.prove(*each).certificate(), statement)
        checking, _ = cpu_seconds(eg.check, certificate)
        theirs, holds = cpu_seconds(z3_alone, *statement)
        assert certificate["claim"]["holds"] and holds is not False
        report(f"degree {degree} on a ball in {variables} variables", ours, "z3", theirs, 1, stopped=holds is None)
        case = f"  checking its {len(certificate['evidence']['cuts']):,} boxes"
        print(f"{case:<44} {duration(checking):>9}")
