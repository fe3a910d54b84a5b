"""The modules that released pickles name, and where their contents are now."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "algebra.algebraic": "algebra.reals.algebraic",
    "algebra.deferral": "algebra.reals.lazy",
    "algebra.interval": "algebra.reals.interval",
    "enclosures": "queries.enclosures",
    "enclosures.basis": "queries.enclosures.basis",
    "enclosures.classical": "queries.enclosures.classical",
    "enclosures.conversion": "queries.enclosures.conversion",
    "enclosures.minvo": "queries.enclosures.minvo",
    "implicit": "queries.implicit",
    "implicit.hypersurface": "queries.implicit.hypersurface",
    "proximity": "queries",
    "proximity.distance": "queries.distance",
    "proximity.distance.custom": "queries.distance.custom",
    "proximity.distance.hulls": "queries.distance.hulls",
}


class _Forwarder:
    """Imports an old name as an empty module that looks each attribute up in the new one."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self, is_package=True) if package == "exactgeo" and rest in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(f"exactgeo.{MOVED[module.__name__.partition('.')[2]]}")
        vars(module)["__getattr__"] = partial(getattr, home)


def install() -> None:
    sys.meta_path.append(_Forwarder())
