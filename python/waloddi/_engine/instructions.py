"""Warns where the instruction set is not the one that the user counts on."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

from .._base import core
from .._base.errors import OptionWarning
from .._base.unused import warn_unused, warn_user

Done = TypeVar("Done")

# These round a product and a sum once, together. Results differ only between them and the rest.
FUSED = ("avx2", "avx512", "neon")


def check_pin() -> None:
    wanted, in_use = os.environ.get("WALODDI_SIMD"), core.instruction_set()
    if wanted and wanted != in_use:
        warn_unused(
            f"WALODDI_SIMD={wanted}",
            f"this processor has no such set, so it uses {in_use}; scalar works everywhere",
        )


def on_worker(work: Callable[..., Done], *arguments: Any) -> tuple[str, Done]:
    return core.instruction_set(), work(*arguments)


def from_worker(theirs: str, result: Done) -> Done:
    ours = core.instruction_set()
    if (theirs in FUSED) != (ours in FUSED):
        warn_user(
            f"a worker uses {theirs} and this process {ours}, so the seed may not give exactly "
            "this result again; set WALODDI_SIMD=scalar for both",
            OptionWarning,
        )
    return result
