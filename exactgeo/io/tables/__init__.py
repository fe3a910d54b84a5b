"""Files of points (tables, arrays and the vertices of meshes), and matrices as text.

- `.npy`: The rows of a two-dimensional array of floats or integers.
- OBJ: The `v` lines. A weight or a colour after z is ignored.
- OFF, text or binary: The vertices. Those of `4OFF` are divided by their last coordinate.
- PLY, text or binary: The properties x, y and z of the element `vertex`.
- PTS: After each scan's count, the first three numbers of that many rows.
- STL, text or binary: Three vertices for each facet, in order, so shared ones come again.
- Airfoils, in Selig's or Lednicer's format: The rows below the name and any counts.
- Any other text: The rows of a table.

A file that is cut short, or whose counts are wrong, is an error. A number in a binary file is its exact value.

**The rule for a table**, whose layout is found from its first 200 lines:

1. Each row is a point, from the first row of numbers on. If the rows are labelled x, y and z, each column is.
2. Lines of words above it are titles, a header, and a row of units. Empty rows, `#` comments and the header repeated
   are skipped.
3. If the header names the axes, those are the coordinates, in any order. `x`, `X (mm)`, `pos_x` and `x1` do; `dX` and
   `normal_x` do not. The header may be a comment.
4. If not, the columns of numbers are, apart from a first one that the header leaves unnamed or calls an id. So what
   pandas and R write needs no option.

The delimiter is a semicolon, tab, bar, comma or blanks. Cells may be quoted, but may not span lines. Numbers are
decimals, or fractions and hexadecimal floats, which are read more slowly. A comma is a decimal mark between semicolons,
and elsewhere once a number shows that it does not separate thousands.

Where two readings remain, these options settle it:

- `--columns 2,3,4`, `columns=`: Which columns are the coordinates, by name or by number from 1. It serves for every
  format. Without it: Too many columns of numbers are an error.
- `--header`, `header=True`: The first row is no point, even if it is numbers. Without it: `0,1,2` is a point, with a
  note.
- `--no-header`, `header=False`: No row names the columns. Without it: `,0,1,2` is a header, with a note unless an index
  is under it.
- `--transpose`, `transpose=True`: Each column is a point. The table is then read whole. Without it: Rows labelled as
  axes are transposed, with a note if the table is square.
- `--decimal-mark`, `decimal_mark=`: `point` or `comma`. Without it: `1,234` is an error if no other number shows the
  mark.

These stop the run with the line and the cause: a ragged row; a missing, NaN or misspelt coordinate; more or fewer
columns of numbers than axes; mixed decimal marks or separators of thousands; a row labelled as a total; a title that
lists the axes in another order; no points and no header. `numbers="double"` reads each number as the nearest double.
"""
