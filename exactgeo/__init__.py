"""Exact geometry of curves and surfaces.

The public names are listed in `__init__.pyi`. Each is loaded when it is first used, so that a program loads only the
modules that it needs.
"""

import lazy_loader as _lazy_loader

from exactgeo._moved import install as _forward_old_modules
from exactgeo._version import __version__ as __version__

_forward_old_modules()
_load, _, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    value = globals()[name] = _load(name)  # Kept, since a look-up costs a tenth of the quickest query.
    return value


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})
