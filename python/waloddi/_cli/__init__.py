"""The `waloddi` command."""

import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from .._base.errors import InputError, OptionWarning
from .._base.output import is_closed_pipe
from .._base.progress import progress_bar
from .._base.wording import encodable, without_controls
from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _option_warnings_as_lines():
            arguments = parser().parse_args(argv)
            with progress_bar(None, arguments.progress):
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


@contextmanager
def _option_warnings_as_lines() -> Iterator[None]:
    """Puts each on standard error, once, under the name of its flag."""
    usual, said = warnings.showwarning, set[str]()

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if category is not OptionWarning:
            usual(message, category, *rest, **more)
        elif str(message) not in said:
            said.add(str(message))
            option, _, why = without_controls(str(message)).partition(" ")
            with suppress(OSError):
                _write(f"waloddi: warning: --{option.replace('_', '-')} {why}", sys.stderr)

    with warnings.catch_warnings(action="always", category=OptionWarning):
        warnings.showwarning = show
        yield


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
