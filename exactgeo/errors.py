"""The exceptions that exactgeo raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class ExactGeoError(Exception):
    """The base of every error that exactgeo raises on purpose."""


class InputError(ExactGeoError, ValueError):
    """An argument or a file is wrong. The message names it, and the mend."""


class LimitError(InputError):
    """The input is past one of the sizes in `exactgeo.limits`."""


class UnreadError(InputError):
    """An entity is well formed, but gives no shape. Readers list it as skipped, with this reason."""


class UndecidedError(ExactGeoError):
    """A query used up its steps. `bounds` holds the best that it proved, if anything."""

    def __init__(self, message: str, bounds: object = None) -> None:
        super().__init__(message)
        self.bounds = bounds


class CertificateError(ExactGeoError):
    """A certificate does not prove its claim."""


def missing_extra(need: str, extra: str) -> InputError:
    """Return the error for an optional library that is not installed. `need` says what needs which."""
    return InputError(
        f'{need}; to install the `{extra}` extra, run this in your clone of exactgeo: pip install ".[{extra}]"'
    )


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Put `place` (an argument, a file, a line) in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def quote(value: object) -> str:
    """Show a user's value in a message: short, on one line, and safe for any size or nesting."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    if value is None or isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**60):
        return str(value)
    return f"a value of type {type(value).__name__}"
