"""The layout of what the kernel in `distance` reads and returns. Importing this loads neither NumPy nor Numba."""

HEADER = 5
HULL, POLYNOMIAL, RATIONAL = range(3)

# `BOUNDED` says that the bounds settle the question, `MEET` that the shapes do, and `FULL` that more room might.
DECLINED, BOUNDED, MEET, FULL = range(4)

PLACES = 17


def answer_width(dimension: int) -> int:
    """Return the length of one answer.

    It holds a status and the two bounds. Then, for each side, the piece and two triples (low, width, share), which give
    its parameters low + width * share. At `PLACES` is a count of triples (vertex, vertex, share), which blend hulls.
    """
    return PLACES + 1 + 3 * max(dimension + 1, 4)
