"""`python -m tests.benchmarks [GROUP ...]`, where a group is a module bench_GROUP with a `run()`."""

import importlib
import os
import platform
import sys
from pathlib import Path

from exactgeo.kernels.compilation import all_kernels

GROUPS = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main(groups):
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(GROUPS)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for _, load in all_kernels():  # Or the first calls would be interpreted. `first_answers` times those.
        load()
    for group in groups or GROUPS:
        print(f"\n== {group}", flush=True)
        importlib.import_module(f"tests.benchmarks.bench_{group}").run()


if __name__ == "__main__":
    main(sys.argv[1:])
