"""A part's boundary, prepared for queries: its tubes, and its faces with their trimming, as the kernels' tables.

    boundary = boundary_of(part)         # built once; `boundary_of(part, k)` has only face k, and its edges
    boundary.tubes[k]                    # a `Tube`: what it is round, and its radius
    boundary.tables.chords, .chord_tree  # every tube's chords, with their sags, radii and `OWNER`s, in a box tree
    boundary.faces[f], boundary.boxes[f] # a `Face` of the part, and the corners of a box that holds it
    boundary.box                         # one that holds every face and tube

All lengths are the part's own. A point of a tube is within `SAG` + `RADIUS` of one of its chords, and a point of a
chord within `SAG` of the edge or its vertex; `kernels.chords.split` halves one. Faces are counted as in `faces`.

Questions go to an `Arithmetic`: `boundary.doubles`, which is a filter, or `boundary.at(bits)`, which declines less the
more bits it has. See `arithmetic` for those, and `membership` for the exact trimming test. A kernel may call
`kernels.trimming.multiplicity` itself.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from exactgeo.brep.arithmetic import Arithmetic, Doubles, Long
from exactgeo.brep.face_rows import MARGIN, ElementaryFace, farthest_from
from exactgeo.brep.gaps import gaps_of
from exactgeo.brep.orientation import settle_multiplicities
from exactgeo.brep.rational_forms import Grid, edge_spans, patch_grid, span_through
from exactgeo.brep.topology import Face, Part
from exactgeo.brep.tubes import Sides, Tube, ball_radius, sides_of, tube_radius
from exactgeo.errors import LimitError, blame
from exactgeo.kernels import chords, lifts
from exactgeo.kernels import solid_tables as columns
from exactgeo.kernels.box_tree import BoxTree, span_boxes, unions
from exactgeo.kernels.chords import AT_A, CHORD_LENGTH, ENDS, HOME, OWNER, RADIUS, RANGE, SAG, A, B
from exactgeo.kernels.patch_cells import FIRST_ROW, Table, U
from exactgeo.kernels.solid_tables import BLOCK, FACE_LENGTH, NODE_LENGTH, RIMS, Tables
from exactgeo.progress import counted
from exactgeo.queries.intersection.patch_tables import PieceTables, SurfaceTables, in_tree, piece_tables
from exactgeo.shapes.elementary.surfaces import Cylinder, ElementarySurface, Sphere, Torus
from exactgeo.shapes.elementary.swept import Revolution
from exactgeo.shapes.piecewise.rational import RationalPiece

Maker = Callable[[int], Sequence[RationalPiece]]

_DOUBLE_BITS = 53
# A face with no more chords than this needs no tree of them.
_FEW_CHORDS = 48
# Shares of a parameter's range that are in no special place.
_SHARES = (0.4137, 0.7391, 0.1583, 0.8713)
_EMPTY_TREE = np.array([[np.inf] * 3 + [-np.inf] * 3] * 2)
_REVERSED = np.arange(CHORD_LENGTH)
for _first, _second, _length in ((A, B, 3), (RANGE, RANGE + 1, 1), (ENDS, ENDS + 2, 2)):
    _REVERSED[_first : _second + _length] = np.roll(_REVERSED[_first : _second + _length], _length)


def boundary_of(part: Part, face: int | None = None) -> Boundary:
    """Return a part's boundary, or that of one face. Raise `InputError` if a face's loops bound no part of it."""
    indices = range(len(part.faces)) if face is None else [face]
    return part.derived((Boundary, face), lambda: Boundary(part, indices))


class Boundary:
    def __init__(self, part: Part, indices: Sequence[int]) -> None:
        self.part, self.indices, self.faces = part, indices, [part.faces[k] for k in indices]
        self.tubes: list[Tube] = []
        self.elementary: dict[int, ElementaryFace] = {}
        self.sides: dict[int, Sides] = {}
        # Each piece, and its place among those that a function gives at any precision.
        self.pieces: list[RationalPiece] = []
        self.sources: list[tuple[Maker, int]] = []
        self._long: dict[int, Long] = {}
        self._rows = np.zeros((len(indices), FACE_LENGTH))
        self._roots: list[tuple[float, ...]] = []
        self._grids: dict[int, Callable[[int], Grid]] = {}
        self._spans = {use.edge.name: use.edge for face in self.faces for use in face.uses}
        self._edge_spans = {
            name: edge_spans(edge, _DOUBLE_BITS) for name, edge in counted(self._spans.items(), "edges")
        }
        patch_faces = self._add_patches()
        self._add_edges()
        self._add_closures()
        nets, pieces, boxes = self._piece_tables()
        count, self.patches = len(patch_faces), None
        if count:
            self.patches = SurfaceTables(self.pieces[:count], PieceTables(nets, pieces[:count], boxes[:count]))  # type: ignore[arg-type]
        table = self._cut(nets, pieces)
        ordered, tree = in_tree(table, _boxes(table)) if len(table) else (table, _EMPTY_TREE)
        later, owners = np.zeros((0, 1)), np.array(patch_faces, float).reshape(-1, 1)
        self.tables = Tables(nets, pieces, ordered, tree, self._rows, later, later, later, later, owners)
        rims = [self._rims(face, table) for face in self.faces]
        self.elementary = {f: ElementaryFace(face, rims[f]) for f, face in enumerate(self.faces) if f not in self.sides}
        self.extent = max(abs(boxes).max(initial=0), abs(tree[1]).max() if len(table) else 0)
        self._add_faces(rims)
        apexes = settle_multiplicities(self)
        self.boxes = np.array([self._face_box(f, boxes, f in apexes) for f in range(len(self.faces))])
        every = np.vstack([self.boxes, tree[1:2]])
        self.box = np.concatenate([every[:, :3].min(axis=0), every[:, 3:].max(axis=0)])
        self.extent, own = float(max(self.extent, abs(self.box).max())), list(self.elementary)
        leaves = in_tree(np.array(own, float)[:, None], self.boxes[own]) if own else (np.zeros((1, 1)), _EMPTY_TREE)
        self.tables = self.tables._replace(face_leaves=leaves[0], face_tree=leaves[1])

    @property
    def doubles(self) -> Doubles:
        return Doubles(self)

    def at(self, bits: int) -> Arithmetic:
        if bits == _DOUBLE_BITS:
            return self.doubles
        if bits not in self._long:
            self._long[bits] = Long(self, bits)
        return self._long[bits]

    def rims(self, f: int) -> Table:
        """Return the chords of a face's loops."""
        return self.tables.rims[int(self._rows[f, RIMS]) : int(self._rows[f, RIMS + 1])]

    def faces_near(self, point: Sequence[float]) -> list[int]:
        """Return the faces whose boxes hold a rounded point."""
        return self._face_tree.meeting(point, point)

    def tubes_near(self, point: Sequence[float]) -> list[Tube]:
        """Return the tubes with a chord whose box holds a rounded point."""
        owners = self.tables.chords[self._chord_tree.meeting(point, point), OWNER]
        return [self.tubes[int(k)] for k in np.unique(owners)]

    @cached_property
    def _face_tree(self) -> BoxTree:
        return BoxTree(self.boxes.reshape(-1, 2, 3))

    @cached_property
    def _chord_tree(self) -> BoxTree:
        return BoxTree(_boxes(self.tables.chords).reshape(-1, 2, 3))

    def _add(self, make: Maker, pieces: Sequence[RationalPiece] | None = None) -> range:
        pieces, first = make(_DOUBLE_BITS) if pieces is None else pieces, len(self.pieces)
        self.pieces += pieces
        self.sources += [(make, k) for k in range(len(pieces))]
        return range(first, len(self.pieces))

    def _add_patches(self) -> list[int]:
        """Add the patches, which come first among the pieces, and return the face of each."""
        owners, closures = [], gaps_of(self.part).closures
        for f, face in counted(list(enumerate(self.faces)), "faces"):
            if isinstance(face.surface, ElementarySurface):
                continue
            self._grids[f] = make = partial(patch_grid, face.surface, self._hull(face))
            with blame(f"face {face.name}"):
                grid = make(_DOUBLE_BITS)
            own = [each for each in closures if each.face == self.indices[f]]
            self.sides[f] = sides_of(grid, own, isinstance(face.surface, Revolution))
            added = self._add(lambda bits, make=make: make(bits).patches, grid.patches)  # type: ignore[misc]
            periods = np.multiply(grid.counts, self.sides[f].closed)
            self._rows[f, columns.FIRST_PATCH : columns.PERIODS + 2] = added.start, *grid.counts, *periods
            self._rows[f, [columns.KIND, columns.SENSE]] = columns.PATCHES, 1 if face.outward else -1
            owners += [f] * len(added)
        return owners

    def _hull(self, face: Face) -> list[tuple[Fraction, ...]]:
        """Return points whose hull holds a swept face's loops."""
        if not hasattr(face.surface, "curve"):
            return []
        points = [point for use in face.uses for span in self._edge_spans[use.edge.name] for point in span.points]
        points += [loop.vertex.point for loop in face.loops if loop.vertex]
        return points or [face.surface.frame.origin]  # type: ignore[union-attr]

    def _add_tube(self, tube: Tube, spans: range, ends: Sequence[int] = (), sag: float = np.inf) -> None:
        """Add a chord for each span. They run between the two pieces `ends`, if those are given."""
        stops = [(ends[0] if ends else spans[0], 0), *((k, 1) for k in spans[:-1]), (ends[1] if ends else spans[-1], 1)]
        for span, start, end in zip(spans, stops, stops[1:]):
            self._roots.append((sag, tube.radius, span, 0, 1, len(self.tubes), *start, *end))
        self.tubes.append(tube)

    def _add_edges(self) -> None:
        part, gaps = self.part, gaps_of(self.part)
        widest: dict[str, tuple[float, str]] = {}
        for name, edge in self._spans.items():
            for vertex in (edge.start, edge.end):
                if (gap := gaps.edges[part.edge_index[name]]) > widest.get(vertex.name, (-1,))[0]:
                    widest[vertex.name] = gap, name
        corners = {}
        for name, (gap, widest_edge) in widest.items():
            index = part.vertex_index[name]
            corners[name] = self._add(lambda _, point=part.vertices[index].point: [span_through([(*point, 1)])])  # type: ignore[misc]
            if gap:
                self._add_tube(Tube("vertex", index, ball_radius(gap), widest_edge), corners[name])
        self._edge_tubes = {}
        for name, edge in self._spans.items():
            index, self._edge_tubes[name] = part.edge_index[name], len(self.tubes)
            spans = self._add(partial(edge_spans, edge), self._edge_spans[name])
            ends = [corners[vertex.name].start for vertex in (edge.start, edge.end)][:: 1 if edge.sense else -1]
            sag = min(_curvature_radius(part.faces[k]) for k in part.edge_faces[index]) / 16
            self._add_tube(Tube("edge", index, tube_radius(gaps.edges[index]), name), spans, ends, sag)

    def _add_closures(self) -> None:
        for f, sides in self.sides.items():
            for kind, gap, spans_of in sides.closures:
                if gap:
                    spans = self._add(lambda bits, f=f, spans_of=spans_of: spans_of(self._grids[f](bits)))  # type: ignore[misc]
                    self._add_tube(Tube(kind, self.indices[f], tube_radius(gap), None, self.faces[f].name), spans)

    def _piece_tables(self) -> PieceTables:
        if not self.pieces:
            return PieceTables(np.zeros((0, 4)), np.zeros((0, chords.LIGHTEST + 1)), np.zeros((0, 6)))
        if (found := piece_tables(self.pieces)) is None:
            raise LimitError(f"a coordinate or a weight of {self.part.name} is beyond the range from 2^-100 to 2^200")
        lightest = np.minimum.reduceat(found.nets[:, 3], found.pieces[:, FIRST_ROW].astype(np.intp))
        return found._replace(pieces=np.column_stack([found.pieces, lightest * (1 - 2.0**-30)]))

    def _cut(self, nets: Table, pieces: Table) -> Table:
        roots = np.zeros((len(self._roots), CHORD_LENGTH))
        roots[:, SAG : ENDS + 4] = np.array(self._roots).reshape(len(roots), ENDS + 4 - SAG)
        table: Table = chords.CUT.run(nets, pieces, roots)
        self._starts = np.searchsorted(table[:, OWNER], np.arange(len(self.tubes) + 1)).tolist()
        return table

    def _rims(self, face: Face, table: Table) -> Table:
        """Return the chords of a face's loops, with loops that are near each other together. `HOME` counts from 0."""
        loops = []
        for loop in (loop for loop in face.loops if loop.uses):
            runs = []
            for edge, forward in loop.uses:
                tube = self._edge_tubes[edge.name]
                run = table[self._starts[tube] : self._starts[tube + 1]]
                runs.append(run if forward == edge.sense else run[::-1, _REVERSED])
            loops.append(np.concatenate(runs))
        if len(loops) > 2:
            order = BoxTree([[loop[0, :3]] * 2 for loop in loops]).layout[0]
            loops = [loops[k] for k in order if k < len(loops)]
        rims, counts = np.concatenate([table[:0], *loops]), np.array(list(map(len, loops)), np.intp)
        rims[:, HOME] = np.repeat(np.cumsum(counts) - counts, counts)
        return rims

    def _add_faces(self, rims: list[Table]) -> None:
        """Lift the loops on patches, and fill in the faces' rows and the tables of their rims."""
        rows, trees, used = self._rows, [np.zeros((0, NODE_LENGTH))], 0
        voids = [(k + 1) * shell.is_void for k, shell in enumerate(self.part.shells) for _ in shell.faces]
        for f, own in enumerate(rims):
            if f in self.elementary:
                rows[f] = self.elementary[f].row
                self.elementary[f].row = rows[f]
            else:
                own = rims[f] = self._lifted(f, own)
            own[:, HOME] += used
            rows[f, RIMS : RIMS + 2], rows[f, columns.RIM_TREE] = (used, used + len(own)), -1
            rows[f, columns.SHELL] = voids[self.indices[f]]
            if f in self.elementary and len(own) > _FEW_CHORDS:
                rows[f, columns.RIM_TREE] = sum(map(len, trees))
                trees.append(_strip_tree(own, used))
            used += len(own)
        self.tables = self.tables._replace(rims=np.concatenate(rims), rim_trees=np.concatenate(trees))

    def _lifted(self, f: int, rims: Table) -> Table:
        """Return a face's rims with their parameters, and choose its reference point: beyond a border, if any."""
        row, sides = self._rows[f], self.sides[f]
        row[RIMS : RIMS + 2], counts = (0, len(rims)), row[columns.GRID : columns.GRID + 2]
        if len(rims):
            homes = rims[:, HOME]
            rims = lifts.LIFT_LOOPS.run(
                self.tables._replace(rims=rims), f, 128 * U * self.extent, self.doubles.scratch()
            )
            rims[:, HOME] = np.searchsorted(rims[:, HOME], rims[:, HOME]) if len(homes) else 0
        if sides.open:
            (axis, end), mark = sides.open[0], counts * _SHARES[0]
            mark[axis] = counts[axis] + 1 if end else -1
        else:
            marks = np.array([(u, v) for u in _SHARES for v in _SHARES])
            mark = counts * marks[farthest_from(marks, *[rims[:, AT_A : AT_A + 2] / counts] * 2)]
            piece, i, j = lifts.patch_at(self._rows, f, *mark)
            point = chords.placed_jet(*self.tables[:2], piece, mark[0] - i, mark[1] - j, self.doubles.scratch().work)[0]
            row[columns.HAS_MARK : columns.MARK_ERROR + 1] = 1, *point, MARGIN * self.extent
        row[columns.MARK_AT : columns.MARK_AT + 2] = mark
        return rims

    def _face_box(self, f: int, piece_boxes: Table, holds_apex: bool) -> Table:
        if f in self.elementary:
            return self.elementary[f].bound(self.rims(f), holds_apex)
        first, rows, count = map(int, self._rows[f, columns.FIRST_PATCH : columns.GRID + 2])
        own = piece_boxes[first : first + rows * count]
        return np.concatenate([own[:, :3].min(axis=0), own[:, 3:].max(axis=0)])


def _curvature_radius(face: Face) -> float:
    surface = face.surface
    if isinstance(surface, Cylinder | Sphere | Torus):
        return float(surface.minor if isinstance(surface, Torus) else surface.radius)
    return np.inf


def _boxes(table: Table) -> Table:
    """Return a box round each chord's part of its tube, which also holds the chord at any other precision."""
    a, b = table[:, A : A + 3], table[:, B : B + 3]
    pad = (table[:, [SAG]] + table[:, [RADIUS]]) * (1 + MARGIN) + MARGIN * np.maximum(abs(a), abs(b)).max(
        axis=1, keepdims=True, initial=0
    )
    return np.hstack([np.minimum(a, b) - pad, np.maximum(a, b) + pad])


def _strip_tree(rims: Table, first: int) -> Table:
    """Return the heap of boxes round runs of consecutive chords, which are the rows from `first` on."""
    starts = np.append(np.arange(0, 2 * len(rims), 2 * BLOCK), 2 * len(rims))
    levels = unions(span_boxes(_boxes(rims).reshape(-1, 3), starts))
    parts = []
    for level in (levels[0], *levels):
        ends = first + np.minimum(np.arange(len(level) + 1) * (BLOCK * len(levels[-1]) // len(level)), len(rims))
        diagonals = np.hypot.reduce(level[:, 1] - level[:, 0], axis=1) * (1 + MARGIN)
        parts.append(np.column_stack([level.reshape(-1, 6), diagonals, ends[:-1], ends[1:]]))
    return np.concatenate(parts)
