"""Open IPython, or Python's own prompt, with every public name loaded.

A file's model is `model`, and its shapes are `shapes`. If it holds one, or FILE#NAME names one, that is `shape`.
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from fractions import Fraction
from importlib.util import find_spec

import exactgeo
from exactgeo.cli import common


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("shape", metavar="FILE", nargs="?", help="a file of shapes, or FILE#NAME")
    parser.add_argument("--plain", action="store_true", help="use Python's own prompt, even if IPython is installed")
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    names: dict[str, object] = {"__name__": "__main__", "eg": exactgeo, "Fraction": Fraction}
    lines = [f"exactgeo {exactgeo.__version__}. Its names are loaded, and it is also `eg`. Ctrl-C stops a computation."]
    if arguments.shape is not None:
        model, shapes = common.select(arguments.shape, arguments)
        names |= {"model": model, "shapes": shapes}
        lines.append(f"`shapes` holds {len(shapes):,} from the file, and `model.skipped` lists {len(model.skipped):,}.")
        if len(shapes) == 1:
            names["shape"] = common.read_shape(arguments.shape, arguments)
            lines.append("The one shape is also `shape`.")
    names |= {name: getattr(exactgeo, name) for name in exactgeo.__all__}
    print("\n".join(lines))
    if arguments.plain or not sys.stdin.isatty() or find_spec("IPython") is None:
        _plain_prompt(names)
    else:
        from IPython import start_ipython

        start_ipython(["--no-banner", "--no-confirm-exit"], user_ns=names)
    return common.Exit.DONE


def _plain_prompt(names: dict[str, object]) -> None:
    import code

    with suppress(ImportError):
        import readline
        import rlcompleter

        readline.set_completer(rlcompleter.Completer(names).complete)
        readline.parse_and_bind("tab: complete")
    code.interact(banner="", local=names, exitmsg="")
