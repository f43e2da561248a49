"""The `waloddi` command."""

import io
import os
import sys
from collections.abc import Sequence

from .._base.errors import InputError
from .._base.wording import printable
from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parser().parse_args(argv)
        print(arguments.run(arguments).rstrip("\n"), flush=True)
    except InputError as error:
        print(f"waloddi: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would flush once more on its way out, and complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
