import numpy as np
import pandas as pd
import pytest

import waloddi

from .timing import time_and_memory


@pytest.mark.parametrize("with_status", [False, True])
def test_against_pandas(race, tmp_path, with_status):
    rng, path = np.random.default_rng(1), tmp_path / "lives.csv"
    frame = pd.DataFrame({"life": (1000 * rng.weibull(2, 10**6)).round(3)})
    if with_status:
        frame["state"] = np.where(rng.random(10**6) < 0.2, "Running", "Failed")
    frame.to_csv(path, index=False)
    race(
        f"reading 10⁶ rows{' with a status column' * with_status}",
        "`pandas.read_csv`",
        lambda: waloddi.read_sample(path),
        lambda: pd.read_csv(path),
        3,
        rounds=7,
        at_most=True,
    )


def test_reading_grows_linearly(race, section, tmp_path):
    large, small = paths = [tmp_path / "large.csv", tmp_path / "small.csv"]
    for path, n in zip(paths, (10**6, 10**5), strict=True):
        np.savetxt(path, np.random.default_rng(1).weibull(2, n), header="life", comments="")

    def read_and_fit(path):
        return waloddi.fit(waloddi.read_sample(path), "weibull")

    ours, theirs = (lambda: read_and_fit(large)), (lambda: read_and_fit(small))
    race("reading and fitting 10⁶ rows", "10⁵ rows", ours, theirs, 12, rounds=5, at_most=True)
    idle = time_and_memory("pass")[1]
    more, less = (
        time_and_memory(f"waloddi.fit(waloddi.read_sample({str(path)!r}), 'weibull')")[1] - idle
        for path in paths
    )
    section.remarks.append(
        f"Reading and fitting 10⁶ rows takes {more:.0f} MB, {more / less:.1f} times as much "
        "as 10⁵ rows."
    )
