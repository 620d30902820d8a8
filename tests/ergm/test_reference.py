"""Every value in the reference file."""

import numpy as np
import pytest

import netmodels as nm
from netmodels.core.errors import collect_doubts
from tests.ergm import cases
from tests.support import reference

CLOSE = {"rtol": 1e-6, "atol": 1e-6}


def each(section):
    return pytest.mark.parametrize(
        "case", reference("ergm")[section], ids=lambda case: str(case.get("name", case.get("n")))
    )


@pytest.mark.tiny
@pytest.mark.filterwarnings("ignore:overflow")
@each("terms")
def test_terms(case):
    network = cases.network(case["network"])
    for check in case["checks"]:
        found = nm.ergm.statistics(network, check["formula"])
        assert list(found.index) == check["names"]
        np.testing.assert_allclose(found, check["values"], rtol=1e-8, atol=1e-8, err_msg=check["formula"])


@each("support")
def test_support(case):
    found, expected = nm.ergm.support(case["n"], case["formula"], directed=case["directed"]), case["expected"]
    assert (len(found), found["count"].sum()) == (expected["rows"], expected["graphs"])
    assert abs(np.log(found["count"] @ np.exp(found.iloc[:, :-1] @ case["theta"])) - expected["log_normaliser"]) < 1e-8


def check_estimates(fit, expected):
    np.testing.assert_allclose(fit.params, np.array(expected["coef"], dtype=float), **CLOSE)
    np.testing.assert_allclose(fit.bse, np.array(expected["se"], dtype=float), **CLOSE)
    assert fit.method == "exact" and fit.converged and abs(fit.llf - expected["loglik"]) < 1e-6
    if "aic" in expected:
        np.testing.assert_allclose([fit.aic, fit.bic], [expected["aic"], expected["bic"]], **CLOSE)


@each("exact")
def test_exact(case, dataset):
    data, expected = cases.data(case, dataset), case["expected"]
    fit = nm.ergm.fit(data, **cases.arguments(case))
    check_estimates(fit, expected)
    if test := expected.get("lr_test"):
        found = nm.compare(nm.ergm.fit(data, test["null_formula"]), fit).tests.iloc[0]
        np.testing.assert_allclose(
            [found.statistic, found.df, found.pvalue], [test["statistic"], test["df"], test["p"]], **CLOSE
        )
    if gof := expected.get("gof"):
        number, tables = gof["network"], fit.gof(rng=0).tables.values()
        np.testing.assert_allclose(fit.tie_probabilities(number), gof["tie_probability"], **CLOSE)
        for term, table, wanted in zip(case["formula"].split(" + "), tables, gof["statistics"], strict=True):
            law = fit.distribution(term, network=number).cumsum()
            found = table.loc[number, ["observed", "min", "max", "expected", "p_at_most", "p_at_least"]].tolist()
            found += [(law >= 0.05).idxmax(), (law >= 0.95).idxmax()]
            keys = ["observed", "min", "max", "mean", "p_le", "p_ge", "q05", "q95"]
            np.testing.assert_allclose(found, [wanted[key] for key in keys], **CLOSE)


@each("boundary")
def test_boundary(case, dataset):
    with collect_doubts() as doubts:
        fit = nm.ergm.fit(cases.data(case, dataset), **cases.arguments(case))
    check_estimates(fit, case["expected"])
    assert bool(doubts) != case["expected"]["mle_exists"]


@each("mple")
def test_mple(case, dataset):
    with collect_doubts() as doubts:
        fit, expected = nm.ergm.fit(cases.data(case, dataset), case["formula"], method="mple"), case["expected"]
    assert list(fit.params.index) == expected["names"] and bool(doubts) == (case["name"] != "flo_dyadic")
    found = np.r_[fit.params, fit.bse, fit.llf]
    np.testing.assert_allclose(found, [*expected["coef"], *expected["se"], expected["log_pseudolikelihood"]], atol=1e-5)


@each("mcmle")
def test_monte_carlo(case, dataset):
    data, expected, tolerance = cases.data(case, dataset), case["expected"], case["tolerance"]
    fit = nm.ergm.fit(data, case["formula"], method="mcmc", rng=1)
    assert fit.converged and (abs(fit.params - expected["coef"]) / expected["se"]).max() < tolerance["coef_in_se"]
    np.testing.assert_allclose(fit.bse, expected["se"], rtol=tolerance["se_relative"])
    assert abs(fit.llf - expected["loglik"]) < tolerance["loglik"]
    if expected["how"] == "exact":
        check_estimates(nm.ergm.fit(data, case["formula"]), expected)


@each("households")
def test_households(case, dataset):
    households = [home for home in dataset("households") if home.attrs["included"]]
    if case["name"] != "all":
        households = [home for home in households if home.attrs["weekday"] == (case["name"] == "weekday")]
    fit = nm.ergm.fit(households, cases.HOUSEHOLDS[case["name"]])
    np.testing.assert_allclose(fit.observed, case["expected"]["observed_total"])
    check_estimates(fit, case["expected"])
