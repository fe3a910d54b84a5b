"""Run Normaliz, the independent oracle of the tests and the peer of the benchmark."""

import math
import shutil
import subprocess
import time
from fractions import Fraction

MISSING = None if shutil.which("normaliz") else "Normaliz is not installed: apt-get install normaliz"


def whole(row):
    scale = math.lcm(*(Fraction(x).denominator for x in row))
    return [int(x * scale) for x in row]


def run(folder, kind, rows, goals):
    """Solve one problem on one thread, leaving Normaliz's files in `folder`. Return the seconds it took."""
    lines = [f"amb_space {len(rows[0]) - 1}", f"{kind} {len(rows)}"]
    lines += [" ".join(map(str, whole(row))) for row in rows]
    (folder / "problem.in").write_text("\n".join([*lines, *goals, ""]))
    start = time.perf_counter()
    subprocess.run(["normaliz", "-x=1", "problem"], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def of_points(folder, points, *goals):
    return run(folder, "vertices", [(*point, 1) for point in points], goals)


def of_halfspaces(folder, A, b, *goals):
    return run(folder, "inhom_inequalities", [(*(-x for x in a), c) for a, c in zip(A, b)], goals)


def table(folder, title):
    """Return the rows that the output lists under a title."""
    for block in (folder / "problem.out").read_text().split("\n\n"):
        heading, *rows = block.strip().splitlines() or [""]
        if heading.partition(" ")[2].startswith(title) and heading.endswith(":"):
            return [tuple(map(int, row.split())) for row in rows]
    raise LookupError(title)


def vertices(folder):
    return sorted(tuple(Fraction(x, row[-1]) for x in row[:-1]) for row in table(folder, "vertices of polyhedron"))


def field(folder, name):
    """Return the text after a name on its line, or on the next if the name ends in a colon."""
    return (folder / "problem.out").read_text().partition(name)[2].strip().splitlines()[0]
