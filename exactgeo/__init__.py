"""Exact geometry of curves and surfaces.

A public name is loaded when it is first used, so that a program loads only the modules that it needs.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from exactgeo import _moved
from exactgeo import limits as limits
from exactgeo._version import __version__ as __version__

_moved.install()

if _TYPE_CHECKING:
    from exactgeo import batch as batch
    from exactgeo import theorems as theorems
    from exactgeo._interface import *  # noqa: F403
else:
    _PACKAGES = ("batch", "theorems")
    _HOMES: dict[str, str] = {}

    def _homes() -> dict[str, str]:
        """Return each name's module. They are read from the text of `_interface`, which would import them all."""
        if not _HOMES:
            from importlib.util import find_spec

            spec: _Any = find_spec("exactgeo._interface")
            homes = {}
            for statement in (spec.loader.get_source(spec.name) or "").partition("\n__all__")[0].split("\nfrom ")[1:]:
                module, _, *names = statement.translate(dict.fromkeys(b"(),")).split()
                homes.update(dict.fromkeys(names, module))
            _HOMES.update(homes or dict.fromkeys(_import_module(spec.name).__all__, spec.name))
        return _HOMES

    def __getattr__(name: str) -> _Any:
        if name in _PACKAGES:
            return _import_module(f"exactgeo.{name}")
        if name == "__all__":
            return [*sorted(_homes()), *_PACKAGES, "limits"]
        if name not in _homes():
            raise AttributeError(f"module 'exactgeo' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(_homes()[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__getattr__("__all__")})
