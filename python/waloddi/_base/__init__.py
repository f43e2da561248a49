"""What every layer stands on: errors, limits, checks, results, output and what the core reads."""

from .. import _core as core

__all__ = ["core"]
