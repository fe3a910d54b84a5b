"""Rhino's 3dm.

A 3dm file's numbers are doubles, and are taken exactly. Shapes have the object's name; parts add `/face0`, `/edge0` or
a block member's name. Points, lines, polylines, arcs, polycurves, NURBS curves and surfaces, and block instances are
read. Hidden objects have a note, and those on layout pages are skipped. A face that is a NURBS surface is read whole,
with a note that it is untrimmed.

rhino3dm gives edges, planes, extrusions and surfaces of revolution only as B-splines that it computes in floating
point. They are skipped, unless `approximate=True`. Meshes, SubD and annotations are skipped.

rhino3dm does the parsing. The frame of each object and the checksums of curves and NURBS surfaces are checked first. An
object that fails, or that rhino3dm loses, is a fault. Damage elsewhere, as within a solid, a mesh or a table, can make
its native code hang or crash, so it runs in a child process, which is kept for the next file. A crash, or no progress
within `RHINO_SECONDS`, raises `InputError`.
"""
