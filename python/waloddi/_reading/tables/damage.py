"""Turns a parser's failure on a damaged file into an `InputError`."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..._base.errors import InputError


@contextmanager
def as_damage(kind: str) -> Iterator[None]:
    """The parsers raise all sorts on a damaged file, even a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"it cannot be read as {kind}: {error}") from None
