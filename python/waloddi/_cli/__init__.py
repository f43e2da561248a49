"""The `waloddi` command."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from .._base.errors import InputError
from .._base.output import is_closed_pipe
from .._base.wording import encodable, without_controls
from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parser().parse_args(argv)
        text, exit_status = arguments.run(arguments)
        _show(text.rstrip("\n"))
    except InputError as error:
        with suppress(OSError):
            _write(f"waloddi: {without_controls(str(error))}", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _abandon(sys.stdout)
        return 0
    return int(exit_status)


def _show(text: str) -> None:
    try:
        _write(text, sys.stdout)
    except OSError as error:
        if not is_closed_pipe(error):
            raise InputError(f"cannot write the output: {error.strerror}") from None


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        print(encodable(text, getattr(stream, "encoding", None)), file=stream, flush=True)
    except OSError:
        _abandon(stream)
        raise


def _abandon(stream: TextIO) -> None:
    """Python would flush the stream once more on its way out, and complain again."""
    with suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
