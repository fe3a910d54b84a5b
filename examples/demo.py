"""The main job, on the command line: which of a million points are inside a STEP part. It also draws the answers.

python examples/demo.py FOLDER [COUNT]
"""

import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import exactgeo as eg

PART = Path(__file__).with_name("bracket.step")
BOX = (-16, -16, -2), (56, 16, 22)
BORE_RADIUS, HAIR = 6, 1e-9
COLOURS = {"outside": "#c8c8c8", "inside": "#d55e00"}
DRAWN_IN_SPACE, DRAWN_IN_SECTION = 5000, 60_000


def beside_the_bore(count: int, random: np.random.Generator) -> np.ndarray:
    """Return points that are by turns a hair into the bore's wall, and a hair short of it."""
    angles, heights = random.uniform(0, 2 * np.pi, count), random.uniform(1, 19, count)
    radii = BORE_RADIUS + np.resize([HAIR, -HAIR], count)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def exactgeo(*arguments: object) -> list[str]:
    """Run the command, show the start of what it prints, and return all its lines."""
    words = list(map(str, arguments))
    print("\n$ exactgeo", shlex.join(words), flush=True)
    start = time.perf_counter()
    lines = subprocess.check_output([sys.executable, "-m", "exactgeo", *words], text=True).splitlines()
    print(*lines[:4], *["..."] * (len(lines) > 4), f"({time.perf_counter() - start:.1f} s)", sep="\n")
    return lines


def draw(points: np.ndarray, locations: np.ndarray, path: Path) -> None:
    """Draw the part with some of the points that it holds, and beside it the points that are nearest to y = 0."""
    figure = Figure(figsize=(10, 2.7))
    space, section = figure.add_axes((0, 0, 0.4, 1), projection="3d"), figure.add_axes((0.46, 0.16, 0.53, 0.74))
    eg.plot(eg.read(PART).solids["bracket"], space)
    space.plot(*points[locations == "inside"][:DRAWN_IN_SPACE].T, ".", color=COLOURS["inside"], markersize=0.8)
    space.set_box_aspect(space.get_box_aspect(), zoom=1.6)
    space.set_axis_off()
    for artist in (*space.collections, *space.lines):
        artist.set_clip_on(False)
    nearest = np.argsort(abs(points[:, 1]))[:DRAWN_IN_SECTION]
    for location, colour in COLOURS.items():
        x, _, z = points[nearest][locations[nearest] == location].T
        section.plot(x, z, ".", color=colour, markersize=1, label=location)
    section.set(aspect="equal", xlim=(BOX[0][0], BOX[1][0]), ylim=(BOX[0][2], BOX[1][2]), xlabel="x", ylabel="z")
    section.set_title("The points nearest to the plane y = 0")
    section.legend(loc="upper right", markerscale=12, framealpha=1)
    figure.savefig(path, dpi=110)


def main(folder: Path, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table, picture, near = folder / "points.csv", folder / "bracket.png", count // 10
    print(f"Writing {count:,} points to {table}; the last {near:,} are {HAIR} from the wall of the bracket's bore.")
    random = np.random.default_rng(1)
    points = np.vstack([random.uniform(*BOX, (count - near, 3)), beside_the_bore(near, random)])
    np.savetxt(table, points, "%.17g", ",", header="x,y,z", comments="")

    print("The first run compiles the kernels, which takes most of its time.")
    locations = np.array(exactgeo("classify", PART, table))
    print(", ".join(f"{number:,} {name}" for name, number in zip(*np.unique(locations, return_counts=True))))
    if (locations[count - near :] != np.resize(["inside", "outside"], near)).any():
        sys.exit("A point beside the bore is on the wrong side of its wall.")
    print("Every point beside the bore is on the side where it was put.")

    for z in ("9.999999999999999999999999", "10", "10.000000000000000000000001"):
        exactgeo("classify", PART, f"20,0,{z}")

    draw(points[: count - near], locations[: count - near], picture)
    print(f"\nThe picture is {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1_000_000)
