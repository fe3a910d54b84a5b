"""Exact geometry of curves and surfaces.

The public names are loaded when one is first used, so that a command loads only the modules that it needs.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from exactgeo import limits as limits

__version__ = "0.1.0"

if _TYPE_CHECKING:
    from exactgeo import batch as batch
    from exactgeo._interface import *  # noqa: F403
else:

    def _load() -> dict[str, object]:
        interface = _import_module("exactgeo._interface")
        globals().update({name: getattr(interface, name) for name in interface.__all__})
        globals()["__all__"] = [*interface.__all__, "batch", "limits"]
        return globals()

    def __getattr__(name: str) -> object:
        if name == "batch":  # It imports NumPy, which takes longer than all the rest.
            return _import_module("exactgeo.batch")
        if name not in _load():
            raise AttributeError(f"module 'exactgeo' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(_load())
