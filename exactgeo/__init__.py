"""Exact geometry of curves and surfaces. The public interface is what this module exports."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from exactgeo import limits
from exactgeo.algebra.algebraic import Algebraic
from exactgeo.algebra.interval import Interval
from exactgeo.algebra.numbers import Sign, rational
from exactgeo.algebra.polynomial import Polynomial, symbols
from exactgeo.errors import CertificateError, ExactGeoError, InputError, LimitError, UndecidedError
from exactgeo.implicit.hypersurface import Hypersurface, implicitize
from exactgeo.io.json_format import from_json
from exactgeo.io.model import Model, read, write
from exactgeo.io.points import PointsFile
from exactgeo.polytopes.decomposition import minkowski_decompose, minkowski_splits
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.program import MinkowskiProgram
from exactgeo.results import check
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.parametric import Parametric

__version__ = "0.1.0"

__all__ = [
    "Algebraic",
    "Bezier",
    "BezierPatch",
    "CertificateError",
    "ExactGeoError",
    "Hypersurface",
    "InputError",
    "Interval",
    "LimitError",
    "MinkowskiProgram",
    "Model",
    "Parametric",
    "PointsFile",
    "Polynomial",
    "Polytope",
    "Sign",
    "UndecidedError",
    "batch",
    "check",
    "from_json",
    "implicitize",
    "limits",
    "linear_program",
    "minkowski_decompose",
    "minkowski_splits",
    "rational",
    "read",
    "symbols",
    "write",
]

if _TYPE_CHECKING:
    from exactgeo import batch
else:

    def __getattr__(name: str) -> object:
        if name == "batch":  # It imports NumPy, which takes longer than all the rest.
            return _import_module("exactgeo.batch")
        raise AttributeError(f"module 'exactgeo' has no attribute {name!r}")
