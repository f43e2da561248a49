"""The curves' likelihoods in plain SciPy, from the formulas in docs/curves.md."""

import numpy as np
from scipy import integrate, stats

LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l}


def chance(law, lower, upper, centre, sigma):
    """The density of an exact life, or the probability between two limits."""
    with np.errstate(divide="ignore", over="ignore"):
        low, high = ((np.log(np.maximum(life, 0)) - centre) / sigma for life in (lower, upper))
        between = np.where(low > 0, law.sf(low) - law.sf(high), law.cdf(high) - law.cdf(low))
        return np.where(lower == upper, law.pdf(low) / (sigma * upper), between)


def loglik(relation, family, params, stress, lower, upper):
    law, a, b = LAWS[family], params["a"], params["b"]
    if relation == "random-limit":
        return sum(
            np.log(_over_limits(law, params, *row))
            for row in zip(stress, lower, upper, strict=True)
        )
    x = 1 / (stress + 273.15) if relation == "arrhenius" else np.log(stress)
    sigma = params.get("sigma") or np.exp(params["ln_sigma_a"] + params["ln_sigma_b"] * x)
    centre = a + b * x + params.get("c", 0) * x**2
    if relation == "fatigue-limit":
        centre = a + b * np.log(np.maximum(stress - params["limit"], 1e-30))
    return np.log(chance(law, lower, upper, centre, sigma)).sum()


def _over_limits(law, params, stress, lower, upper):
    top = (np.log(stress) - params["limit_mu"]) / params["limit_sigma"]
    scores = np.linspace(-9, min(top, 9), 20_001)
    excess = np.maximum(stress - np.exp(params["limit_mu"] + params["limit_sigma"] * scores), 1e-30)
    given = chance(law, lower, upper, params["a"] + params["b"] * np.log(excess), params["sigma"])
    never = stats.norm.sf(top) if upper == np.inf else 0
    return never + integrate.simpson(given * stats.norm.pdf(scores), x=scores)
