"""Compile every kernel into the cache, so that no later run waits for one. It is for CI and for images."""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.errors import InputError
from exactgeo.kernels.compilation import all_kernels


def configure(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(arguments: Namespace) -> int:
    seconds, folders = {}, set()
    for name, load in all_kernels():
        start = time.perf_counter()
        folders.add(load().stats.cache_path)
        seconds[name] = round(time.perf_counter() - start, 1)
        if None in folders:
            raise InputError("no cache can be written; set NUMBA_CACHE_DIR to a folder of your own")
    cache = ", ".join(sorted(folders))
    lines = (f"  {name}: {spent} s" for name, spent in seconds.items())
    common.show(arguments, {"cache": cache, "seconds": seconds}, f"{len(seconds)} kernels are in {cache}", *lines)
    return common.Exit.DONE
