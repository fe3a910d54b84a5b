"""How a package above the queries, as `brep` is, makes them take its own kinds of shape. They never import it."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any, Protocol

_MODULES: dict[tuple[type, str], str] = {}


class Registered(Protocol):
    """A `Solid`, or one of its faces."""

    @property
    def name(self) -> str: ...


def register(kind: type, module: str, *queries: str) -> None:
    """Say that a module has a function for a kind under each query's name. It is imported when one is first called."""
    _MODULES.update({(kind, query): module for query in queries})


def handler(shape: object, query: str) -> Callable[..., Any] | None:
    """Return the function that answers a query for a shape, if its kind was registered."""
    module = _MODULES.get((type(shape), query))
    return None if module is None else getattr(import_module(module), query)


def pair_handler(a: object, b: object, query: str) -> Callable[..., Any] | None:
    """Return the function that answers a query for two arguments, if either is of a registered kind, or lists one."""
    if not _MODULES:
        return None
    first, second = (each[0] if type(each) in (list, tuple) and each else each for each in (a, b))  # type: ignore[index]
    return handler(first, query) or handler(second, query)
