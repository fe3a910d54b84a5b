"""The hooks by which notebooks, SymPy and NumPy ask a shape or a result to show itself.

They are the only imports that go upward, and each happens only when its hook is called.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Callable

    import numpy as np
    from IPython.lib.pretty import RepresentationPrinter
    from numpy.typing import NDArray
    from sympy import Expr


def _is_asked_by(function: str) -> bool:
    """Whether the hook that calls this was looked up by that function of SymPy's or NumPy's.

    Neither library says why it wants a conversion, and in one place each a conversion would change the answer. This is
    the only inspection of a frame, and tests/display/test_hooks.py fails if either function is renamed.
    """
    return sys._getframe(2).f_code.co_name == function


class Exact:
    """A value that notebooks can typeset, and that `sympy.sympify` converts without rounding."""

    __slots__ = ()

    # With this, `symbol * value` is left to our own operators.
    _op_priority = 100.0

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        cls._repr_pretty_ = Exact._repr_pretty_  # type: ignore[method-assign]  # IPython stops at the first `__repr__`.

    @property
    def _sympy_(self) -> Callable[[], Expr]:
        # So is `expression == value`, where SymPy would compare forms and we compare values.
        if _is_asked_by("_do_eq_sympify"):
            raise AttributeError("_sympy_")
        return self._to_sympy

    def _to_sympy(self) -> Expr:
        from exactgeo.display.symbolic import to_sympy

        return to_sympy(self)

    def _repr_latex_(self) -> str | None:
        from exactgeo.display.latex import to_latex

        return to_latex(self)

    def _repr_pretty_(self, printer: RepresentationPrinter, cycle: bool) -> None:
        from exactgeo.display.summary import summary

        printer.text(summary(self))


class Shown(Exact):
    """A shape or a result, which may also have a picture, and floats for `numpy.asarray`."""

    __slots__ = ()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> object:
        """Keep NumPy's arithmetic exact, so that `numpy.float64(2) * shape` is a shape."""
        import numpy as np

        if any(isinstance(each, Shown) for each in (*options.get("out", ()), options.get("where"))):
            return NotImplemented
        return getattr(ufunc, method)(
            *(np.asarray(x, object) if isinstance(x, Shown) else x for x in inputs), **options
        )

    @property
    def __array__(self) -> Callable[..., NDArray[np.generic]]:
        from exactgeo.display.arrays import converter

        # `numpy.sum([a, b])` is `a + b`, not the sum of their coordinates.
        if _is_asked_by("_wrapreduction"):
            raise AttributeError("__array__")
        return converter(self)

    def _repr_svg_(self) -> str | None:
        from exactgeo.display.pictures import to_svg

        return to_svg(self)

    def _repr_html_(self) -> str | None:
        """Notebooks show one form, and prefer LaTeX to SVG. This has both."""
        picture, formula = self._repr_svg_(), self._repr_latex_() or ""
        return picture and f"<div>{picture}</div><div>{formula.replace('&', '&amp;').replace('<', '&lt;')}</div>"


def is_array(value: object) -> bool:
    """Whether NumPy can take the value as it is. It would round one of ours."""
    return not isinstance(value, Shown) and hasattr(value, "__array__")
