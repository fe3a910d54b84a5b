"""The main job, on the command line: the exact sides of a million points against a patch, and a checked proof.

python examples/demo.py FOLDER [COUNT]
"""

import json
import subprocess
import sys
import time
from math import comb
from pathlib import Path

import numpy as np

import exactgeo as eg

MODEL = Path(__file__).with_name("fin.json")
CERTIFIED = 500


def hard_points(patch: eg.BezierPatch, count: int) -> np.ndarray:
    """Every other point is evaluated on the patch in doubles, so rounding decides its side. The rest fill its box."""
    random, net = np.random.default_rng(1), np.array(patch.points, float)
    u, v = ([comb(3, i) * t**i * (1 - t) ** (3 - i) for i in range(4)] for t in random.random((2, count)))
    points = np.einsum("in,jn,ijk->nk", u, v, net)
    points[1::2] = random.uniform(net.min((0, 1)), net.max((0, 1)), points[1::2].shape)
    return points


def exactgeo(*arguments: object) -> str:
    print("\n$ exactgeo", *arguments, flush=True)
    start = time.perf_counter()
    command = [sys.executable, "-m", "exactgeo", *map(str, arguments)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    print(f"{output.strip() if len(output) < 1000 else output[:70] + '...'}\n({time.perf_counter() - start:.1f} s)")
    return output


def main(folder: Path, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    everything, sample, proof = folder / "points.csv", folder / "sample.csv", folder / "certificate.json"
    print(f"Writing {count:,} points to {everything}, half of them within rounding of a bicubic patch.")
    points = hard_points(eg.read(MODEL).shapes["fin"], count)
    for path, rows in ((everything, points), (sample, points[:CERTIFIED])):
        np.savetxt(path, rows, "%.17g", ",", header="x,y,z", comments="")

    signs = json.loads(exactgeo("side", f"{MODEL}#fin", everything, "--json"))["signs"]
    print(f"{signs.count(1):,} positive, {signs.count(-1):,} negative, {signs.count(0):,} zero")
    exactgeo("side", f"{MODEL}#fin", sample, "--summary", "--certificate", proof)
    exactgeo("check", proof)
    if json.loads(proof.read_text())["claim"]["signs"] != signs[:CERTIFIED]:
        sys.exit("The certified signs differ from the first run's.")
    print("\nThe checked signs are the first of the full run's.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1_000_000)
