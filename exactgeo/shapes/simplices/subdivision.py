"""A polynomial's coefficients on every cell of the standard triangulation, by the cells' maps."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement, product

from exactgeo import limits
from exactgeo.algebra.polynomials.bernstein import Row
from exactgeo.errors import InputError, quote
from exactgeo.shapes.simplices.casteljau import Index, Lattice
from exactgeo.shapes.triangulation import StandardTriangulation, across, combined, corners_of


def subdivide(
    lattice: Lattice, columns: Sequence[Row], cells: StandardTriangulation, method: str
) -> tuple[dict[Index, list[Row]], int]:
    """Return each cell's columns, and the factor by which they are too large."""
    if method not in ("walk", "averaging"):
        raise InputError(f"method must be walk or averaging, not {quote(method)}")
    if method == "averaging" and cells.k != 2:
        raise InputError("averaging halves the edges, so it needs k = 2")
    total = len(cells) * lattice.size * len(columns)
    limits.require("SUBDIVISION_COEFFICIENTS", total, "the number of coefficients on all the cells")
    lattice.require_bits(lattice.degree * (cells.k - 1).bit_length(), len(cells) * len(columns))
    parts = [_by_walking(lattice, c, cells.k) if method == "walk" else _by_averaging(lattice, c) for c in columns]
    return {cell: [part[cell] for part in parts] for cell in parts[0]}, cells.k**lattice.degree


def _by_averaging(lattice: Lattice, values: Row) -> dict[Index, Row]:
    """Halve the edges by Theorem 4.2 of Goodman and Peters.

    The averages E_i + E_j that one cell applies have i and j ascending together. Such a product is known by how
    often it uses each vertex, so neighbouring cells share it. With the uses in a sorted list of length 2r, its
    factors pair place n with place n + r.
    """
    vertices = range(lattice.dimension + 1)
    products: dict[Index, Row] = {(): values}
    for r in range(1, lattice.degree + 1):
        level = lattice.lower(r - 1)
        products = {
            uses: level.step(products[uses[1:r] + uses[r + 1 :]], [(v == uses[0]) + (v == uses[r]) for v in vertices])
            for uses in combinations_with_replacement(vertices, 2 * r)
        }
    fine = {tuple(map(uses.count, vertices)): value for uses, (value,) in products.items()}
    cells = {each: corners_of(each, 2) for each in product((1, 2), repeat=lattice.dimension)}
    return {each: [fine[combined(index, corners)] for index in lattice.indices] for each, corners in cells.items()}


def _by_walking(lattice: Lattice, values: Row, k: int) -> dict[Index, Row]:
    """Cut the edges in k.

    Start from the cell at vertex 0. A neighbour has one other vertex, which completes the parallelogram with the old
    one and the two next to it. So each cell costs one run of de Casteljau's algorithm, with weights 1, -1, 1.
    """
    m = lattice.dimension
    for vertex in range(1, m + 1):
        values = lattice.move(values, vertex, [k - 1] + [int(v == vertex) for v in range(1, m + 1)])
    spare = k ** (lattice.degree * (m - 1))  # A coefficient takes only `degree` steps in all, so this divides.
    values = [value // spare if type(value) is int else value / spare for value in values]
    rotations = {0: (*range(1, m + 1), 0), m: (m, *range(m))}
    parts, reached = {(k,) * m: values}, [(k,) * m]
    for cell in reached:
        for opposite in range(m + 1):
            other = across(cell, opposite, k)
            if other is not None and other not in parts:
                weights = [0] * (m + 1)
                for offset, weight in ((-1, 1), (0, -1), (1, 1)):
                    weights[(opposite + offset) % (m + 1)] += weight
                moved = lattice.move(parts[cell], opposite, weights)
                parts[other] = lattice.face(moved, rotations[opposite]) if opposite in rotations else moved
                reached.append(other)
    return parts
