"""Lengths beside svgpathtools, and queries on arcs beside those on their rounded copies. Each shape is new to both."""

import random
import statistics
import time

import svgpathtools

import exactgeo as eg
from tests.benchmarks.harness import report
from tests.support import SHARED

QUERIES = {
    "self_intersections": eg.self_intersections,
    "classify": lambda path: eg.classify(path, ("8.01", "7.03")),
    "area": lambda path: float(eg.area(path)),
}


def mean_seconds(function, inputs):
    start = time.process_time()
    for each in inputs:
        function(each)
    return (time.process_time() - start) / len(inputs)


def compare_lengths(case, turns):
    """Take turns, so that a change in the machine's speed falls on both alike."""
    times = [
        (
            mean_seconds(lambda path: eg.length(path).enclose(1e-12), ours),
            mean_seconds(lambda path: path.length(error=1e-12), theirs),
        )
        for ours, theirs in turns
    ]
    ours, theirs = (sum(column) / len(column) for column in zip(*times[1:]))
    report(f"length to 1e-12, {case}", ours, "svgpathtools", theirs, 1)


def compare_with_rounded(name, query, pairs, are_closed):
    """Ask about every closed path, and time those with irrational arcs. Any other error ends the benchmark."""
    closed, times, undecided = [pair for pair, is_closed in zip(pairs, are_closed) if is_closed], [], 0
    for exact, rounded in closed:
        try:
            times.append((mean_seconds(query, [exact]), mean_seconds(query, [rounded]), exact != rounded))
        except eg.UndecidedError:
            undecided += 1
    ours, theirs, _ = map(statistics.mean, zip(*[row for row in times if row[2]][1:]))
    report(f"{name}, an icon's path with arcs", ours, "its rounded copy", theirs, 0.2)
    verdict = "met" if undecided <= 0.02 * len(closed) else "MISSED"
    print(f"  decided for {len(closed) - undecided} of {len(closed)} closed paths; goal 98%: {verdict}")


def run():
    draw = random.Random(3)
    for case, command, count in (("a cubic", "c", 6), ("an elliptical arc", "a80 70 0 0 1 ", 2)):
        turns = [
            ["M0 0" + command + " ".join(f"{draw.uniform(-50, 50):.4f}" for _ in range(count)) for _ in range(100)]
            for _ in range(6)
        ]
        compare_lengths(case, [(list(map(eg.Path.from_svg, t)), list(map(svgpathtools.parse_path, t))) for t in turns])
    if not (files := sorted((SHARED / "files" / "icons").glob("*.svg"))):
        print("skipped: the icons are not there")
        return

    def paths(some, **options):
        return [shape for file in some for shape in eg.read(file, **options).shapes.values()]

    turns = [files[k::8] for k in range(8)]
    compare_lengths(
        "an icon's path", [(paths(t), [p for f in t for p in svgpathtools.Document(str(f)).paths()]) for t in turns]
    )
    are_closed = [path.is_closed for path in paths(files, approximate=True)]
    for name, query in QUERIES.items():
        compare_with_rounded(name, query, list(zip(paths(files), paths(files, approximate=True))), are_closed)
