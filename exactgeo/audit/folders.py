"""Audits of files and of folders of them, on any executor."""

from __future__ import annotations

import hashlib
import math
import os
import tempfile
import traceback
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from exactgeo import limits
from exactgeo._version import __version__
from exactgeo.algebra.numbers import RationalLike, to_text
from exactgeo.audit.findings import OTHER, UNDECIDED, Audit, Finding, chosen_checks, tolerance
from exactgeo.audit.journal import Journal
from exactgeo.audit.models import audit_model
from exactgeo.audit.pictures import draw
from exactgeo.errors import ExactGeoError, InputError, quote
from exactgeo.io.files import PathLike, about_file, path_text
from exactgeo.io.formats import READ_SUFFIXES, read
from exactgeo.io.reading import number_reader
from exactgeo.jobs.child import WorkerTimeoutError, current_limits, in_child
from exactgeo.progress import progress
from exactgeo.results import Json

if TYPE_CHECKING:
    from exactgeo.jobs.executors import ExecutorLike


def audit_file(
    path: PathLike,
    *,
    numbers: str = "decimal",
    approximate: bool = False,
    checks: str | Iterable[str] | None = None,
    tol: RationalLike | None = None,
) -> Audit:
    """Read a file as `read` does, and audit it. A file that cannot be read raises `InputError`."""
    return _audit(path_text(path), path_text(path), numbers, approximate, True, chosen_checks(checks), tolerance(tol))


def audit_files(
    paths: PathLike | Iterable[PathLike],
    *,
    numbers: str = "decimal",
    approximate: bool = False,
    executor: ExecutorLike | None = None,
    output: PathLike | None = None,
    timeout: float | None = None,
    checks: str | Iterable[str] | None = None,
    tol: RationalLike | None = None,
) -> list[Audit]:
    """Audit files, and all the files of known formats under folders. A file that fails gives an audit with an `error`.

    `executor` is any `concurrent.futures.Executor`, or a Dask client. Each audit is added to `output` as it finishes,
    and a later call with the same `output` takes from it those whose files have not changed. A file that takes over
    `timeout` seconds is stopped, and is undecided.

    A folder is searched for the suffixes that `read` knows, with its subfolders and links, leaving out hidden names.
    Files are the unit of work, and come back in the same order whoever did them. A terminal shows progress.

    A Dask worker that has the same file at the same path reads it there; any other is sent the contents.

    A broken file costs only that file, and so does a process that dies: it is replaced, and the file is marked `fault`.
    A Dask worker runs each file in a child process for that reason, and if a whole worker is lost its files go to the
    others. A `ProcessPoolExecutor` cannot outlive a death, so the rest of the work then goes to as many processes of
    exactgeo's own.

    **Time.** `--timeout SECONDS` (or `timeout=`) stops the work on a file, reading included, after that long by the
    clock. Its audit is `undecided`, with one finding, which names no shapes, and `is_finished` is false. The other
    files go on.

    **Resuming.** `--output FILE` (or `output=`) gains a line as each file finishes: its audit's JSON, with `source`,
    `pictures` and `crc32`. Run the same command again, and it audits only the files that are missing there, that failed
    or ran out of time, or whose contents, options, limits or version of exactgeo have changed. The last line about a
    file is the one that counts. Without `--output`, a run that writes a report on several files keeps those lines in
    `REPORT.partial` until it ends, and resumes in the same way.
    """
    journal = None if output is None else path_text(output)
    files, _ = find_files([paths] if isinstance(paths, str | os.PathLike) else paths, excluded=[journal])
    with closing(Run(files, numbers, approximate, journal, timeout=timeout, checks=checks, tol=tol)) as run:
        run.work(executor)
        return list(run.audits())


def find_files(paths: Iterable[PathLike], excluded: Iterable[str | None] = ()) -> tuple[list[str], int]:
    """Return each file once, a folder's by name, and how many were passed over as hidden or of no known format."""
    found: dict[str, str] = {}
    passed_over, outputs = 0, {os.path.realpath(path) for path in excluded if path is not None}
    for given in map(path_text, paths):
        if not os.path.isdir(given):
            found.setdefault(_full_path(given), given)
            continue
        for path in _walk(given):
            name = os.path.basename(path)
            if os.path.realpath(path) in outputs:
                continue
            if os.path.isdir(path) or (name.lower().endswith(READ_SUFFIXES) and not name.startswith(".")):
                found.setdefault(_full_path(path), path)
            else:
                passed_over += 1
    return list(found.values()), passed_over


def _full_path(path: str) -> str:
    """Unlike `abspath`, this knows that "link/.." is not the folder that holds the link."""
    folder, name = os.path.split(path)
    return os.path.abspath(os.path.join(os.path.realpath(folder), name) if os.pardir in folder.split(os.sep) else path)


def _walk(folder: str) -> Iterator[str]:
    """Yield the files under a folder, and then the folders that cannot be listed, which must not pass unseen."""
    refused: list[OSError] = []
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refused.append, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:  # A link has led back.
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, name) for name in sorted(names))
    yield from (error.filename for error in refused)


class _Job(NamedTuple):
    """`source` holds all that the answer depends on. `contents` is for a worker that does not see the file."""

    name: str
    source: Json
    timeout: float | None
    contents: bytes | None = None


class Run:
    """Files, and the journal of their audits. `resumed` counts those that an earlier run had finished."""

    def __init__(
        self,
        files: Sequence[str],
        numbers: str,
        approximate: bool,
        output: str | None,
        *,
        pictures: bool = True,
        timeout: float | None = None,
        checks: str | Iterable[str] | None = None,
        tol: RationalLike | None = None,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
            raise InputError(f"timeout must be a positive number of seconds, not {quote(timeout)}")
        self._timeout = timeout
        number_reader(numbers)
        sizes = sorted(current_limits().items())
        self._options: Json = {"numbers": numbers, "approximate": bool(approximate), "pictures": pictures}
        allowed = tolerance(tol)
        self._options |= {"checks": list(chosen_checks(checks)), "tol": None if allowed is None else to_text(allowed)}
        self._options["limits"] = zlib.crc32(repr(sizes).encode())  # A higher one may decide what was undecided.
        self._files, self._journal, self.resumed = files, Journal(output), 0

    def close(self) -> None:
        self._journal.close()

    def work(self, executor: ExecutorLike | None) -> None:
        """Audit each file that the journal lacks. A worker that cannot see a file is then sent its contents."""
        from exactgeo.jobs.streaming import stream  # It brings `multiprocessing`, which no other query should pay for.

        unseen: list[_Job] = []
        with progress(len(self._files), "files") as advance:
            for jobs in (self._jobs(advance), self._with_contents(unseen, advance)):
                with closing(stream(_work, jobs, executor, ordered=False, failed=_failed)) as results:
                    for job, audit in results:
                        if audit is None:
                            unseen.append(job)
                        else:
                            self._journal.add(job.source, audit)
                            advance(1)

    def audits(self) -> Generator[Audit, None, None]:
        """Yield the audits in the order of the files, one at a time."""
        return (replace(self._journal.get(_full_path(name)), file=name) for name in self._files)

    def _jobs(self, advance: Callable[[int], object]) -> Iterator[_Job]:
        for name in self._files:
            source = {"path": _full_path(name), **self._options, "exactgeo": __version__}
            try:
                source["sha256"] = _digest(name)
            except InputError as error:
                self._journal.add(source, Audit(name, error=str(error)))
            else:
                if not self._journal.has(source):
                    yield _Job(name, source, self._timeout)
                    continue
                self.resumed += 1
            advance(1)

    def _with_contents(self, jobs: Iterable[_Job], advance: Callable[[int], object]) -> Iterator[_Job]:
        for job in jobs:
            try:
                with about_file(job.name), open(job.name, "rb") as file:
                    contents = file.read()
            except InputError as error:
                self._journal.add(job.source, Audit(job.name, error=str(error)))
                advance(1)
            else:
                source = {**job.source, "sha256": hashlib.sha256(contents).hexdigest()}
                yield job._replace(source=source, contents=contents)


def _digest(name: str) -> str:
    with about_file(name):
        if os.path.isdir(name):
            os.listdir(name)
        if os.path.exists(name) and not os.path.isfile(name):
            raise InputError("it is not an ordinary file")
        with open(name, "rb") as file:
            limits.require("SHAPE_FILE_BYTES", os.fstat(file.fileno()).st_size, "the file's size in bytes")
            return hashlib.file_digest(file, "sha256").hexdigest()


def _work(job: _Job) -> tuple[_Job, Audit | None]:
    """Audit a file, or return `None` if this machine does not have the same one at its path."""
    if job.source["exactgeo"] != __version__:
        raise ExactGeoError(f"the worker has exactgeo {__version__}; install {job.source['exactgeo']} there")
    path = job.source["path"]
    if job.contents is None:
        audit = _audit_in_time(path, job) if _is_here(job.source) else None
        return job, audit if audit and _is_here(job.source) else None  # It may have been saved again meanwhile.
    with tempfile.TemporaryDirectory() as folder:
        with open(copy := os.path.join(folder, os.path.basename(path)), "wb") as file:
            file.write(job.contents)
        return job._replace(contents=None), _audit_in_time(copy, job)


def _audit_in_time(path: str, job: _Job) -> Audit:
    options = [job.source[key] for key in ("numbers", "approximate", "pictures", "checks", "tol")]
    if job.timeout is None:
        return _audit(path, job.name, *options)
    try:
        return in_child(_audit, path, job.name, *options, timeout=job.timeout)
    except WorkerTimeoutError:
        stopped = Finding(OTHER, (), UNDECIDED, f"the audit was stopped at its timeout of {job.timeout:g} seconds")
        return Audit(job.name, (stopped,))


def _is_here(source: Json) -> bool:
    with suppress(InputError):
        return bool(_digest(source["path"]) == source["sha256"])
    return False


def _audit(
    path: str,
    name: str,
    numbers: str,
    approximate: bool,
    pictures: bool,
    checks: Sequence[str],
    tol: RationalLike | None,
) -> Audit:
    try:
        model = read(path, numbers=numbers, approximate=approximate)
    except ExactGeoError as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"{name}: {str(error).removeprefix(f'{path}: ')}") from None
    audit = replace(audit_model(model, checks=checks, tol=tol), file=name)
    return replace(audit, _pictures=draw(model, audit)) if pictures else audit


def _failed(job: _Job, error: Exception) -> tuple[_Job, Audit | None]:
    is_ours = not isinstance(error, InputError)
    words = str(error) if isinstance(error, ExactGeoError) else traceback.format_exception_only(error)[0].strip()
    return job, Audit(job.name, error=f"{job.name}: {words.removeprefix(f'{job.name}: ')}", _is_our_fault=is_ours)
