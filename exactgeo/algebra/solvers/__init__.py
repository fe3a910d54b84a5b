"""The real zeros of polynomial systems in a box. Other packages use the names here, and no module but `towers`,
`field_polynomials` and `analytic`.
"""

from typing import TYPE_CHECKING

from exactgeo.algebra.solvers.elimination import Zero, eliminant_of
from exactgeo.algebra.solvers.front import (
    UNIT_SQUARE,
    Box,
    Zeros,
    isolated_zeros,
    line,
    simple_zero,
    solve,
    special_points,
)
from exactgeo.algebra.solvers.multiplicity import multiplicity
from exactgeo.algebra.solvers.newton import contracted, narrowed, newton_step

if TYPE_CHECKING:  # Its module loads NumPy.
    from exactgeo.algebra.solvers.subdivision import SimpleZero

__all__ = [
    "UNIT_SQUARE",
    "Box",
    "SimpleZero",
    "Zero",
    "Zeros",
    "contracted",
    "eliminant_of",
    "isolated_zeros",
    "line",
    "multiplicity",
    "narrowed",
    "newton_step",
    "simple_zero",
    "solve",
    "special_points",
]
