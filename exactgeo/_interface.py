"""The public names. Those that are not listed here, or in `batch`, `theorems` and `limits`, may change."""

from exactgeo.algebra.numbers import Sign, rational
from exactgeo.algebra.polynomial import Polynomial, symbols
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.audit.findings import Audit, Finding
from exactgeo.audit.folders import audit_file, audit_files
from exactgeo.audit.models import audit_model
from exactgeo.audit.reports import write_audits
from exactgeo.drawing import plot
from exactgeo.errors import CertificateError, ExactGeoError, InputError, LimitError, UndecidedError
from exactgeo.io.formats import read, write
from exactgeo.io.interchange import from_library, to_library
from exactgeo.io.json_format import from_json
from exactgeo.io.model import Model
from exactgeo.io.tables.points import PointsFile
from exactgeo.polytopes.decomposition import minkowski_decompose, minkowski_splits
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.program import MinkowskiProgram
from exactgeo.queries.convex_domains.domain import ConvexDomain, convex_domain
from exactgeo.queries.convex_domains.levels import convex_domain_level
from exactgeo.queries.differential.families.critical import critical_values
from exactgeo.queries.differential.invariants import (
    curvature_keeps_sign,
    cusps,
    inflections,
    torsion_keeps_sign,
    torsion_zeros,
)
from exactgeo.queries.distance import (
    Clearance,
    ConvexSet,
    CustomCurve,
    Distance,
    Ellipsoid,
    arc_length_bound,
    collide,
    distance,
    ellipsoid_hull,
    separated,
)
from exactgeo.queries.distance.nearest import nearest
from exactgeo.queries.enclosures.basis import Basis
from exactgeo.queries.enclosures.classical import span_basis
from exactgeo.queries.enclosures.closed_forms import minvo_closed_form
from exactgeo.queries.enclosures.conversion import conversion_matrix, convert_points, polynomial_basis
from exactgeo.queries.enclosures.enclosure import Enclosure, enclose
from exactgeo.queries.enclosures.measures import Measures
from exactgeo.queries.enclosures.minvo import MinvoBasis, minvo_basis
from exactgeo.queries.enclosures.problems import hull_volume, largest_curve, projected_curve, smallest_simplex
from exactgeo.queries.implicit.clouds import fit_points, implicitize_points
from exactgeo.queries.implicit.hypersurface import Hypersurface, implicitize
from exactgeo.queries.implicit.location import locate
from exactgeo.queries.implicit.matrix import InterpolationMatrix, predicted_polytope
from exactgeo.queries.implicit.rays import first_hit
from exactgeo.queries.inequalities.extrema import maximum, minimum
from exactgeo.queries.inequalities.prover import prove_convex, prove_nonnegative, prove_positive, prove_strongly_convex
from exactgeo.queries.intersection.queries import intersect, self_intersections
from exactgeo.queries.regions.area import area
from exactgeo.queries.regions.winding import classify
from exactgeo.reference.grading import Grade, grade
from exactgeo.reference.predicate import export
from exactgeo.reference.schema import vectors_schema
from exactgeo.reference.vectors import Vectors, vectors
from exactgeo.results import Verdict, check
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.comparison import same_curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.simplex import BezierSimplex
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.triangulation import StandardTriangulation

__all__ = [
    "NURBS",
    "Algebraic",
    "Audit",
    "Basis",
    "Bezier",
    "BezierPatch",
    "BezierSimplex",
    "CertificateError",
    "Clearance",
    "ConvexDomain",
    "ConvexSet",
    "CustomCurve",
    "Distance",
    "Ellipsoid",
    "Enclosure",
    "ExactGeoError",
    "Finding",
    "Grade",
    "Hypersurface",
    "InputError",
    "InterpolationMatrix",
    "Interval",
    "LimitError",
    "Measures",
    "MinkowskiProgram",
    "MinvoBasis",
    "Model",
    "NURBSSurface",
    "Parametric",
    "Path",
    "PointsFile",
    "Polynomial",
    "Polytope",
    "Sign",
    "Spline",
    "StandardTriangulation",
    "UndecidedError",
    "Vectors",
    "Verdict",
    "arc_length_bound",
    "area",
    "audit_file",
    "audit_files",
    "audit_model",
    "check",
    "classify",
    "collide",
    "conversion_matrix",
    "convert_points",
    "convex_domain",
    "convex_domain_level",
    "critical_values",
    "curvature_keeps_sign",
    "cusps",
    "distance",
    "ellipsoid_hull",
    "enclose",
    "export",
    "first_hit",
    "fit_points",
    "from_json",
    "from_library",
    "grade",
    "hull_volume",
    "implicitize",
    "implicitize_points",
    "inflections",
    "intersect",
    "largest_curve",
    "linear_program",
    "locate",
    "maximum",
    "minimum",
    "minkowski_decompose",
    "minkowski_splits",
    "minvo_basis",
    "minvo_closed_form",
    "nearest",
    "plot",
    "polynomial_basis",
    "predicted_polytope",
    "projected_curve",
    "prove_convex",
    "prove_nonnegative",
    "prove_positive",
    "prove_strongly_convex",
    "rational",
    "read",
    "same_curve",
    "self_intersections",
    "separated",
    "smallest_simplex",
    "span_basis",
    "symbols",
    "to_library",
    "torsion_keeps_sign",
    "torsion_zeros",
    "vectors",
    "vectors_schema",
    "write",
    "write_audits",
]
