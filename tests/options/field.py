"""An entry for each keyword of the survival curve, the failure modes and the fits of two parts."""

from functools import cache

import numpy as np

import waloddi as w

from .entries import BATCHED, LIVES, QUICK, Call, effect, method_of
from .functions import ONE_FAMILY, verdicts
from .views import page, plot

BY_MODE = w.Sample(LIVES, modes=list("ab" * 6))
TWO_PARTS = np.append(LIVES, 200 + LIVES[:8])


def survival():
    return w.kaplan_meier(LIVES)


@cache
def modes():
    return w.analyze_modes(BY_MODE, **ONE_FAMILY)


@cache
def mixture():
    return w.fit_mixture(TWO_PARTS, **QUICK)


CALLS = {
    "KaplanMeier.interval": Call(
        method_of(survival, "interval"), (70,), list, confidence=effect(0.6)
    ),
    "KaplanMeier.to_rows": Call(method_of(survival, "to_rows"), (), list, confidence=effect(0.6)),
    "KaplanMeier.plot": plot(survival, confidence=effect(0.6)),
    "analyze_modes": Call(
        w.analyze_modes,
        (BY_MODE,),
        lambda found: ([verdicts(each) for each in found.modes.values()], found.b_basis.value),
        ONE_FAMILY,
        families=effect(["gamma"], lambda r: r.families["a"] == "gamma"),
        alpha=effect(0.5, lambda r: r.modes["a"].best is None, families=["gumbel_min"]),
        batches=effect(BATCHED),
        statistic=effect("ks"),
    ),
    "ModeAnalysis.plot": plot(modes),
    "ModeAnalysis.to_html": page(modes),
    "fit_mixture": Call(
        w.fit_mixture,
        (TWO_PARTS,),
        lambda found: (found.loglik, found.pvalue, found.fit_test.pvalue),
        QUICK,
        family=effect("lognormal"),
        kind=effect("competing"),
    ),
    "MixtureFit.quantile_lower_bound": Call(
        method_of(mixture, "quantile_lower_bound"), (0.1,), float, QUICK, confidence=effect(0.6)
    ),
    "MixtureFit.plot": plot(mixture, kind=effect("cdf")),
}
