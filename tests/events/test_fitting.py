"""Brute force, recovery, bad input, and the methods of a fit."""

import itertools
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmodels as nm
from netmodels.data.event_log import check_presence
from netmodels.events import changes, choices, estimation
from netmodels.events.likelihood import passes
from tests.support import check_fit

FORMULA, TRUTH = 'same("team") + send("any") + receive("decay", half_life=30)', np.array([0.8, 1.5, 1.0])
NODES = pd.DataFrame({"team": list("abc") * 10, "age": np.linspace(-1, 1, 30)})
IGNORE_HIDDEN = pytest.mark.filterwarnings("ignore:There are hidden differences")  # for formulas that lack a true term


def draw(n_messages=600, rng=1):
    return nm.events.simulate(n_messages, FORMULA, params=TRUTH, nodes=NODES, sizes=[0.5, 0.3, 0.2], rng=rng)


@pytest.fixture(scope="module")
def log():
    return draw()


@pytest.fixture(scope="module")
def fit(log):
    return nm.events.fit(log, FORMULA, period=(None, 500))


@pytest.mark.tiny
def test_pools_products_and_presence_against_enumeration():
    nodes = pd.DataFrame({"x": [0, 1] * 5, "enter": [0] * 8 + [10, 20], "leave": [30] + [None] * 9})
    formula = 'receiver("x"):send + sender("x"):receiver("x") + receive("any"):two_send("min")'
    beta = np.array([0.4, -0.6, 0.3])
    log = nm.events.simulate(45, formula, params=beta, nodes=nodes, sizes=[0.3, 0.3, 0.2, 0.2], rng=3)
    check_presence(log)
    N, x, value, information, expected = np.zeros((10, 10)), nodes.x.to_numpy(), 0, 0, np.zeros((10, 10))
    for time, i, chosen in log.messages.itertuples(index=False):
        rows = np.c_[x * N[i], x[i] * x, (N[:, i] > 0) * np.minimum(N[i][:, None], N).sum(0)]
        present = nodes.index[(nodes.enter <= time) & ~(nodes.leave <= time) & (nodes.index != i)]
        sets = np.array([np.bincount(s, minlength=10) for s in itertools.combinations(present, len(chosen))])
        weights = np.exp(sets @ rows @ beta)
        value += rows[chosen].sum(0) @ beta - np.log(weights.sum())
        information += np.cov((sets @ rows).T, aweights=weights, ddof=0)
        expected[i] += weights @ sets / weights.sum()
        N[i, chosen] += 1
    fit = nm.events.fit(log, formula)
    assert len(fit._setting.pools.pool)
    ours = fit._problem(1, False)(beta)
    assert ours[0] == pytest.approx(value, rel=1e-11)
    np.testing.assert_allclose(ours[2], information, rtol=1e-9)
    fit._point = beta
    np.testing.assert_allclose(fit.residuals().expected, expected[expected > 0], rtol=1e-9)


@pytest.mark.parametrize("controls", [None, 5])
def test_intervals_cover(controls):
    fits = [nm.events.fit(draw(400, seed), FORMULA, controls=controls, rng=seed + 1000) for seed in range(200)]
    z = np.array([(fit.params - TRUTH) / fit.bse for fit in fits])
    assert (abs((abs(z) < 1.96).mean(axis=0) - 0.95) < 3 * np.sqrt(0.95 * 0.05 / 200)).all()
    assert (abs(z.mean(axis=0)) < 0.25).all()


def test_all_controls_are_the_whole_risk_set(log):
    formula = FORMULA + ' + indegree("log") + sibling("min") + shift("AB-BA")'
    assert nm.events.fit(log, formula, controls=99).llf == pytest.approx(nm.events.fit(log, formula).llf)


def test_the_shortcut_agrees_and_gives_way_to_infinite_estimates(log, monkeypatch):
    plain = nm.events.fit(log, FORMULA + " + sibling", windows=[20, 80])
    monkeypatch.setattr(estimation, "_WORTH_A_SHORTCUT", 0)
    quick = nm.events.fit(log, FORMULA + " + sibling", windows=[20, 80])
    np.testing.assert_allclose(quick.to_frame(), plain.to_frame(), atol=1e-6)
    nodes = pd.concat([NODES.assign(idle=0), NODES[:1].assign(idle=1)], ignore_index=True)
    with pytest.warns(nm.FitWarning, match=r"receiver.idle \(-inf\)"):
        nm.events.fit(nm.read_events(log, nodes=nodes), FORMULA + ' + receiver("idle")')
    with pytest.warns(nm.FitWarning, match="'sender.age' does not vary"):
        assert nm.events.fit(log, FORMULA + ' + sender("age")').bse[:3].notna().all()


def test_a_long_log_starts_from_a_sample(monkeypatch):
    long, blocks, whole = draw(7000), [], estimation.cumulant
    monkeypatch.setattr(estimation, "_WORTH_A_SHORTCUT", 0)
    monkeypatch.setattr(
        estimation, "cumulant", lambda design, *a, **k: blocks.append(len(design.blocks)) or whole(design, *a, **k)
    )
    plain, n_passes = nm.events.fit(long, FORMULA), blocks.count(4)
    monkeypatch.setattr(estimation, "_WORTH_A_SAMPLE", 4)
    np.testing.assert_allclose(nm.events.fit(long, FORMULA).to_frame(), plain.to_frame(), atol=1e-6)
    assert 2 in blocks and blocks.count(4) - n_passes < n_passes


@pytest.mark.filterwarnings("ignore:No sender ever receives")
def test_a_warm_start_does_not_hide_an_infinite_estimate(monkeypatch):
    senders = np.random.default_rng(1).integers(1, 300, 200)
    nodes = pd.DataFrame({"desk": np.arange(300) == 0})
    log = nm.read_events({"time": np.arange(200), "sender": senders, "receiver": 0 * senders}, nodes=nodes)
    monkeypatch.setattr(estimation, "_WORTH_A_SHORTCUT", 0)
    with pytest.warns(nm.FitWarning):
        assert nm.events.fit(log, 'receiver("desk") + sibling', windows=[20]).params.iloc[0] == np.inf


@pytest.mark.parametrize("n_actors", [50, 300, 3000])
@pytest.mark.filterwarnings("ignore:No sender ever receives")
def test_a_rare_actor_who_is_always_chosen_has_an_infinite_effect(n_actors):
    others = np.random.default_rng(1).integers(1, n_actors, 200)
    nodes = pd.DataFrame({"desk": np.arange(n_actors) == 0})
    inward = nm.read_events({"time": np.arange(200), "sender": others, "receiver": 0 * others}, nodes=nodes)
    outward = nm.read_events({"time": np.arange(200), "sender": 0 * others, "receiver": others}, nodes=nodes)
    with pytest.warns(nm.FitWarning, match="no finite maximum"):
        assert nm.events.fit(inward, 'receiver("desk")').params.iloc[0] == np.inf
    with pytest.warns(nm.FitWarning, match="no finite maximum"):
        assert nm.events.sender_rate(outward, 'sender("desk")', timed=False).params.iloc[0] == np.inf


def test_other_packages_names_and_networks_get_a_hint(log):
    with pytest.raises(nm.InputError, match=r'written two_send\("min"\)'):
        nm.events.fit(log, "send + otp()")
    with pytest.raises(nm.InputError, match=r"pass network\.edges"):
        nm.events.fit(log.to_network(), "send")
    assert nm.read_events(log.to_network().edges, columns={"message": None}).n_messages == log.to_network().n_edges


def test_what_a_log_leaves_unused_is_noted():
    table = pd.DataFrame({"time": [1, 1, 2], "sender": list("aab"), "receiver": list("bca"), "Cc": "d", "count": 2})
    with pytest.warns(nm.FitWarning, match="Cc"):
        copies, counts, twins = nm.read_events(table).notes
    assert "'Cc'" in copies and "'count'" in counts and "1 row with the sender and time" in twins
    assert not nm.read_events(table.iloc[:, :3].assign(message=[1, 2, 3])).notes


def test_the_report_of_contacts_that_never_repeat():
    table = pd.DataFrame({"time": range(60), "sender": np.arange(60) // 2, "receiver": np.arange(1, 61)})
    assert "events" not in nm.report(nm.read_events(table), families=["events", "roots"], rng=1).fits
    log = nm.read_events(table, nodes=pd.DataFrame({"ward": np.arange(61) % 3}))
    assert "having written to them has no finite estimate" in str(nm.report(log, families=["events"], rng=1))


def test_bootstrap(log, fit):
    np.testing.assert_allclose(fit.bootstrap(replicates=300, rng=1).bse, fit.bse, rtol=0.15)
    with pytest.warns(nm.FitWarning, match="Duplicating messages biases"):
        duplicated, corrected = (nm.events.fit(log, FORMULA, multicast=way) for way in ("duplicate", "corrected"))
    first, second = (each.bootstrap(replicates=300, rng=1) for each in (duplicated, corrected))
    assert (abs(first.params - first.bias - corrected.params) < 0.25 * corrected.bse).all()
    np.testing.assert_allclose(first.params - first.bias, second.params - second.bias, atol=1e-6)


def test_a_large_correction_is_doubted():
    log = nm.events.simulate(600, FORMULA, params=TRUTH, nodes=NODES, sizes=[1 / 6] * 6, rng=1)
    with pytest.warns(nm.FitWarning, match="removes only part of the bias"):
        nm.events.fit(log, FORMULA, multicast="corrected")


def test_a_long_fit_uses_every_core_and_gives_the_same_numbers(monkeypatch):
    long, threads = draw(7000), {}
    alone = nm.events.fit(long, FORMULA, workers=1)
    monkeypatch.setattr("netmodels.core.tasks.usable_cores", lambda: 3)
    for module, name in [(choices, "_record"), (passes, "close_sums")]:
        watch_threads(monkeypatch, module, name, threads)
    assert nm.events.fit(long, FORMULA).to_frame().equals(alone.to_frame())
    assert all(len(names) > 1 and "MainThread" not in names for names in threads.values()) and len(threads) == 2


def watch_threads(monkeypatch, module, name, threads):
    kernel = getattr(module, name)

    def watched(*arguments):
        threads.setdefault(name, set()).add(threading.current_thread().name)
        return kernel(*arguments)

    monkeypatch.setattr(module, name, watched)


def test_workers_do_not_matter(fit):
    large = draw(5000)
    one, two = (nm.events.fit(large, FORMULA, controls=4, rng=1, workers=workers) for workers in (1, 2))
    assert one.params.equals(two.params)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert fit.bootstrap(replicates=4, rng=1, workers=pool).draws.equals(fit.bootstrap(replicates=4, rng=1).draws)
        assert fit.gof(replicates=3, rng=1, workers=pool).to_frame().equals(fit.gof(replicates=3, rng=1).to_frame())


def test_gof_passes_the_truth_and_fails_a_model_without_replies():
    log = draw(2000)
    assert nm.events.fit(log, FORMULA).gof(replicates=99, rng=1).pvalue > 0.05
    with pytest.warns(nm.FitWarning, match="hidden differences"):
        assert nm.events.fit(log, 'send("any")').gof(replicates=99, rng=1).pvalues["Writing back"] == 0.01


def test_simulation_keeps_the_history_and_the_sizes(log):
    (drawn,) = nm.events.fit(log, FORMULA, period=(100, 300)).simulate(rng=1)
    old, new = log.messages.query("time <= 300"), drawn.messages
    assert new.receivers.map(len).tolist() == old.receivers.map(len).tolist()
    assert new.query("time < 100").values.tolist() == old.query("time < 100").values.tolist()
    assert new.receivers.tolist() != old.receivers.tolist()
    assert not nm.read_events(drawn.to_frame()).notes  # no self-message or repeat


def test_predictions(log, fit):
    table = fit.predict(3, 250, size=2)
    assert table.probability.sum() == pytest.approx(2) and 3 not in table.index
    single = fit.predict("3", 250)
    assert np.ptp(np.log(single.probability) - single.iloc[:, 1:].sum(axis=1)) < 1e-9
    hits = []
    for time, sender, receivers in log.messages.query("time > 500").itertuples(index=False):
        chances = fit.predict(sender, time).probability
        best = chances.index[chances > chances.iloc[0] * (1 - 1e-9)]
        hits += [(receiver in best) / len(best) for receiver in receivers]
    assert fit.accuracy().accuracy[1] == pytest.approx(np.mean(hits))
    with pytest.warns(nm.FitWarning, match="flatters"):
        fit.accuracy(period=(0, 100))


@IGNORE_HIDDEN
def test_comparison_and_deviance_table(log):
    small, large = nm.events.fit(log, 'same("team")'), nm.events.fit(log, FORMULA)
    table = large.deviance_table()
    assert table.resid_deviance.iloc[1] == pytest.approx(small.deviance)
    assert nm.compare(small, large).tests.statistic[0] == pytest.approx(table.deviance[2:].sum())
    with pytest.raises(nm.InputError, match="different likelihoods"), pytest.warns(nm.FitWarning):
        nm.compare(small, nm.events.fit(log, FORMULA, multicast="duplicate"))
    assert nm.compare(*(nm.events.fit(log, "send", windows=w) for w in ([9], [30, 90]))).tests.empty


def test_everything_works_after_saving(log, tmp_path):
    formula = 'receiver("team") + sender("age"):receiver("team") + send + sibling + receive("decay", half_life=9)'
    fit = check_fit(nm.events.fit(log, formula, windows=[30]), tmp_path)
    assert fit.trait_table().loc["age", ("estimate", "team.c")] == fit.params["sender.age:receiver.team.c"]
    for kind in ("auto", "estimates", "time", "traits", "residuals", "counts"):
        assert fit.plot(kind).data
    assert len(fit.bootstrap(replicates=3, rng=1).draws) == 3 and fit.gof(replicates=3, rng=1).plot().data
    for widget, control, value in [(fit.explore(), "sender", 5), (nm.events.explore(), "habit", 4.0)]:
        before = widget.caption.value
        widget.controls[control].value = value
        assert widget.caption.value != before and "Nothing" not in widget.caption.value


@settings(max_examples=8)
@given(st.randoms())
def test_rows_and_labels_do_not_matter(random):
    log = draw(150)
    table = log.to_frame().assign(time=lambda table: table.time // 3)
    names = dict(zip(range(30), random.sample(range(100, 999), 30)))
    moved = table.sample(frac=1, random_state=random.randrange(99)).replace({"sender": names, "receiver": names})
    formula = FORMULA + ' + send("rank") + sibling + shift("AB-XA")'
    first = nm.events.fit(nm.read_events(table, nodes=NODES), formula, windows=[9])
    second = nm.events.fit(nm.read_events(moved, nodes=NODES.rename(names).sort_index()), formula, windows=[9])
    np.testing.assert_allclose(first.params, second.params, atol=1e-7)


@IGNORE_HIDDEN
def test_dates_are_numbers_with_units(log):
    table = log.to_frame().assign(time=lambda table: table.time.round())
    dated = nm.read_events(table.assign(time=pd.to_datetime(table.time, unit="m", utc=True)))
    first = nm.events.fit(table, 'send + receive("decay", half_life=60)', windows=[5, 120], period=(60, None))
    formula, period = 'send + receive("decay", half_life="1h")', ("1970-01-01 02:00+01:00", None)
    np.testing.assert_allclose(
        nm.events.fit(dated, formula, windows=["5min", "2h"], period=period).params, first.params
    )
    tenths = nm.events.fit(table.assign(time=table.time / 10), "send", windows=[0.3])
    assert tenths.llf == pytest.approx(nm.events.fit(table, "send", windows=[3]).llf)
    for options in ({"windows": [1800]}, {"windows": ["1800"]}, {"period": (5, None)}):
        with pytest.raises(nm.InputError, match="times are dates"):
            nm.events.fit(dated, "send", **options)


def test_absent_actors_and_other_modes_are_not_at_risk():
    table = {"time": [1, 6], "sender": ["a", "a"], "receiver": ["b", "c"]}
    nodes = pd.DataFrame({"node": list("abc"), "enter": [0, 0, 5]})
    with pytest.warns(nm.FitWarning):
        assert nm.events.fit(nm.read_events(table, nodes=nodes), "send").llnull == pytest.approx(-np.log(2))
    rate = nm.events.sender_rate(nm.read_events(table, nodes=nodes), "1", period=(0, 10))
    assert rate.params["intercept"] == pytest.approx(np.log(2 / 25))
    shop = nm.read_events({"time": range(6), "sender": list("ababab"), "receiver": list("xyxzzy")}, two_mode=True)
    assert nm.events.fit(shop, "send").llnull == pytest.approx(-6 * np.log(3))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ('receiver("agee")', {}, "Did you mean 'age'"),
        ('absdiff("team")', {}, "needs numbers"),
        ('receiver("team", "z")', {}, "no level 'z'"),
        ('dyad("d")', {}, "no matrix 'd'"),
        ("sned", {}, "Did you mean 'send'"),
        ('send("decay")', {}, "half_life"),
        ('send("any", half_life=3)', {}, "no argument"),
        ('send("decay", half_life="2h")', {}, r'half_life in send\("decay"'),
        ('shift("AB-XY")', {}, "complement"),
        ("send + send", {}, "twice"),
        ("sibling", {"windows": range(1, 60)}, "limit"),
        ("send", {"windows": ["2h"]}, "plain numbers"),
        ("send", {"windows": [5, 2]}, "rising"),
        ("send", {"period": (1e6, None)}, "No message"),
        ("send", {"period": 5}, "pair"),
        ("send", {"multicast": "dup"}, "duplicate"),
        ("send", {"multicast": "duplicate", "controls": 3}, "exact"),
    ],
)
def test_bad_input(log, formula, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.events.fit(log, formula, **options)


def test_missing_traits_never_match(log):
    with pytest.raises(nm.InputError, match="'team' is missing for 2 and 3"):
        nm.events.fit(nm.read_events(log, nodes=NODES.assign(team=NODES.team.drop([2, 3]))), 'same("team")')


def test_too_many_changes(log, monkeypatch):
    monkeypatch.setattr(changes, "MOST_CHANGES", 100)
    with pytest.raises(nm.InputError, match="controls="):
        nm.events.fit(log, "indegree")


@pytest.mark.parametrize("timed", [True, False])
def test_sender_rates_are_recovered(timed, tmp_path):
    model = nm.events.sender_rate(draw(300), 'sender("age") + indegree("log")', timed=timed)
    model._point[-2:] = [0.8, 0.3]
    fits = [nm.events.sender_rate(each, model.formula, timed=timed) for each in model.simulate(replicates=100, rng=1)]
    z = np.array([(fit.params - model._point) / fit.bse for fit in fits])
    assert (abs(z.mean(axis=0)) < 0.35).all() and (abs(z.std(axis=0) - 1) < 0.22).all()
    reopened = check_fit(fits[0], tmp_path)
    np.testing.assert_allclose(reopened.bootstrap(replicates=60, rng=1).bse, reopened.bse, rtol=0.3)
    assert reopened.gof(replicates=39, rng=1).pvalue > 0.025 and reopened.explore().figure.data
    assert len(nm.compare(nm.events.sender_rate(reopened._log, 'sender("age")', timed=timed), reopened).tests) == 1


def test_report(log):
    report = nm.report(log, families=["events"])
    assert "same.team" in report.fits["events"].params
