import numpy as np
import pytest

import waloddi
from waloddi import InputError


def test_peaks_valleys_and_the_cusp(rng):
    loads = waloddi.prepare_loads([5, 1, 2, 2, 3, 3, 0, 0, 4, 2, 9], cutoff=None)
    assert (loads.peaks.tolist(), loads.valleys.tolist()) == ([3, 4], [1, 0, 2])
    peaks = np.concatenate([rng.uniform(300, 700, 200), rng.uniform(750, 4000, 60)])
    history = np.append(np.column_stack([0 * peaks, peaks]), 0)
    assert 680 < waloddi.prepare_loads(history).cutoff < 800
    assert waloddi.prepare_loads(history, cutoff=720).loads.tolist() == peaks[200:].tolist()


def test_occurrences():
    assert waloddi.occurrences([[9, 7], [4, 7], [1, 0]], axis=0).tolist() == [
        [5, 0],
        [3, 7],
        [1, 0],
    ]
    with pytest.raises(InputError, match=r"exceedances\[1\]"):
        waloddi.occurrences([9, 2, 3])
