"""Timing and reporting, shared by the benchmarks."""

import statistics
import time


def seconds(function, *arguments):
    """Return the wall time of one call, and its result."""
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def median_seconds(function, inputs):
    """Return the median time over `inputs`. Each is used once, so that no cache has seen it."""
    return statistics.median(seconds(function, each)[0] for each in inputs)


def duration(time):
    unit, scale = next(
        (u, s) for u, s in [("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)] if time * s >= 1 or u == "ns"
    )
    return f"{time * scale:.3g} {unit}"


def report(case, ours, peer, theirs, goal=None, *, stopped=False):
    """Print how many times faster we are. `stopped` says that the peer was stopped after `theirs` seconds."""
    ratio, over = theirs / ours, ">" if stopped else ""
    verdict = "" if goal is None else f"goal {goal:.3g}x: {'met' if ratio >= goal else 'MISSED'}"
    shown = f"{over}{ratio:,.0f}x" if ratio >= 100 else f"{over}{ratio:.3g}x"
    print(
        f"{case:<44} {duration(ours):>9}   {peer:<22} {over + duration(theirs):>10} {shown:>9}   {verdict}",
        flush=True,
    )
