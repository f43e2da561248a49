"""Progress bars: on standard error, for long work, and by default only in a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.0


@contextmanager
def progress_bar(
    total: int, wanted: bool | None, unit: str = "replicates"
) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the amount of work just done."""
    automatic = wanted is None and sys.stderr is not None and sys.stderr.isatty()
    shown_from = time.monotonic() + (_QUIET_SECONDS if automatic else 0)
    bar, done = None, 0

    def advance(amount: int) -> None:
        nonlocal bar, done
        done += amount
        if bar is not None:
            bar.update(amount)
        elif (wanted or automatic) and time.monotonic() >= shown_from:
            from tqdm import tqdm

            bar = tqdm(total=total, initial=done, unit=f" {unit}", unit_scale=True, leave=False)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()
