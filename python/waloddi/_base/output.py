"""Writes files whole or not at all, and keeps users' text as text in CSV."""

import csv
import errno
import io
import json
import os
import secrets
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_MOST_LINKS = 40


def write_atomically(path: PathLike, content: str | bytes, source: str | None = None) -> None:
    """Writes `content`, unless `path` is the file `source` that it was computed from."""
    refuse_overwrite(path, source)
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    try:
        if (descriptor := _descriptor(target)) is not None:
            _write_to_stream(descriptor, data)
        elif target.exists() and not target.is_file():
            # A device or a pipe cannot be replaced, only written to.
            target.write_bytes(data)
        else:
            _replace(target.resolve(), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write to a stream failed because its reader has gone. Windows says EINVAL."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def _descriptor(path: Path) -> int | None:
    """The open stream that a name such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _write_to_stream(descriptor: int, data: bytes) -> None:
    """Opening the stream's name afresh would empty a file that the shell appends to."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    with open(descriptor, "wb", closefd=False) as file:
        file.write(data)


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".waloddi-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def refuse_overwrite(output: PathLike, source: PathLike | None) -> None:
    """Refuses an output that is the input file, or a file that is marked read-only."""
    if (
        source is not None
        and all(map(os.path.exists, (output, source)))
        and os.path.samefile(output, source)
    ):
        raise InputError(f"{output} is the input file; choose another name for the output")
    # Renaming a draft over a file needs no right to write to it, and root has every right.
    is_file = os.path.isfile(output) and _descriptor(Path(output)) is None
    if is_file and not (os.access(output, os.W_OK) and os.stat(output).st_mode & 0o222):
        raise InputError(f"cannot write {output}: the file is read-only")


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerows(
        [_inert(cell) for cell in row] for row in [rows[0], *(r.values() for r in rows)]
    )
    return buffer.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe leads it."""
    runs = isinstance(cell, str) and (
        cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if runs else cell
