"""The warning for an option that has no effect."""

import sys
import warnings
from pathlib import Path
from types import FrameType

from .errors import OptionWarning

_PACKAGE = str(Path(__file__).parent.parent)


def warn_unused(option: str, why: str) -> None:
    """The command line turns the leading keyword into its flag."""
    warn_user(f"{option} has no effect: {why}", OptionWarning)


def warn_user(message: str, category: type[Warning]) -> None:
    """Warns at the user's own line, however deep in the package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
