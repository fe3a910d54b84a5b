"""`prove`: a claim under hypotheses, decided by subdivision and z3 in turns.

Two searches take turns, until one ends or `UndecidedError` says that the budget has run out. The default lasts some
tens of seconds.

- **Subdivision** cuts the whole space into boxes, unbounded ones too, and drops those on which a hypothesis fails or
  the claim holds. Across a hypothesis's border it uses a Lagrange multiplier. The sign of a + b·√s comes from those of
  a, b and a² − b²s. It suits claims with room to spare, at high degrees too.
- **z3's nlsat** gets polynomials, with each root as one more variable. It suits sharp claims of low degree, in many
  variables. Each turn is longer, or orders the variables differently.

If z3 ends first, subdivision gets a few tenths of a second more when `method`, the summary or the certificate is first
asked for. z3 counts none of its work within one resultant, so a turn that is stuck there ends by a clock. On such a
claim, the witness, the method and whether the budget suffices may depend on the machine, as they may on z3's version.
The truth never does.

Each query has a context of z3's to itself, so threads are safe. z3 runs in a thread of its own, so Ctrl-C need not wait
for it. At degrees in the hundreds, z3 may not heed the request to stop. That thread then runs on in the background
until its step ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, RealPoint
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.inequalities.boxes import Subdivision
from exactgeo.queries.inequalities.claim_evidence import Z3_ASSUMPTION, Evidence
from exactgeo.queries.inequalities.claims import ClaimLike, Statement, read_statement
from exactgeo.queries.inequalities.nlsat import Nlsat
from exactgeo.queries.inequalities.searches import Search, patiently, race, read_budget, within
from exactgeo.queries.inequalities.sign_conditions import Failure, Junction, System
from exactgeo.queries.inequalities.witnesses import AtPoint
from exactgeo.results import Json, Verdict

CLAIM_BUDGET = 1_000_000


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Decision(Verdict):
    """The `Verdict` of `prove`, which also says what it rests on."""

    _method: Callable[[], str] = field(kw_only=True)
    _remark: str = field(default="", kw_only=True)

    @property
    def method(self) -> str:
        """Either "counterexample" or "subdivision", whose certificates are checked in full, or else "z3".

        If z3 gave the answer, the first look at this gives subdivision a little longer to prove it too.
        """
        return self._method()

    @property
    def summary(self) -> str:
        return f"proved by {self.method}{self._remark}" if self.holds else f"refuted {self._remark}"

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the verdict takes on trust."""
        return (Z3_ASSUMPTION,) if self.method == "z3" else ()

    def to_json(self) -> Json:
        return Verdict.to_json(self) | {"method": self.method, "summary": self.summary}

    def __str__(self) -> str:
        return self.summary

    def __repr__(self) -> str:
        return f"<{self.summary}>"


def prove(claim: ClaimLike, given: ClaimLike | Iterable[ClaimLike] = (), *, budget: int = CLAIM_BUDGET) -> Decision:
    """Decide whether a claim is defined and true at every real point where the hypotheses `given` are.

    Each is text or SymPy, with `< <= > >= == !=`, `and`, `or`, `not`, quotients, `sqrt` and `abs`. A false claim's
    `witness` maps each symbol to a number. Hypotheses that no point satisfies are an `InputError`, and
    `UndecidedError` says that `budget` ran out.

    An irrational counterexample is traded for a rational one nearby, by rounding it and by asking for an interior one.
    On equations, rational points are sought along the axes and on chords through a simple rational point, which serves
    for graphs and most quadrics. Failing that, the witness has `Algebraic`s.

    SymPy may give inequalities, also between `Polynomial`s; `Eq` and `Ne`; `Contains` of intervals, finite sets and
    unions; `And`, `Or`, `Not`, `Implies` and `Equivalent`; `Abs` and `CRootOf`; and `Indexed` symbols with whole
    indices, which text writes as `p[0]` or `p[1, 2]`.

    - An exponent's denominator must be a power of 2. For a cube root of x, name it r and give `r^3 == x`.
      Transcendental functions and constants are refused.
    - A formula is defined where no divisor in it is zero and no radicand is negative, whatever the connectives. So a
      guard belongs in `given`. SymPy simplifies first: to it `x/x` is 1, and `x == y` is `False`, which is refused.
    - A SymPy symbol's assumptions of sign, such as `positive`, become hypotheses, also from within a `Polynomial`.
      Others, such as `integer`, are refused.
    - Hypotheses that no point satisfies raise `InputError`. To prove that they contradict each other, make that the
      claim. If the budget cannot settle this, the verdict says so.

    >>> prove("x*y <= 1/2", given="x^2 + y^2 <= 1")
    <proved by z3>
    >>> prove("1/(1 + t^2) <= 1")
    <proved by subdivision>
    >>> prove("sqrt(x^2) == x").witness
    {'x': Fraction(-1, 1)}
    """
    return decide(read_statement(claim, given), read_budget(budget))


class Finding(NamedTuple):
    """A counterexample, or `None`; and the subdivision that found it, unless z3 did."""

    point: RealPoint | None
    subdivision: Subdivision | None


def find(system: System, solver: Nlsat, *, wants_rational: bool = True) -> Search[Finding]:
    """Search for a counterexample by both methods, in turns."""
    subdivision = Subdivision(system)

    def by(search: Search[RealPoint | None], source: Subdivision | None) -> Search[Finding]:
        return Finding((yield from patiently(search)), source)

    by_z3 = solver.search(system, wants_rational=wants_rational)
    return (yield from race(by(subdivision.search(), subdivision), by(by_z3, None)))


def decide(statement: Statement, budget: int) -> Decision:
    system, solver = System(statement), Nlsat(budget)
    (point, subdivision), spent = within(find(system, solver), budget)
    inputs = statement.texts()
    evidence = Evidence(statement, point, subdivision.cuts() if subdivision and point is None else None, spent)
    if point is None:
        witness = None
        remark = "" if is_consistent(system, solver, budget) else ", but the hypotheses may contradict each other"
    else:
        witness = {name: x for name, x in zip(statement.symbols, point) if name not in statement.constants}
        remark = _refutation(witness, AtPoint(system, point).failure(system), statement)
    return Decision(
        witness is None, witness, certify=evidence.certificate, _inputs=inputs, _method=evidence.method, _remark=remark
    )


def _refutation(witness: dict[str, ExactReal], failure: Failure | None, statement: Statement) -> str:
    assert failure is not None, "every counterexample has been confirmed"
    values = ", ".join(f"{name} = {x if isinstance(x, Algebraic) else to_text(x)}" for name, x in witness.items())
    place = f"by {values}" if witness else "as it stands"
    if failure.undefined is None:
        return place
    text = trees.write(trees.substitute(failure.undefined, statement.constants))  # type: ignore[arg-type]
    return f"{place}, where {text if len(text) <= 80 else text[:77] + '...'} is undefined"


def is_consistent(system: System, solver: Nlsat, budget: int) -> bool:
    """Whether a point that satisfies the hypotheses was found. If there is none, raise `InputError`."""
    if not system.hypotheses:
        return True
    with suppress(UndecidedError):
        anywhere = system.with_failures(Failure(Junction(True, ()), None))
        if within(find(anywhere, solver, wants_rational=False), budget)[0].point is None:
            raise InputError(
                "the hypotheses contradict each other: no real point satisfies them all, so any claim would hold"
            )
        return True
    return False
