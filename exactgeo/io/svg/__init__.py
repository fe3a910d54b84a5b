"""SVG.

Coordinates are the user units of the outermost `svg`, with y downward. Its `viewBox` and `transform` are not applied,
and the page clips nothing; `.units` names the unit where the page's size makes it a pixel, a millimetre or the like.

- `line`: A `Bezier`, or a `Parametric`.
- `path`, `polyline`, `polygon`, `rect`, `circle`, `ellipse`: A `Path`, with a contour for each subpath. An open subpath
  stays open, even if it is filled.
- `transform`, inner `svg`, `symbol`, absolute lengths, percentages: Applied exactly.
- `fill-rule`: The path's `rule`: inherited, from `style`, or from a style sheet in the file by tag, class or id. A
  sheet that sets it by another selector puts a note on every shape.
- `use`: A copy with the `use`'s id. The members of a group are named `USE/MEMBER`.
- Hidden, unpainted, clipped, masked, filtered or animated shapes: Read whole and at rest, with a note in `.notes`. An
  inner `svg` or a `symbol` counts as clipping a shape whose control points or ellipses leave its viewport.
- Text, images, unused definitions, markers, clip paths, empty shapes, symbols with `refX`, lengths in `em`: Skipped.
- Transforms or geometry in CSS: Not applied. A `style` attribute with them skips its element; a style sheet that has
  them, or that hides or clips, puts a note on every shape. So do a linked style sheet and a script.

Strokes have no width. A path with an error in its data is skipped, where a browser would draw the part before it. Plain
XML entities are expanded; those that use other entities, or name another file, are refused.
"""
