"""Libraries that only some formats need."""

from importlib import import_module
from types import ModuleType

from exactgeo.errors import missing_extra


def files_extra(module: str, what: str) -> ModuleType:
    """Import a module of the `files` extra, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise missing_extra(f"reading {what} needs {library}", "files") from None
