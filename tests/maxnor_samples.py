"""Kinds of sample that try the MAXNOR search, by name. The benchmarks run them too."""

import numpy as np


def _with_a_line(rng, n):
    """A third of the points lie exactly on one line of the Weibull's paper."""
    hazards = -np.log1p(-(np.arange(n) + 0.7) / (n + 0.4))
    room = np.minimum(np.diff(hazards, prepend=0), np.diff(hazards, append=np.inf))
    return hazards + (rng.random(n) < 2 / 3) * rng.uniform(-0.49, 0.49, n) * room


KINDS = {
    "plain": lambda rng, n: 3 + rng.weibull(2.5, n),
    "finely rounded": lambda rng, n: np.ceil(n / 4 * rng.weibull(2.5, n)),
    "coarsely rounded": lambda rng, n: np.ceil(12 * rng.weibull(2.5, n)),
    "half tied": lambda rng, n: rng.choice(1 + rng.weibull(2, n), n),
    "heavy tail": lambda rng, n: np.abs(rng.standard_cauchy(n)),
    "two humps": lambda rng, n: rng.normal(rng.choice([10, 16], n)),
    "uniform": lambda rng, n: rng.uniform(1, 2, n),
    "far outlier": lambda rng, n: np.append(rng.weibull(4, n - 1), 1e4),
    "partly collinear": _with_a_line,
}
