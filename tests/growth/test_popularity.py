import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.stats import nbinom, poisson

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.growth.participation.likelihood import PanelLikelihood
from netmodels.growth.participation.panel import make_panel
from netmodels.growth.participation.reach import log_reach
from netmodels.growth.teams import read_team_history
from tests.support import check_fit
from tools.histories import as_plain_edges, citations, papers, sought_ties, with_groups

ALL = {"aging": True, "talent": True, "retirement": True}


def listed_loglike(rows, leave, point):
    """`rows` has a node, a step, a team and a partner. Given the past, each count is negative binomial."""
    alpha, v, q, q0, log_g3, *levels = point
    total, n_steps = 0, len(levels)
    for node, own in rows.groupby("node"):
        first, taken = own.step.min(), own.dropna()
        counts = [taken.team[taken.step == t].nunique() for t in range(first + 1, n_steps)]
        running, chance, seen, exposure = 1.0, 0.0, 0, 0
        for age, count in enumerate(counts, 1):
            t, stop = first + age, q0 if age == 1 else q
            chance += running * stop * (not any(counts[age - 1 :]))
            degree = taken.partner[taken.step < t].nunique()
            mean = np.exp(levels[t] + log_g3 * (age - 1) / 2) * (degree + 1) ** alpha * (t < leave.get(node, np.inf))
            rate = 1 / v + exposure if v else 0
            running *= (1 - stop) * (
                nbinom.pmf(count, 1 / v + seen, rate / (rate + mean)) if v else poisson.pmf(count, mean)
            )
            seen, exposure = seen + count, exposure + mean
        total += np.log(chance + running)
    return total


@settings(max_examples=16)
@given(st.integers(0, 10**6), st.sampled_from(["edges", "directed", "groups"]), st.booleans(), st.booleans())
def test_the_likelihood_is_that_of_each_node_in_turn(seed, kind, talent, retirement):
    rng, size = np.random.default_rng(seed), 3 if kind == "groups" else 2
    teams = [rng.choice(4 + team // 2, size, replace=False) for team in range(20)]
    rows = [(u, i // 4, i, v) for i, team in enumerate(teams) for u in team for v in team if u != v]
    rows = pd.DataFrame(rows, columns=["node", "step", "team", "partner"])
    edges = pd.DataFrame({"source": rows.node, "target": rows.partner, "time": rows.step, "group": rows.team})
    edges = edges[::2] if size == 2 else edges[edges.source < edges.target]
    if kind == "directed":
        rows["partner"] = rows.partner.where(rows.index % 2 == 1)  # a source is only seen to be present
    network = nm.read_network(edges if size == 3 else edges.drop(columns="group"), directed=kind == "directed")
    network.nodes["leave"] = leave = (rows.groupby("node").step.max() + 1).sample(3, random_state=rng)
    likelihood = PanelLikelihood(make_panel(*read_team_history(network, None, [])), np.array([1, 3]))
    point = np.array([0.7, 0.6 * talent, 0.2 * retirement, 0.35 * retirement, -0.5, *rng.normal(-1, 0.3, 5)])
    ours, free = likelihood(point), point != 0
    assert ours.value == pytest.approx(listed_loglike(rows, leave, point), rel=1e-10)

    def at(values):
        moved = point.copy()
        moved[free] = values
        return likelihood(moved)

    assert_allclose(ours.gradient[free], approx_fprime(point[free], lambda x: at(x).value), atol=1e-4)
    slopes = approx_fprime(point[free], lambda x: at(x).gradient[free])
    assert_allclose(-ours.information[np.ix_(free, free)], slopes, atol=1e-3)


@pytest.fixture(scope="module")
def table():
    table = papers(np.random.default_rng(0), alpha=0.5, career=6, talent=0.5, half_life=5)
    return table[table.groupby("paper").author.transform("size") > 1]


@pytest.fixture(scope="module")
def fit(table):
    return nm.growth.popularity(with_groups(table), **ALL)


def test_all_forces_are_recovered_with_or_without_groups(table, fit):
    truth = pd.Series({"alpha": 0.5, "retirement": 1 / 6})
    assert (abs(fit.params - truth) / fit.bse)[truth.index].max(skipna=False) < 3 and fit.identified
    plain = nm.growth.popularity(as_plain_edges(table), **ALL)
    assert (abs(plain.params - fit.params) < 0.3 * fit.bse).all() and any("cliques" in note for note in plain.notes)


def test_independent_edges_are_not_taken_for_teams():
    for beta in (0, 2):
        network = nm.growth.simulate(300, alpha=1, beta=beta, edges_per_step=300, nodes_per_step=30, rng=1)
        assert nm.growth.popularity(network).nobs == 2 * 7 * 300


def test_a_reopened_fit_has_all_its_methods(fit, tmp_path):
    reopened = check_fit(fit, tmp_path)
    pd.testing.assert_frame_equal(reopened.ranking(), fit.ranking())
    assert reopened.gof(replicates=19, rng=1).pvalue > 0.05 and reopened.aging.value[1] == 1
    assert reopened.simulate(rng=1)[0].n_edges == fit._network.n_edges
    widget = reopened.explore()
    widget.controls["retirement"].value = False
    assert f"AIC {reopened.variants().aic[True, True, False]:,.1f}" in widget.caption.value


def test_the_check_notices_unseen_retirement(table):
    assert nm.growth.popularity(with_groups(table)).gof(replicates=39, rng=1).pvalue < 0.05


def test_the_bootstrap_agrees_with_the_errors():
    fit = nm.growth.popularity(citations(np.random.default_rng(0), alpha=1, half_life=3, steps=8), aging=True)
    assert (abs(np.log(fit.bootstrap(replicates=40, rng=1).bse / fit.bse)) < 0.45).all()


def test_it_says_when_talent_and_popularity_cannot_be_told_apart():
    """In one cohort, watched closely, linear attachment and exponential talent are the same process."""
    rng = np.random.default_rng(0)
    target = rng.choice(150, 250, p=rng.dirichlet(np.ones(150)))
    edges = pd.DataFrame({"source": 150 + np.arange(250), "target": target, "time": 1 + np.arange(250) // 5})
    network = nm.read_network(
        edges, directed=True, nodes=pd.DataFrame({"id": range(400), "enter": [0] * 150 + [None] * 250})
    )
    network.nodes["leave"] = pd.Series(edges.time.to_numpy() + 1, edges.source)
    with pytest.warns(nm.FitWarning, match="cannot tell popularity from talent"):
        fit = nm.growth.popularity(network, talent=True)
    assert not fit.identified and fit.conf_int().low["alpha"] < 0.2 and fit.conf_int().high["alpha"] > 0.8


def test_times_to_the_second_are_pooled(table):
    seconds = pd.Timestamp("2020-01-01") + pd.to_timedelta(table.paper * 4001, unit="s")
    fit = nm.growth.popularity(with_groups(table.assign(year=seconds)), retirement=True)
    assert fit.step == 50 and any("pooled into 50 steps" in note for note in fit.notes)
    assert abs(fit.params["alpha"] - 0.5) < 0.25


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 5), st.booleans())
def test_tiny_histories_give_a_doubt_or_a_clear_error(seed, n_steps, directed):
    rng = np.random.default_rng(seed)
    edges = pd.DataFrame(
        {"source": rng.integers(7, size=10), "target": rng.integers(7, size=10), "time": np.arange(10) % n_steps}
    )
    for model, options in [(nm.growth.popularity, ALL), (nm.growth.closure, {"rng": 1})]:
        with collect_doubts() as doubts:
            try:
                result = model(nm.read_network(edges, directed=directed), **options)
            except (nm.InputError, nm.FitError):
                continue
        assert doubts and str(result)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([(0, 1, 0), (2, 3, 1)], {}, "No edge goes to a node"),
        ([(0, 0, 0), (0, 0, 1)], {}, "only loops"),
        ([(0, 1, 0), (1, 2, 1)], {"talent": "yes"}, "True or False"),
        ([(0, t + 1, t) for t in range(1100)], {"step": 1100}, "at most 1,000 steps"),
    ],
)
def test_bad_input(rows, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.growth.popularity(pd.DataFrame(rows, columns=["source", "target", "time"]), **options)


@pytest.mark.parametrize("options", [{"half_life": 0}, {"talent": -1}, {"retirement": 1}, {"team_size": 1}])
def test_bad_simulations(options):
    with pytest.raises(nm.InputError, match=next(iter(options))):
        nm.growth.simulate(50, **options)


def test_the_simulator_shows_talent_passing_for_popularity():
    widget = nm.growth.explore(rng=1)
    for name, value in {"alpha": 0.0, "beta": 0.0, "talent": 1.0, "team_size": 4}.items():
        widget.controls[name].value = value
    rows = widget._draw(**{name: control.value for name, control in widget.controls.items()}).table
    assert rows.low["α by growth.fit"] > 0 > rows.low["α by growth.popularity"]


@pytest.mark.parametrize("effects", [{"beta": 0.8, "linked": 1.5, "beta_linked": -0.3}, {"beta": 1.2}])
def test_the_reach_equals_a_plain_loop(effects):
    rng = np.random.default_rng(1)
    data = history, teams = read_team_history(with_groups(papers(rng, steps=4, per_step=5)), None, [])
    appeal = rng.random((4, history.n_nodes)) * (history.arrival < np.arange(4)[:, None])
    found, orders = log_reach(data, pd.Series(effects), appeal, pairs_meet=False), np.random.default_rng(0)
    for step in range(1, 4):
        graph = nx.empty_graph(history.n_nodes)
        graph.add_edges_from(np.column_stack([history.source, history.target])[history.step < step])

        def factor(u, v, graph=graph):
            shared = 1 + len(set(graph[u]) & set(graph[v]))
            if graph.has_edge(u, v):
                return np.exp(effects.get("linked", -np.inf)) * shared ** effects.get("beta_linked", 0)
            return (u != v) * shared ** effects["beta"]

        now = teams.between(*np.searchsorted(teams.step, [step, step + 1]))
        turn, rows = orders.random(len(now.node)), []
        for place in np.flatnonzero(now.is_chosen(history)):
            mates = now.node[(now.team == now.team[place]) & (turn < turn[place])]
            factors = np.array([np.prod([factor(node, mate) for mate in mates]) for node in graph])
            rows.append(factors / (factors @ appeal[step]))
        assert_allclose(np.exp(found[step]), np.mean(rows, axis=0) * appeal[step].sum(), rtol=1e-9)


@pytest.mark.parametrize(("alpha", "beta"), [(0, 2), (0.5, 1)])
def test_closure_passes_for_attachment_unless_it_is_allowed_for(alpha, beta):
    network = nm.growth.simulate(800, alpha=alpha, beta=beta, edges_per_step=200, nodes_per_step=40, rng=1)
    low, high = nm.growth.popularity(network, closure=True).conf_int().loc["alpha"]
    assert low < alpha < high < nm.growth.popularity(network).params["alpha"]


def test_a_fit_with_closure_is_saved_whole_and_refits_with_it(tmp_path):
    fit = nm.growth.popularity(with_groups(papers(np.random.default_rng(1), beta=1, steps=8)), closure=True)
    fit.save(tmp_path / "fit.zip")
    again = nm.load_fit(tmp_path / "fit.zip")
    assert again.ranking().equals(fit.ranking()) and "closure" in str(again.summary())
    assert_allclose(again.variants().loc[False, False, False][["low", "high"]].tolist(), fit.conf_int().loc["alpha"])
    assert abs(again.bootstrap(replicates=20, rng=1).conf_int().loc["alpha"].mean() - fit.params["alpha"]) < 0.15


@pytest.mark.parametrize(("alpha", "beta"), [(0, 3), (0.5, 2)])
def test_the_interval_also_holds_where_one_node_seeks_the_other(alpha, beta):
    network = sought_ties(np.random.default_rng(1), alpha=alpha, beta=beta)
    low, high = nm.growth.popularity(network, closure=True).conf_int().loc["alpha"]
    assert low < alpha < high < low + 1


def test_closure_is_refused_where_it_cannot_be_estimated():
    with pytest.raises(nm.InputError, match="Leave out closure=True"):
        nm.growth.popularity(citations(np.random.default_rng(1)), closure=True)
