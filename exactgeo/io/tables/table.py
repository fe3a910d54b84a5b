"""Tables of points as text: one point a row, or after transposing, one a column."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

from exactgeo.errors import InputError, quote
from exactgeo.io.tables import airfoils, transposed
from exactgeo.io.tables.blocks import Request, TextBlock
from exactgeo.io.tables.cells import is_comment
from exactgeo.io.tables.layout import find_layout
from exactgeo.io.tables.sources import read_head, read_line, read_lines

_BLOCK_CHARACTERS = 2**24
_TOTALS = ("total", "sum", "mean", "average", "gesamt")


def read(request: Request, head: list[str], stream: io.TextIOBase) -> Iterator[TextBlock]:
    """Yield the points of a table, whose first lines have been read from the stream into `head`."""
    if request.transpose or (not request.columns and transposed.has_axes_as_rows(head, request)):
        stream = io.StringIO(transposed.text([*head, *read_lines(stream)]))
        head, request = list(read_head(stream)), request._replace(name=f"{request.name}: transposed")
        try:
            yield from _blocks(request, head, stream)
        except InputError as error:
            raise type(error)(f"transposed: {error}") from None
    else:
        yield from _blocks(request, airfoils.without_heading(head, request), stream)


def _blocks(request: Request, head: list[str], stream: io.TextIOBase) -> Iterator[TextBlock]:
    layout = find_layout(head, request.dimension, request.columns, request.header, request.note, request.variables)
    reader = request.row_reader(layout)
    number, text = layout.first_row + 1, "".join(line + "\n" for line in head[layout.first_row :])
    while text := text + stream.read(_BLOCK_CHARACTERS) + read_line(stream):
        text = text if text.endswith("\n") else text + "\n"
        if layout.header[:2] == ("", "0"):  # pandas repeats its header when it appends to a file.
            text = re.sub(rf"(?m)^{re.escape(layout.delimiter.join(layout.header))}$", "", text)
        if layout.width > len(layout.columns):
            _refuse_totals(text.lower(), layout.delimiter, number)
        block = TextBlock(request.name, text, range(number, number + text.count("\n")), reader)
        yield block
        number, text = number + len(block), ""


def _refuse_totals(text: str, delimiter: str, first_number: int) -> None:
    """A spreadsheet's row of totals has numbers in all the right places, but it is no point."""
    edge = r"\s" if delimiter == " " else rf"[{delimiter}\n]"
    label = rf'(?:\A|(?<={edge})) *"?((?:grand |sub)?(?:{"|".join(_TOTALS)})(?:s|me)?):?"? *(?:{edge}|\Z)'
    for match in re.finditer(label, text) if any(word in text for word in _TOTALS) else ():
        if is_comment(text[text.rfind("\n", 0, match.start()) + 1 : match.end()]):
            continue
        number = first_number + text.count("\n", 0, match.start())
        raise InputError(f"line {number}: the label {quote(match[1])} suggests a summary; remove the row or rename it")
