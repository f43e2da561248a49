"""Warns where the instruction set is not the one that the user counts on."""

import os
import warnings

from .._base import core
from .._base.errors import OptionWarning
from .._base.unused import warn_unused

# These round a product and a sum once, together. Results differ only between them and the rest.
FUSED = ("avx2", "avx512", "neon")


def check_pin() -> None:
    wanted, in_use = os.environ.get("WALODDI_SIMD"), core.instruction_set()
    if wanted and wanted != in_use:
        warn_unused(
            f"WALODDI_SIMD={wanted}",
            f"this processor has no such set, so it uses {in_use}; scalar works everywhere",
        )


def check_worker(theirs: str) -> None:
    ours = core.instruction_set()
    if (theirs in FUSED) != (ours in FUSED):
        warnings.warn(
            f"a worker uses {theirs} and this process {ours}, so the seed may not give exactly "
            "this result again; set WALODDI_SIMD=scalar for both",
            OptionWarning,
            stacklevel=1,
        )
