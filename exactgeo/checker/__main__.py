"""`python -m checker FILE` exits 0 if proved, 1 if rejected, 2 if unreadable and 3 if there are assumptions."""

import argparse
import sys
from pathlib import Path

from . import verify
from .fields import Rejected, load


def main() -> int:
    parser = argparse.ArgumentParser(prog="checker", description="Check an exactgeo certificate.")
    parser.add_argument("file", type=Path)
    parser.add_argument("--allow-assumptions", action="store_true")
    arguments = parser.parse_args()
    try:
        certificate = load(arguments.file.read_bytes())
    except (OSError, Rejected) as error:
        print(f"cannot read {arguments.file}: {error}", file=sys.stderr)
        return 2
    try:
        claim, assumptions = verify(certificate)
    except Rejected as error:
        print(f"rejected: {error}")
        return 1
    print(f"proved: {claim}", *(f"assuming: {each}" for each in assumptions), sep="\n")
    return 3 if assumptions and not arguments.allow_assumptions else 0


if __name__ == "__main__":
    sys.exit(main())
