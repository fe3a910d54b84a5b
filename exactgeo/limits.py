"""Size limits. Work past one is refused before FLINT sees it, since FLINT aborts when memory runs out.

docs/limits.md explains each. They are read at every use, so a program that knows its machine may raise them.
"""

from exactgeo.errors import LimitError

NUMBER_DIGITS = 1_000_000
NUMBER_EXPONENT = 100_000
NUMBER_BITS = 2**26
NESTING = 100
EXPRESSION_NODES = 1_000_000
DEGREE = 10_000
TERMS = 2_000_000
POLYNOMIAL_BITS = 2**31
VARIABLES = 10_000
WORKING_BYTES = 2**31
ROOT_DEGREE = 4_096
ALGEBRAIC_DEGREE = 1_024
FIELD_DEGREE = 96
FIELD_COLUMNS = 600
PRECISION_BITS = 2**17
SHAPE_DEGREE = 1_000
CONTROL_POINTS = 100_000
PARAMETERS = 8
RESULTANT_ROWS = 1_000
GENERIC_WORK = 3_000_000
IMPLICIT_TERMS = 100_000
IMPLICIT_BITS = 2**18
INTERPOLATION_COLUMNS = 6_000
CLOUD_MONOMIALS = 300
CLOUD_ENTRIES = 20_000_000
POLYTOPE_DIMENSION = 100
POLYTOPE_FACES = 1_000_000
LATTICE_POINTS = 1_000_000
SUMMAND_VARIABLES = 300
MINKOWSKI_SPLITS = 10_000
DOMAIN_CELLS = 100_000
DOMAIN_LEVEL = 64
SUBDIVISION_CELLS = 100_000
SUBDIVISION_COEFFICIENTS = 5_000_000
BASIS_DEGREE = 120
MINVO_BITS = 2**20
SLEFE_BREAKPOINTS = 1_000
SLEFE_DIMENSION = 7
ENCLOSURE_PIECES = 100_000
ENCLOSURE_HALVINGS = 400
ENERGY_BITS = 4_096
SHAPE_FILE_BYTES = 2**30
REPEATED_BYTES = 2**25
ASSEMBLY_SOLIDS = 100_000
RHINO_SECONDS = 10
CONSTANT_TERMS = 2_000
LINE_BYTES = 2**22
CERTIFICATE_POINTS = 2_000_000
POLYLINE_POINTS = 2_000_000
PREDICATE_ROOTS = 10
EXPORT_STACK_BYTES = 2**18


def require(limit: str, size: int, what: str) -> None:
    """Raise `LimitError` if `size`, which is `what`, is above the limit of that name."""
    most = globals()[limit]
    if size > most:
        shown = f"{size:,}" if size < 10**18 else "more than 10^18"
        raise LimitError(f"{what} is {shown}, above the limit of {most:,} (exactgeo.limits.{limit})")


def require_memory(numbers: int, bits: int, what: str, *, overhead: int = 64) -> None:
    """Raise `LimitError` if `what`, which holds so many numbers of that length, would not fit in `WORKING_BYTES`.

    `overhead` is the bytes that go with each number, apart from its digits.
    """
    if (size := numbers * (overhead + bits // 8)) > WORKING_BYTES:
        require("WORKING_BYTES", size, f"the number of bytes that {what} could need")
