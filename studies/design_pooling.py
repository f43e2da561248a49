"""Design values from scatter pooled across conditions: by the handbook, and for every family."""

from typing import NamedTuple

import numpy as np

import waloddi
from waloddi._analysis.basis.pooling import Member, Pool

from .common import table
from .design_samples import CATALOGUE, at_scores, quantile
from .design_values import (
    SHARES,
    SLOW_TRIALS,
    both_given,
    both_hold,
    over_truth,
    run,
    simulation_of,
)

# What the conditions share, how many they are, and the size of each.
_DESIGNS = (("cv", 3, 4), ("sd", 4, 15), ("cv", 5, 60))


class Programme(NamedTuple):
    truth: str
    scatter: str
    conditions: int
    size: int


def trial(cell: Programme, rng: np.random.Generator) -> list[float]:
    """The weakest condition's values for every family and as normal, and whether those warn."""
    x = at_scores(cell.truth, rng.standard_normal((cell.conditions, cell.size)))
    gains = np.linspace(0, 0.8, cell.conditions)[:, None]
    x = x + gains * (x if cell.scatter == "cv" else quantile(cell.truth, 0.5))
    pool = Pool({str(k): row for k, row in enumerate(x)}, cell.scatter, None, simulation_of(rng))
    # The values of `analyze_groups`, without each condition's own analysis.
    asked = [waloddi.BasisValue(None, "pooled", "", share, 0.95, 0) for share in SHARES]
    members = [Member(pool, x[0], waloddi.Sample(x[0]), is_normal) for is_normal in (False, True)]
    ratios = (over_truth([member.value(one) for one in asked], cell.truth) for member in members)
    return [*np.concatenate(list(ratios)), any(members[1].doubts(SHARES, 0.95))]


def pooled() -> str:
    cells = [Programme(truth, *design) for design in _DESIGNS for truth in CATALOGUE]
    found = run(trial, cells, SLOW_TRIALS)
    names = [f"{scatter}, {count} of {size}" for scatter, count, size in _DESIGNS]
    tables = []
    for columns in (slice(0, 2), slice(2, 4)):
        rows = []
        for truth in CATALOGUE:
            each = [found[Programme(truth, *design)][columns] for design in _DESIGNS]
            given = ", ".join(f"{both_given(one):.0f}" for one in each)
            rows.append([truth, *(both_hold(one, SLOW_TRIALS[0]) for one in each), given])
        tables.append(table(["truth", *names, "given"], rows))
    _, _, _, normal_a, warned = np.hstack(list(found.values()))
    return (
        f'With `families="all"`:\n\n{tables[0]}\n\nAs the handbook pools, taking the conditions as '
        f"normal:\n\n{tables[1]}\n\nOf the handbook's A-basis values that were too high, "
        f"{warned[normal_a > 1].mean():.1%} came with a warning about the family."
    )


SECTIONS = {"design-pooled": pooled}
