"""Frailties, the two traps, and several logs."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import dirichlet

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.events.frailty import units
from tests.support import check_fit
from tools.decoys.events import mailbox, messages

FORMULA, VARIANCES = 'send("any") + receive("any")', {"receiver": 0.5, "pair": 0.8}


@pytest.fixture(scope="module")
def log():
    nodes = {"enter": [0] * 28 + [200, 400], "leave": [700] + [None] * 29}
    return nm.events.simulate(
        1000, FORMULA, params=[0.5, 0.5], nodes=nodes, sizes=[0.7, 0.3], frailty_variance=VARIANCES, rng=1
    )


@pytest.fixture(scope="module")
def fit(log):
    return nm.events.fit(log, FORMULA, frailty="both", period=(None, 800))


def test_the_likelihood_is_the_integral_over_the_frailties():
    """The shares of six recipients' frailties, which are Dirichlet, are integrated out by importance sampling."""
    log = nm.events.simulate(40, "send", params=[0], nodes=6, frailty_variance={"receiver": 1}, rng=3)
    fit = nm.events.fit(log, 'send("any")', frailty="receiver")
    assert "Among so few actors" in " ".join(fit.notes)
    variance, wrote = fit.frailty_variance.item(), np.zeros((6, 6))
    prior = np.full(6, 1 / variance)
    proposal = prior + np.bincount(log.messages.receivers.str[0], minlength=6)
    draws = np.random.default_rng(0).dirichlet(proposal, 100_000)
    total = dirichlet.logpdf(draws.T, prior) - dirichlet.logpdf(draws.T, proposal)
    for _, sender, (receiver,) in log.messages.itertuples(index=False):
        weights = np.exp(fit.params.item() * wrote[sender]) * (np.arange(6) != sender)
        total += np.log(draws[:, receiver] * weights[receiver] / (draws @ weights))
        wrote[sender, receiver] = 1
    assert variance > 0.2 and fit.llf == pytest.approx(logsumexp(total) - np.log(len(draws)), abs=0.4)
    shares = np.average(draws, axis=0, weights=np.exp(total - total.max()))
    np.testing.assert_allclose(fit.frailties()["mean"] / fit.frailties()["mean"].sum(), shares, atol=0.015)


def test_recovery_and_the_posterior_means(fit):
    assert fit.converged and (abs(fit.params - 0.5) < 3 * fit.bse).all()
    bounds, table = fit.frailty_conf_int(0.99), fit.frailties()
    assert all(bounds.low[kind] < variance < bounds.high[kind] for kind, variance in VARIANCES.items())
    shape = 1 / fit.frailty_variance[table.kind].to_numpy()
    np.testing.assert_allclose(table["mean"], (shape + table.observed) / (shape + table.expected))
    by_receiver = fit.residuals().expected.groupby("receiver").sum()
    np.testing.assert_allclose(by_receiver, (table["mean"] * table.expected)[table.kind == "receiver"], rtol=0.01)
    assert (fit.frailty_test().pvalue < 0.01).all()


def test_classes_of_strangers_change_little(monkeypatch):
    log = nm.events.simulate(
        1500, FORMULA, params=[1, 1], nodes=120, frailty_variance={"receiver": 1, "pair": 2}, rng=2
    )
    apart = nm.events.fit(log, FORMULA, frailty="all", period=(None, 1400))
    monkeypatch.setattr(units, "MOST_ACTORS_APART", 10)
    monkeypatch.setattr(units, "MOST_SHARED_CELLS", 60 * 120)
    shared = nm.events.fit(log, FORMULA, frailty="all", period=(None, 1400))
    assert len(shared.frailties()) < len(apart.frailties()) / 3
    assert (abs(shared.params - apart.params) < 0.3 * apart.bse).all()
    assert shared.holdout().model["log_likelihood"] == pytest.approx(apart.holdout().model["log_likelihood"], abs=0.05)


def test_predictions_use_the_frailties_and_never_the_future(log, fit):
    with collect_doubts():
        plain = nm.events.fit(log, FORMULA, period=(None, 800))
    assert fit.holdout().model["log_likelihood"] > plain.holdout().model["log_likelihood"] + 0.05
    later = log.messages.query("time > 850").iloc[0]
    shorter = nm.read_events(log.to_frame().query("time < @later.time"), nodes=log.nodes)
    chances = fit.predict(later.sender, later.time).probability
    blind = (
        nm.events.fit(shorter, FORMULA, frailty="both", period=(None, 800))
        .predict(later.sender, later.time)
        .probability
    )
    pd.testing.assert_series_equal(chances, blind, atol=1e-9)
    scored = fit.holdout(period=(later.time, later.time)).model["log_likelihood"]
    assert scored == pytest.approx(np.log(chances[later.receivers]).mean())


def test_everything_works_after_saving(fit, tmp_path):
    reopened = check_fit(fit, tmp_path)
    pd.testing.assert_frame_equal(reopened.frailties(), fit.frailties())
    assert (
        reopened.gof(replicates=19, rng=1).pvalue > 0.05
        and reopened.plot("frailties").data
        and reopened.explore().figure.data
    )
    assert len(reopened.bootstrap(replicates=3, rng=1).draws) == 3 and reopened.time_invariance().pvalue["all"] > 0.01
    received = [
        x.to_frame().receiver.value_counts().reindex(range(30), fill_value=0) for x in (fit._log, *fit.simulate(rng=1))
    ]
    assert np.corrcoef(received)[0, 1] > 0.8


@pytest.mark.parametrize("timed", [True, False])
def test_frailties_of_pair_rates(timed):
    log = messages(np.random.default_rng(1), popularity=0.7, affinity=0.7)
    with pytest.warns(nm.FitWarning, match="hidden differences"):
        assert nm.events.pair_rate(log, FORMULA, timed=timed).conf_int().low["send.any"] > 0
    fit = nm.events.pair_rate(log, FORMULA, timed=timed, frailty="all")
    assert fit.converged and (abs(fit.params / fit.bse)[-2:] < 3).all() and fit.frailty_conf_int().low["pair"] > 0


def test_the_score_test_warns_only_of_hidden_differences():
    for seed, spreads in itertools.product(range(3), [{}, {"popularity": 1}, {"affinity": 1}]):
        with collect_doubts() as doubts:
            nm.events.fit(messages(np.random.default_rng(seed), effects=(0.5, 0.5, 0), **spreads), FORMULA)
        assert len(doubts) == len(spreads)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frailty": "pairs"}, "'pair'"),
        ({"frailty": "sender"}, "pair_rate"),
        ({"frailty": "both", "controls": 5}, "controls="),
    ],
)
def test_bad_options(log, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.events.fit(log, FORMULA, **options)


def test_a_log_without_a_roster():
    log, formula = mailbox.make(np.random.default_rng(1)), 'indegree("log")'
    with collect_doubts() as doubts:
        fooled, careful = (nm.events.fit(log, formula, candidates=who) for who in ("all", "seen"))
    assert len(doubts) == 1 and "no roster" in doubts[0]
    assert fooled.conf_int().high.item() < -0.5 and abs(careful.params.item()) < 3 * careful.bse.item()
    assert careful.nobs == log.n_messages - (log.n_nodes - 1) and careful.simulate(rng=1)[0].n_nodes == log.n_nodes
    assert careful.residuals().expected.sum() == pytest.approx(careful.nobs)


def test_estimates_that_drift_with_the_controls_are_doubted():
    log = nm.events.simulate(4000, 'send("any") + receive("any")', params=[6, 3], nodes=400, rng=1)
    for formula, drifts in (("send + receive", True), ('send("any") + receive("any")', False)):
        with collect_doubts() as doubts:
            nm.events.fit(log, formula, controls=5, rng=1)
        assert any("drift" in doubt for doubt in doubts) == drifts


@pytest.mark.parametrize("model", ["fit", "pair_rate", "sender_rate"])
def test_several_logs_add_their_likelihoods(model, tmp_path):
    teams = [list("abab") * 3, list("bcc") * 5]
    logs = [nm.events.simulate(250, "send", params=[0], nodes={"team": team}, rng=k) for k, team in enumerate(teams)]
    estimate, formula = getattr(nm.events, model), 'outdegree("log") + indegree("log")'
    together = check_fit(estimate(logs, formula), tmp_path)
    values = [estimate(log, formula)._problem(1, False)(together._point).value for log in logs]
    assert together.llf == pytest.approx(sum(values)) and together.nobs == 500
    ratio = 2 * (sum(estimate(log, formula).llf for log in logs) - together.llf)
    assert together.time_invariance(by="log").statistic["all"] == pytest.approx(ratio, rel=0.2, abs=0.3)
    assert [log.n_nodes for log in together.simulate(rng=1)[0]] == [12, 15] and together.gof(
        replicates=3, rng=1
    ).plot().data
    end = "sender" if model == "sender_rate" else "receiver"
    assert {f"{end}.team.b", f"{end}.team.c"} <= set(estimate(logs, f'{end}("team")').params.index)


def test_an_effect_that_changes_is_found():
    rows = [
        nm.events.simulate(600, 'same("team")', params=[x], nodes={"team": np.arange(20) % 2}, rng=1) for x in (0, 1)
    ]
    table = pd.concat([rows[0].to_frame(), rows[1].to_frame().eval("time = time + 1000")]).drop(columns="message")
    tests = nm.events.fit(
        nm.read_events(table, nodes=rows[0].nodes), 'same("team") + absdiff("team"):receiver("team")'
    ).time_invariance()
    assert tests.pvalue["all"] < 1e-6 and tests.df.tolist() == [2, 2, 4]
