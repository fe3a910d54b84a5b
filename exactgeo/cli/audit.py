"""Audit whole models: watertight solids, regularity, self-crossings, continuity, seams, and vertices.

Each claim is proved, or refuted with a witness. The exit code is that of the gravest file.
"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing, suppress
from typing import TYPE_CHECKING

from exactgeo.audit.findings import CHECKS
from exactgeo.cli import common, workers
from exactgeo.cli.common import Exit, printable
from exactgeo.errors import InputError
from exactgeo.io.files import write_whole

if TYPE_CHECKING:
    from exactgeo.audit.folders import Run

_EXITS = {
    "passed": Exit.DONE,
    "refuted": Exit.FALSE,
    "unreadable": Exit.BAD_INPUT,
    "undecided": Exit.UNDECIDED,
    "fault": Exit.FAULT,
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE", help="a file, or a folder to search for files")
    common.add_reading(parser)
    parser.add_argument("--checks", metavar="A,B", help=f"run only these, of {', '.join(CHECKS)}")
    parser.add_argument(
        "--tol",
        metavar="LENGTH",
        help="how far edges and vertices may be from their faces, in the file's unit; by default its uncertainty",
    )
    parser.add_argument("--html", metavar="FILE", help="write one self-contained report with pictures")
    parser.add_argument("--csv", metavar="FILE", help="write a table with a row for each finding")
    parser.add_argument(
        "--output",
        metavar="FILE",
        help="add a line of JSON as each file finishes; a later run resumes from it, and redoes what has changed",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="stop the work on any file after this long, and call it undecided",
    )
    workers.add_workers(parser)


def run(arguments: Namespace) -> int:
    from exactgeo.audit.folders import Run, find_files
    from exactgeo.audit.reports import WRITERS

    reports = {suffix: path for suffix in (".html", ".csv") if (path := getattr(arguments, suffix[1:])) is not None}
    is_single = len(arguments.paths) == 1 and not os.path.isdir(arguments.paths[0])
    journal = arguments.output
    if journal is not None and journal.lower().endswith((".html", ".csv")):
        raise InputError("--output holds lines of JSON, from which a run resumes; use --html or --csv for a report")
    if journal is None and not is_single:  # A report is written whole, so the work so far is kept beside it.
        journal = next((f"{path}.partial" for path in reports.values() if not path.startswith("/dev/")), None)
    files, passed_over = find_files(arguments.paths, excluded=[journal, "/dev/stdout"])
    common.check_outputs(arguments, *reports.values(), journal, inputs=tuple(files))
    if not files:
        raise InputError(f"there is no file of a known format in {', '.join(arguments.paths)}")
    pictures = journal is not None or ".html" in reports
    with (
        workers.open_executor(arguments, isolate=not is_single and arguments.timeout is None) as executor,
        closing(
            Run(
                files,
                arguments.numbers,
                arguments.approximate,
                journal,
                pictures=pictures,
                timeout=arguments.timeout,
                checks=arguments.checks,
                tol=arguments.tol,
            )
        ) as work,
    ):
        try:
            work.work(executor)
        except (KeyboardInterrupt, InputError):
            if journal is not None:
                common.say(f"the work so far is in {journal}; run the same command again to resume")
            raise
        if work.resumed:
            common.say(f"resumed: {work.resumed:,} of {len(files):,} were already in {journal}")
        if passed_over:
            common.say(f"files passed over, as hidden or of no known format: {passed_over:,}")
        if is_single and (audit := next(work.audits())).error is not None:
            common.say(audit.error)
            return _EXITS[audit.status]
        for suffix, path in reports.items():
            write_whole(path, WRITERS[suffix](work.audits))
        status = _show_one(arguments, work) if is_single else _show_many(arguments, work)
    if journal is not None and arguments.output is None:
        with suppress(OSError):
            os.remove(journal)
    return _EXITS[status]


def _show_one(arguments: Namespace, work: Run) -> str:
    from exactgeo.audit import summary

    audit = next(work.audits())
    print(json.dumps(audit.to_json()) if arguments.json else "\n".join(map(printable, summary.lines(audit))))
    return audit.status


def _show_many(arguments: Namespace, work: Run) -> str:
    from exactgeo.audit import summary
    from exactgeo.audit.reports import json_parts

    totals = summary.Totals()
    for audit in work.audits():
        totals.add(audit)
        if not arguments.json:
            print(printable(f"{audit.status:<10}  {audit.file}: {summary.headline(audit)}"))
    if arguments.json:
        sys.stdout.writelines(json_parts(work.audits))
    else:
        print("", totals, *summary.table(totals.counts), sep="\n")
    return totals.status
