"""Exact geometry of curves and surfaces. The public interface is what this module exports."""

from exactgeo import limits
from exactgeo.algebra.algebraic import Algebraic
from exactgeo.algebra.interval import Interval
from exactgeo.algebra.numbers import Sign, rational
from exactgeo.algebra.polynomial import Polynomial, symbols
from exactgeo.errors import CertificateError, ExactGeoError, InputError, LimitError, UndecidedError
from exactgeo.polytopes.decomposition import minkowski_decompose, minkowski_splits
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.program import MinkowskiProgram

__version__ = "0.1.0"
