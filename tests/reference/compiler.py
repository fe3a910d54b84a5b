"""Compiling C for the tests, which skip without a compiler or GMP."""

import shutil
import subprocess
from functools import cache

import pytest

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]


def attempt(compiler, *arguments, source):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    language = "c++" if compiler.endswith("++") else "c"
    command = [compiler, "-x", language, "-", *map(str, arguments)]
    return subprocess.run(command, input=source, capture_output=True, text=True, timeout=120)


def build(compiler, *arguments, source):
    result = attempt(compiler, *arguments, source=source)
    assert result.returncode == 0, result.stderr


@cache
def has_gmp():
    return attempt("gcc", "-fsyntax-only", source="#include <gmp.h>\n").returncode == 0


@cache
def predefines(flag, macro):
    return macro in attempt("gcc", flag, "-dM", "-E", source="").stdout
