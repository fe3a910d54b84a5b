"""A matrix of doubles as text for other programs. Each number is the shortest decimal that reads back to it."""

from __future__ import annotations

from collections.abc import Sequence

LANGUAGES = ("csv", "c", "numpy", "matlab")


def source_lines(rows: Sequence[Sequence[float]], language: str, name: str, comment: str) -> list[str]:
    """Return the lines that define the matrix as `name`. CSV has neither a name nor a comment."""
    texts = [", ".join(map(repr, row)) for row in rows]
    if language == "csv":
        return [text.replace(" ", "") for text in texts]
    if language == "c":
        opening = f"static const double {name}[{len(rows)}][{len(rows[0])}] = {{"
        return [f"/* {comment} */", opening, *(f"    {{{text}}}," for text in texts), "};"]
    if language == "numpy":
        opening = f"{name} = np.array(["
        return ["import numpy as np", "", f"# {comment}", opening, *(f"    [{text}]," for text in texts), "])"]
    return [f"% {comment}", f"{name} = [", *(f"    {text};" for text in texts), "];"]
