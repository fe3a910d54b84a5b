"""The public interface as data: names, signatures, members and flags."""

import argparse
import inspect
from enum import Enum

import exactgeo as eg
from exactgeo import cli
from tests.release.samples import results


def parameters(function):
    """List [name, kind, default], with no default written as None and any other as its repr."""
    try:
        given = inspect.signature(function).parameters.values()
    except ValueError:  # A built-in constructor.
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).partition(" at 0x")[0]]
        for p in given
        if not p.name.startswith("_")
    ]


def members(kind):
    """Map each public member and operator to its parameters, or to None if it is no method."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("exactgeo")]
    names = {name for base in ours for name in (*vars(base), *getattr(base, "__dataclass_fields__", ()))}
    operators = {"add", "sub", "mul", "truediv", "pow", "neg", "call", "contains", "getitem", "len", "iter", "float"}
    public = sorted(name for name in names if not name.startswith("_") or name.strip("_") in operators)
    return {name: parameters(member) if callable(member := getattr(kind, name, None)) else None for name in public}


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)} if inspect.isfunction(thing) else {}
    constructor = [] if issubclass(thing, Enum) else parameters(thing)
    return {"parameters": constructor, "members": members(thing)}


def names():
    listed = {name: getattr(eg, name) for name in eg.__all__}
    for package in ("batch", "theorems"):
        listed |= {f"{package}.{name}": getattr(listed[package], name) for name in listed[package].__all__}
    listed |= {f"limits.{name}": value for name, value in vars(eg.limits).items() if name.isupper()}
    return {name: describe(thing) for name, thing in sorted(listed.items())}


def result_members():
    return {name: {"members": members(type(result))} for name, result in results().items()}


def flags():
    """Map each command's arguments to their default, their choices and how many words they take."""
    (commands,) = (a for a in cli._parser(cli.COMMANDS)._actions if isinstance(a, argparse._SubParsersAction))
    return {
        command: {
            word: {"default": repr(a.default), "choices": a.choices and list(a.choices), "words": a.nargs}
            for place, a in enumerate(sorted(parser._actions, key=lambda action: bool(action.option_strings)))
            for word in a.option_strings or [str(place)]
        }
        for command, parser in commands.choices.items()
    }


def interface():
    return {"names": names(), "results": result_members(), "commands": flags()}
