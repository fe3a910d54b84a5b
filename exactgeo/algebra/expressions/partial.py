"""A SymPy expression that is undefined where a cancelled factor is zero. Importing this module loads SymPy."""

from __future__ import annotations

import sympy


class where_nonzero(sympy.Function):  # type: ignore[misc]
    """`where_nonzero(factor, value)` is the value, but has none where the factor is zero; nor have its derivatives.

    >>> t = sympy.Symbol("t")
    >>> slope = where_nonzero(t, t**2).diff(t)
    >>> slope, slope.subs(t, 3), slope.subs(t, 0)
    (where_nonzero(t, 2*t), 6, nan)
    """

    @classmethod
    def eval(cls, factor: sympy.Expr, value: sympy.Expr) -> sympy.Expr | None:
        return None if factor.is_zero is None else sympy.nan if factor.is_zero else value

    def _eval_derivative(self, symbol: object) -> sympy.Expr:
        return self.func(self.args[0], self.args[1].diff(symbol))

    def _latex(self, printer: object) -> str:
        factor, value = map(sympy.latex, self.args)
        return rf"\left.{value}\right|_{{{factor} \neq 0}}"

    @staticmethod
    def _imp_(factor: float, value: float) -> float:
        """What `lambdify` calls."""
        return value + 0 / factor
