import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import netmodels as nm
from netmodels.core.fit import FIT_FIELDS, Fit
from netmodels.core.goodness import compare_with_simulations
from netmodels.core.resampling import run_bootstrap
from netmodels.core.tables import Summary, format_interval, format_value, table_text, with_decimals

NAMES = ["<script>", "$x$", "=1+1", "a_b&c", "a|b"]


@dataclass(kw_only=True, repr=False, eq=False)
class Toy(Fit):
    _kind, _saved_fields = "toy", FIT_FIELDS

    def _contains(self, smaller):
        return set(smaller.params.index) <= set(self.params.index)


def toy(llf, **params):
    return Toy(params=pd.Series(params), llf=llf, nobs=100, _covariance=np.eye(len(params)) / 4)


def test_criteria_and_intervals():
    fit = toy(-10.0, a=1.0, b=2.0)
    assert (fit.aic, fit.bic) == pytest.approx((24, 20 + 2 * np.log(100)))
    np.testing.assert_allclose(fit.conf_int(0.9).loc["b"], [2 - 1.644854 / 2, 2 + 1.644854 / 2], rtol=1e-6)
    with pytest.raises(nm.InputError, match="level"):
        fit.conf_int(95)


def test_only_nested_fits_are_tested():
    comparison = nm.compare(toy(-12.0, a=1.0), toy(-10.0, a=1.0, b=2.0), toy(-9.0, c=1.0, d=1.0, e=1.0))
    assert comparison.tests.values.tolist() == [["Model 1", "Model 2", 4.0, 1, pytest.approx(chi2.sf(4, 1))]]
    assert comparison.criteria.delta_aic.tolist() == [2, 0, 0]
    assert pd.read_csv(io.StringIO(comparison.to_csv()), index_col=0).loc["se(b)", "Model 2"] == 0.5
    at_infinity = nm.compare(toy(-12.0, a=1.0), toy(-10.0, a=1.0, b=np.inf))
    assert at_infinity.tests.empty and "infinite" in at_infinity.notes[0]


def test_fits_of_different_things_are_refused():
    other = toy(-10.0, a=1.0)
    other._data_key = "other"
    with pytest.raises(nm.InputError, match="different data"):
        nm.compare(toy(-12.0, a=1.0), other)
    other._kind = "other"
    with pytest.raises(nm.InputError, match="different likelihoods"):
        nm.compare(toy(-12.0, a=1.0), other)


def test_text_stays_text():
    table = pd.DataFrame({"=x": [1.5, -2, 3, 4, 5]}, index=pd.Index(NAMES, name="node"))
    summary = Summary("<script>", {"<script>": "<script>"}, {"<script>": table}, ["<script>"])
    assert all(name in str(summary) for name in NAMES)
    assert "<script>" not in summary.to_html() + summary.to_markdown() + summary.to_latex()
    assert r"a\|b" in summary.to_markdown() and r"\$x\$" in summary.to_latex()
    assert summary.to_csv().splitlines()[:4] == ["node,'=x", "<script>,1.5", "$x$,-2.0", "'=1+1,3.0"]


def test_numbers_are_shown_without_false_precision():
    assert [format_value(x) for x in (12345.678, 0.000123456, np.inf, np.True_)] == [
        "12,346",
        "0.0001235",
        "inf",
        "yes",
    ]
    assert format_interval(92.75, 81.99, 104.93) == "93 (95% interval 82 to 105)"


def test_failed_and_infinite_replicates_are_counted():
    def refit(shared, count, rng):
        if (draw := rng.random()) < 0.1:
            raise nm.FitError("too few")
        return [np.inf if draw > 0.9 else draw]

    with pytest.warns(nm.FitWarning):
        result = run_bootstrap(refit, None, pd.Series({"a": 0.5}), replicates=400, rng=1)
    assert len(result.draws) + result.n_failed == 400 and 20 < result.n_failed < 60
    assert "too few" in result.notes[0] and "not finite" in result.notes[1]
    assert result.bse["a"] == pytest.approx(0.8 / 12**0.5, rel=0.1) and result.conf_int().high["a"] == np.inf


def test_the_overall_check_has_its_nominal_size():
    rng, rejected = np.random.default_rng(2), 0
    for _ in range(200):
        draws = {name: rng.poisson(rates, (20, 3)) for name, rates in {"a": [50, 5, 0], "b": [9, 3, 0.1]}.items()}
        rejected += compare_with_simulations({k: (pd.Series(v[0]), v[1:]) for k, v in draws.items()}).pvalue <= 0.25
    assert abs(rejected - 50) < 3 * (200 * 0.25 * 0.75) ** 0.5


@pytest.mark.parametrize("method", ["normal", "basic"])
def test_a_bootstrap_interval_keeps_to_its_parameters_range(method):
    params = pd.Series({"slope": 0.1, "decay": 0.1})
    result = run_bootstrap(
        lambda shared, count, rng: [rng.exponential()] * 2, None, params, replicates=50, never_negative=["decay"], rng=1
    )
    bounds = result.conf_int(method=method)
    assert bounds.low["slope"] < bounds.low["decay"] == 0 and bounds.high["slope"] == bounds.high["decay"]


def test_a_rounded_table_shows_no_further_digits():
    frame = pd.DataFrame({"share": [0.0712, -0.001, np.nan], "n": [1, 2, 3], "pvalue": [0.0001, 0.5, 0.5]})
    assert " ".join(table_text(with_decimals(frame, 2)).split()[3:]) == "0.07 1 < 0.001 0.00 2 0.500 3 0.500"
