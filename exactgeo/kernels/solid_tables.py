"""The layout of the tables that describe a solid's boundary to the kernels in `lifts`, `trimming` and `casting`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from exactgeo.kernels.patch_cells import Table

if TYPE_CHECKING:
    from numba.types import Type

# A cylinder is a cone of no slope. A sphere is a torus of no major radius, and a lemon one whose major radius is
# negative. A spline, a revolution and an extrusion are each a grid of patches.
PLANE, CONE, SPHERE, TORUS, PATCHES = range(5)

# A face's row. `SENSE` is 1 if the surface's normal points out of the material, and else -1; that normal is a plane's
# third axis, points away from the axis or the centre of a round surface, and is Su × Sv on patches. `SHELL` is 0, or
# counts the voids. The rows of `AXES` are a right-handed orthonormal frame. A cone's normal is `TILT`, which is its
# parts away from the axis and along it, and `RADIUS` is then the distance of its generators from the origin, along that
# normal. `SIZE` bounds the sum of the origin's length and the radii. `HEIGHTS` hold a cone's face.
KIND, SENSE, SHELL, ORIGIN, AXES, RADIUS, MAJOR, TILT, SIZE, HEIGHTS = 0, 1, 2, 3, 6, 15, 16, 17, 19, 20
# The multiplicity is `BASE` at a reference point. If the face `HAS_MARK`, that is within `MARK_ERROR` of `MARK`, and
# else it is beyond the surface. Its parameters on patches are `MARK_AT`, and its height on a torus `LEVEL`.
BASE, HAS_MARK, MARK, MARK_ERROR, MARK_AT, LEVEL = 22, 23, 24, 27, 28, 30
# The face's rows of `rims`, from one to before another; and the row before its heap in `rim_trees`, or -1.
RIMS, RIM_TREE = 31, 33
# Patch (i, j) of the `GRID` covers the parameters from i to i + 1 and from j to j + 1, and is the piece `FIRST_PATCH` +
# i rows + j. A closed direction has its count of patches in `PERIODS`, and an open one has 0.
FIRST_PATCH, GRID, PERIODS, FACE_LENGTH = 34, 35, 37, 39

# After a box's two corners, a row of `rim_trees` has its diagonal, and its rows of `rims`, from one to before another.
DIAGONAL, RUN, NODE_LENGTH = 6, 7, 9
# The most chords in a leaf of such a tree.
BLOCK = 8


class Tables(NamedTuple):
    """A tree is a heap of boxes from row 1 on, whose second half are the leaves."""

    nets: Table
    # The patches, the spans of the edges, and the vertices. See `chords`.
    pieces: Table
    # The chords of every tube, in the order of their tree's leaves.
    chords: Table
    chord_tree: Table
    faces: Table
    # One column: the elementary face at each leaf of their tree.
    face_leaves: Table
    face_tree: Table
    # The chords of each face's loops, in order.
    rims: Table
    rim_trees: Table
    # One column: the face of each patch.
    patch_faces: Table


class Scratch(NamedTuple):
    """Room for a stack of chords and for a net, and twice the unit in which their numbers are rounded."""

    stack: Table
    work: Table
    eps: float


def numba_types() -> tuple[Type, Type, Type]:
    """Return the types of a table, of `Tables` and of `Scratch`."""
    from numba import types

    table = types.float64[:, ::1]
    scratch = types.NamedTuple((table, table, types.float64), Scratch)
    return table, types.NamedUniTuple(table, len(Tables._fields), Tables), scratch
