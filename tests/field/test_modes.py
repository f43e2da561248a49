import json

import numpy as np
import pytest
from scipy import optimize, stats

import waloddi
from studies import field
from tests.helpers import BEARINGS, EXAMPLES, SHARED, assert_rate, shared_sample
from waloddi import InputError, Sample, analyze_modes
from waloddi._analysis.modes.system import system_bound
from waloddi._cli import main
from waloddi._fitting.bounds import LineBounds
from waloddi._fitting.fit import distribution_of
from waloddi._fitting.likelihood_ratio import LikelihoodMargins, _Profile
from waloddi._fitting.row_limits import likelihood_limits

QUICK = {"families": ["weibull"], "rng": 1, "n_resamples": 99}


@pytest.mark.shared
@pytest.mark.parametrize("name", ["modes_device_g", "modes_shock_absorber"])
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_the_reference_modes(name, family):
    wanted = json.loads((SHARED / "reference" / "expected.json").read_text())[name][family]
    sample = shared_sample(name, "reference", mode="mode")
    result = analyze_modes(sample, **QUICK | {"families": [family]})
    assert len(result.modes) == 2
    for mode, analysis in result.modes.items():
        fitted = analysis.candidates[family].fit
        assert fitted.loglik == pytest.approx(wanted[mode]["loglik"], abs=1e-6)
        assert fitted.quantile(0.1) == pytest.approx(wanted[mode]["b10"], rel=1e-6)
    assert result.quantile(0.1) == pytest.approx(wanted["series_b10"], rel=1e-6)
    assert result.b_basis.estimate == result.quantile(0.1)
    ignored = waloddi.fit(sample, family)
    assert ignored.loglik == pytest.approx(wanted["modes_ignored"]["loglik"], abs=1e-6)


@pytest.mark.shared
def test_the_reference_file_of_modes():
    wanted = json.loads((SHARED / "field" / "expected.json").read_text())["by_failure_mode"]
    result = analyze_modes(shared_sample("by_failure_mode", "field", mode="failure_mode"), **QUICK)
    assert list(result.modes) == list(wanted)
    for mode, analysis in result.modes.items():
        found = analysis.candidates["weibull"].params
        assert found == pytest.approx({name: wanted[mode][name] for name in found}, rel=1e-6)


@pytest.mark.shared
@pytest.mark.parametrize("name", ["late_entry", "circuit_breaker", "power_transformer"])
@pytest.mark.filterwarnings("ignore::waloddi.DataWarning")
def test_the_reference_fits_with_late_entry(name, monkeypatch):
    wanted = json.loads((SHARED / "field" / "expected.json").read_text())[name]
    fitted = waloddi.fit(shared_sample(name, "field"), "weibull")
    found = fitted.params | {"loglik": fitted.loglik, "b10": fitted.quantile(0.1)}
    assert found == pytest.approx({key: wanted[key] for key in found}, rel=1e-6)
    limits = likelihood_limits(fitted.sample)
    # The reference's bounds are the plain likelihood ratio's, so the correction is taken out.
    monkeypatch.setattr(_Profile, "_corrected_root", lambda self, value: self._root(value)[0])
    bounds = LineBounds(line := distribution_of(fitted), None, LikelihoodMargins(line, limits))
    plain = [wanted[f"{key}_lower95_likelihood_ratio"] for key in ("b10", "b1")]
    assert bounds.lower_bounds(np.array([0.1, 0.01]), 0.95) == pytest.approx(plain, rel=2e-3)


def test_the_system_bound_is_the_profile_of_the_summed_hazards():
    """Modes of known shape whose log hazards have normal errors, so that the profile is plain."""
    shapes, scales, errors = np.array([[1, 3, 2], [900, 200, 400], [0.5, 0.3, 0.4]])

    def bound_of(k):
        def bound(share, confidence):
            hazard = -np.log1p(-share) * np.exp(-errors[k] * stats.norm.ppf(confidence))
            return scales[k] * hazard ** (1 / shapes[k])

        return bound

    found = system_bound([bound_of(k) for k in range(3)], 0.1, 0.95, positive=True)

    def least(direction):
        scores = stats.norm.ppf(0.95) * direction / np.linalg.norm(direction)
        return -np.sum((found / scales) ** shapes * np.exp(errors * scores))

    assert -optimize.minimize(least, np.ones(3)).fun == pytest.approx(-np.log(0.9), rel=3e-3)


def test_the_system_bound_covers_and_is_not_the_product_of_bounds(rng):
    truth = field.Truth("", [field.weibull(2, 140)] * 2)
    ratios = []
    for _ in range(60):
        parts = field.mode_samples(sample := field.suspended(truth, 80, rng))
        routes = {name: field.route(part, rng, ["weibull"]) for name, part in parts.items()}
        value = field.system_value(routes, field.route(sample, rng), 0.1).value
        assert value < min(route.value(0.1, 0.95).value for route in routes.values())
        ratios.append(value / truth.quantiles[0])
    assert_rate(np.array(ratios) > 1, at_most=True)
    assert np.median(ratios) > 0.68


def test_late_entry_and_row_order(rng):
    sample = field.entering((0, 60), 60, field.TWO_FLAWS, 120, rng)
    result = analyze_modes(sample, **QUICK)
    own = np.array(sample.modes) == "1"
    wanted = waloddi.fit(Sample(sample.values, ~own, entry=sample.entry), "weibull")
    assert result.modes["1"].candidates["weibull"].params == wanted.params
    columns = {"entry": sample.entry[::-1], "modes": sample.modes[::-1]}
    turned = analyze_modes(Sample(sample.values[::-1], sample.censored[::-1], **columns), **QUICK)
    assert turned.b_basis.value == pytest.approx(result.b_basis.value)
    assert "independent" in result.b_basis.reason


def test_another_modes_interval_is_a_suspension_at_its_start():
    lower = [-np.inf, 10, 20, 30, 35, 40, 50, 60]
    upper = [15, 25, 32, 41, 44, 55, 63, np.inf]
    result = analyze_modes(Sample.intervals(lower, upper, modes=[*"babaaba", None]), **QUICK)
    sample = result.modes["a"].sample
    assert (sample.n, sample.n_failures) == (7, 4)
    assert sample.values[sample.censored & (sample.counts > 0)].tolist() == [20, 40, 60]
    assert "interval's start" in result.conclusion


def test_one_mode_is_the_plain_analysis():
    result = analyze_modes(Sample(BEARINGS, modes=["wear"] * 23), rng=1)
    assert result.b_basis.value == waloddi.basis_value(BEARINGS, rng=1).value


def test_a_mode_too_rare_to_bound_is_pooled_and_an_unnamed_one_is_warned_of():
    result = analyze_modes(Sample(BEARINGS, modes=["wear"] * 22 + [None]), rng=1)
    assert result.b_basis.value == waloddi.basis_value(BEARINGS, rng=1).value
    assert "taken as one mode" in result.b_basis.reason
    assert "No mode is given for 1 failure" in result.warnings[0]


def test_bad_input_names_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"mode= .*--mode"):
        analyze_modes(Sample(BEARINGS))
    with pytest.raises(InputError, match="no failure has a mode"):
        analyze_modes(Sample(BEARINGS, modes=[None] * 23))
    with pytest.raises(InputError, match=r"'rust' has no failure.*modes\[3\]"):
        analyze_modes(Sample([1, 2, 3, 4], [0, 0, 0, 1], modes=["a", "a", "a", "rust"]))


def test_the_command_line(tmp_path, capsys):
    command = ["analyze", str(EXAMPLES / "pumps.csv"), "--mode", "mode", "--seed", "1"]
    command += ["--families", "weibull"]
    assert not main([*command, "--json", "--html", str(tmp_path / "pumps.html")])
    record = json.loads(capsys.readouterr().out)
    assert list(record["modes"]) == ["bearing", "seal"]
    assert f"{record['b_basis']['value']:.0f}" in (tmp_path / "pumps.html").read_text("utf-8")
    assert not main([*command, "--details"])
    assert "== Mode seal ==" in capsys.readouterr().out
