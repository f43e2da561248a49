"""`analyze` over sizes and recordings, so that no kind of sample is left slow."""

import numpy as np

import waloddi
from studies.common import table
from studies.recorders import RECORDERS
from tests.helpers import python

from .timing import least_seconds

SIZES = (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
# No sample may cost more than so many complete ones or imports of SciPy, whichever is more.
COMPLETE_SAMPLES, IMPORTS = 5, 3
# Nor may ten times the items cost more than this many times as much.
GROWTH = 15


def seconds_of(recording, n):
    def analysis():
        rng = np.random.default_rng(n)
        waloddi.analyze(RECORDERS[recording](100 * rng.weibull(2, n), rng), rng=1, workers=1)

    return least_seconds(analysis, 1)


def excesses(times, scipy_import):
    """Each cell that breaks a rule, with the words for it."""
    for (recording, n), seconds in times.items():
        allowed = max(COMPLETE_SAMPLES * times["complete", n], IMPORTS * scipy_import)
        if seconds > allowed:
            yield (recording, n), f"{seconds:.2f} s, where {allowed:.2f} s is allowed"
        growth = seconds / times.get((recording, n // 10), np.inf)
        if growth > GROWTH:
            yield (recording, n), f"{growth:.0f} times as long as a tenth of the items"


def test_every_recording_at_every_size(section):
    scipy_import = least_seconds(lambda: python("-c", "import scipy.stats", check=True), 3)
    # The first analysis of each kind also loads modules and tables.
    for recording in RECORDERS:
        seconds_of(recording, SIZES[0])
    times = {(recording, n): seconds_of(recording, n) for n in SIZES for recording in RECORDERS}
    # A narrow miss may be noise, so each gets a second turn.
    for cell in dict(excesses(times, scipy_import)):
        times[cell] = min(times[cell], seconds_of(*cell))
    rows = [[name, *(f"{times[name, n]:.2f}" for n in SIZES)] for name in RECORDERS]
    section.remarks += [
        "Seconds for `analyze` of Weibull lives, by the number of items. "
        f"Importing `scipy.stats` takes {scipy_import:.2f}.",
        table(["recording", *(f"{n:,}" for n in SIZES)], rows),
    ]
    missed = [
        f"NOT MET: {name}, n = {n:,}: {words}" for (name, n), words in excesses(times, scipy_import)
    ]
    section.verdicts.append("\n".join(missed) or "Every cell is within its limits.")
