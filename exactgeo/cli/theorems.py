"""Prove, check or refute the catalogue's theorems.

It exits with 0 if each came out as the catalogue says, which for a statement that is listed as false is refuted. A
false statement that is asked for by name exits with 1.

--size applies to each chosen theorem that has that size. --json prints a list, theorems, each with name, source,
statement, corrected and sizes, and unless listing, holds, status, summary and witness.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import Counter

from exactgeo.cli import common
from exactgeo.errors import InputError, quote
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="the theorems to verify; by default, all")
    parser.add_argument("--list", action="store_true", help="print the statements and their sizes, and verify nothing")
    parser.add_argument("--size", action="append", default=[], metavar="NAME=N", help="set a size, such as degree=5")


def run(arguments: Namespace) -> int:
    from exactgeo import theorems
    from exactgeo.theorems.catalogue import takes_size
    from exactgeo.theorems.outcome import in_words

    entries = list(map(theorems.describe, arguments.names or theorems.names()))
    sizes = dict(map(_read_size, arguments.size))
    if unknown := sorted(size for size in sizes if not any(takes_size(entry, size) for entry in entries)):
        raise InputError(f"--size: none of these theorems has a size {quote(unknown[0])}; --list shows their sizes")
    rows: list[Json] = []
    lines, is_false = [], False
    for entry in entries:
        own = {size: sizes.get(size, default) for size, default in entry.sizes.items()}
        row = {"name": entry.name, "source": entry.source, "statement": entry.statement, "corrected": entry.corrected}
        rows.append(row | {"sizes": own})
        if arguments.list:
            lines += [f"{entry.name} ({entry.source}){f': {in_words(own)}' * bool(own)}", f"  {entry.statement}"]
            continue
        outcome = theorems.verify(entry.name, **own)
        witness = None if outcome else {key: in_words(value) for key, value in outcome.witness.items()}
        rows[-1] |= {"holds": outcome.holds, "status": outcome.status, "summary": outcome.summary, "witness": witness}
        lines.append(f"{entry.name}: {outcome}")
        is_false |= not outcome if arguments.names else outcome.holds != (entry.corrected is None)
    if len(rows) > 1 and not arguments.list:
        lines.append(", ".join(f"{n} {status}" for status, n in Counter(row["status"] for row in rows).items()))
    common.show(arguments, {"theorems": rows}, *lines)
    return common.Exit.FALSE if is_false else common.Exit.DONE


def _read_size(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if not (value.isascii() and value.isdigit() and len(value) < 10):
        raise InputError(f"--size must be a name and a small whole number, such as degree=5, not {quote(text)}")
    return name, int(value)
