"""The command line: arguments in, text or JSON out.

With `--json`, the commands print these keys:

- `side SHAPE POINTS`: `{"signs": [1, 0, -1]}`.
- `implicitize SHAPE`: A `hypersurface`, which serves as a `SHAPE`.
- `locate SHAPE POINT`: `found`, `finite`, `parameters`.
- `ray SHAPE ORIGIN DIRECTION`: `finite`, `hits` and with `--bounded` `overlaps`; or `hit`.
- `ray PART.step ORIGIN DIRECTION`: The same, with each hit's `solid`, `face` and `edge`.
- `ray SHAPE RAYS`: `rays`, or `bounds`.
- `intersect SHAPE [OTHER]`: `crossings`, `overlaps`.
- `intersect SURFACE [SURFACE]`: `is_complete`, `branches`, `points`, `overlaps`, `unresolved`, `tol`.
- `regular SHAPE`: `holds`, `witness`.
- `judge A B`: `status`, `deviation`, `curves`, `branches`, `points`.
- `nearest SHAPE POINT`: `squared_distance`, `parameters`, `points`, `intervals`.
- `classify PART.step POINTS`: `location`, `direction`, `crossings`, or `edge` and `face`; for a file, `locations`; in
  an assembly also `solids`.
- `classify SHAPE POINTS`: `location`, `winding`; for a file, `locations`, `windings`.
- `measure SHAPE`: `box`, `length`, `area`, `missing`; or `shapes`.
- `join SHAPE`: `path`, `closed`, `bridges`.
- `distance PART.step POINT --signed`: `sign`, `lower`, `upper`, `solid`, `face`, `edge`, `point`.
- `distance SHAPE POINTS --signed`: `signs`, `lower`, `upper`.
- `distance A B`: `lower`, `upper`, `points`, `parameters`, `names`.
- `clearance A B`: `separated`, `by`, `witness`.
- `clearance ASSEMBLY.step`: `separated`, `by`, `counts`, `pairs`. `separated` is `null` if pairs only touch
  within their gaps. A pair's `status` of `touch` does not exclude an overlap.
- `hausdorff A B`: `lower`, `upper`, `directed`, `farthest`, `points`, `parameters`, `names`.
- `fit POINTS --degree N`: A `hypersurface`, or `approximate`, `polynomial`, `residual`, `distance`.
- `matrix SHAPE`: `columns`, `rank`, `corank`, `polytope` and the answers.
- `decompose SHAPE`: `decomposable`, `summands`.
- `domain SHAPE INDEX`: `empty`, `measure`, `inner`, `outer` and more.
- `inflections SHAPE`: `inflections`, `cusps` and more.
- `prove CLAIM`: `statement`, `given`, `holds`, `witness`, `method`, `summary`; or `symbol`, `intervals`.
- `prove STATEMENT POLYNOMIAL`: `statement`, `holds`, `witness`; or `of`, `lower`, `upper`, `point`.
- `theorems`: `theorems`.
- `minvo DEGREE`: `degree`, `interval`, `optimality`, `gap`, `matrix`.
- `enclose SHAPE`: `enclosures`.
- `audit FILE...`: `status`, `solids`, `seams`, `counts`, `findings`; or `audits` and totals.
- `vectors KIND`: The same as without.
- `grade VECTORS ANSWERS`: `passed`, `total`, `families`, `failures`, `least_margin`.
- `export SHAPE --name NAME`: `name`, `header`.
- `predicate FORMULA`: `signs`; or `variables` with `bound`, `counterexample` or `header`.
- `info SHAPE`: `shapes`; and `solids`, `units`, `uncertainty`, `skipped`, `rounded` if it has them.
- `convert SHAPE OUTPUT`: `written`, `skipped`, `rounded`.
- `check FILE`: `proved`, with `claim` and `assumptions`, or `reason`.
- `compile`: `cache`, `seconds`.

The `lower` and `upper` of `measure` are within `--tol`. A measure that a shape lacks, as an open curve does an area, is
`null`, with the reason under `missing`. In an assembly, `distance --signed` is from the solid that holds the point most
deeply, or else from the nearest. Text shows a fraction exactly, at least up to 150 digits in its denominator, and any
other number by its first 17 digits.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
import traceback
import unicodedata
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from exactgeo import __version__
from exactgeo.cli.common import Exit, say
from exactgeo.cli.watchdog import watched
from exactgeo.errors import InputError, UndecidedError

# Each names a module here, which has a docstring, `configure(parser)` and `run(arguments)`.
COMMANDS = (
    "side",
    "implicitize",
    "locate",
    "ray",
    "intersect",
    "regular",
    "judge",
    "nearest",
    "classify",
    "measure",
    "join",
    "distance",
    "clearance",
    "hausdorff",
    "fit",
    "matrix",
    "decompose",
    "domain",
    "inflections",
    "prove",
    "theorems",
    "minvo",
    "enclose",
    "audit",
    "info",
    "convert",
    "vectors",
    "grade",
    "export",
    "predicate",
    "shell",
    "check",
    "compile",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    words = sys.argv[1:] if argv is None else list(argv)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict" and argv is None:
        sys.stdout.reconfigure(errors="backslashreplace")
    # Only help, or a misspelt command, needs every command's module.
    arguments = _parser(words[:1] if words and words[0] in COMMANDS else COMMANDS).parse_args(words)
    # At a prompt, Ctrl-C must not end the session. Nor may a clock run while points are being typed.
    is_watched = argv is None and words[0] != "shell"
    try:
        with watched(clock="-" not in words or not os.isatty(0)) if is_watched else nullcontext():
            code: int = arguments.run(arguments)
            sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), Exit.BAD_INPUT)
    except UndecidedError as error:
        return _fail(f"undecided: {error}", Exit.UNDECIDED)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("there is not enough memory for this input", Exit.BAD_INPUT)
    except OSError as error:  # Files raise InputError, so this is standard output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python would flush it again at exit.
        return 141 if isinstance(error, BrokenPipeError) else _fail(f"cannot write: {error}", Exit.BAD_INPUT)
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # Numba wraps one that comes while a kernel returns.
            return _fail("interrupted", 130)
        traceback.print_exc()
        return _fail("this is a fault in exactgeo, not in your input; please report it", Exit.FAULT)
    return int(code)


def _fail(message: str, code: int) -> int:
    say(message)
    return int(code)


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        """Write "Bezier" without its accent where the terminal's encoding has none."""
        text, encoding = super().format_help(), getattr(sys.stdout, "encoding", None) or "utf-8"
        letters = (c if c.encode(encoding, "ignore") else unicodedata.normalize("NFKD", c)[0] for c in text)
        return "".join(letters).encode(encoding, "backslashreplace").decode(encoding)


def _parser(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="exactgeo",
        description="Exact geometry of curves, surfaces and solids.",
        epilog="Exit codes: 0 done or true, 1 false or rejected, 2 bad input, 3 undecided, 4 a fault of ours.",
    )
    parser.add_argument("--version", action="version", version=f"exactgeo {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in names:
        module = import_module(f"{__name__}.{name}")
        text = module.__doc__ or ""
        # An abbreviation that works today could become ambiguous when a flag is added.
        command = commands.add_parser(name, help=text.partition("\n")[0], description=text, allow_abbrev=False)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.set_defaults(run=module.run)
    return parser
