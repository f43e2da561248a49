"""What it takes to trace a result to its input, and to get it again."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from threading import Thread
from typing import Any

from . import core
from .result import instructions_in_use


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """`sha256` is None without an input file, and `command` for a call from Python."""

    version: str = core.version
    sha256: str | None
    command: str | None = None
    options: Mapping[str, Any]
    seed: int | None
    instruction_set: str | None = instructions_in_use()

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class Digest:
    """The SHA-256 of a file's bytes, found on another thread while they are parsed."""

    def __init__(self, content: bytes) -> None:
        self._hash = hashlib.sha256()
        self._thread = Thread(target=self._hash.update, args=(content,), daemon=True)
        self._thread.start()

    def __str__(self) -> str:
        self._thread.join()
        return self._hash.hexdigest()
