"""Exact inference against brute force, at the boundary, and in repeated samples."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from threading import current_thread

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.ergm.terms.registry import TERMS
from tests.ergm.cases import adjacency, two_stars
from tests.support import check_fit

FORMULA = "edges + mutual + ttriple"


@pytest.fixture(scope="module")
def teams():
    return nm.ergm.simulate([4, 5] * 20, FORMULA, params=[-1, 0.8, 0.15], directed=True, rng=1)


def all_digraphs(n):
    graphs = np.zeros((2 ** (n * (n - 1)), n, n))
    graphs[:, ~np.eye(n, dtype=bool)] = list(itertools.product([0, 1], repeat=n * (n - 1)))
    return graphs


def counts(y):
    return np.stack([x.sum(axis=(-2, -1)) for x in (y, y * y.swapaxes(-1, -2) / 2, y * (y @ y))], axis=-1)


@pytest.mark.parametrize("width", [2, 3])
def test_missing_ties_are_summed_over(teams, width):
    rng, graphs = np.random.default_rng(0), all_digraphs(4)
    seen = [np.where((rng.random((4, 4)) < 0.2) & ~np.eye(4, dtype=bool), np.nan, adjacency(x)) for x in teams[::2]]
    agrees = np.array([((graphs == y) | np.isnan(y)).all(axis=(1, 2)) for y in seen])
    rows = counts(graphs)[:, :width]
    best = minimize(
        lambda theta: -np.log(agrees @ np.exp(rows @ theta) / np.exp(rows @ theta).sum()).sum(), np.zeros(width)
    )
    networks, formula = (
        [nm.Network.from_adjacency(y, directed=True) for y in seen],
        " + ".join(FORMULA.split(" + ")[:width]),
    )
    fit = nm.ergm.fit(networks, formula)
    np.testing.assert_allclose(np.r_[fit.params, fit.llf], np.r_[best.x, -best.fun], atol=1e-4)
    assert fit.nobs == 240 - np.isnan(seen).sum()
    sampled = nm.ergm.fit(networks, formula, method="mcmc", rng=0)
    assert (abs(sampled.params - fit.params) < 0.25 * fit.bse).all() and abs(sampled.llf - fit.llf) < 0.3


def test_large_pairs_with_missing_ties_match_a_multinomial():
    rng = np.random.default_rng(0)
    y = np.where(rng.random((30, 30)) < 0.1, np.nan, rng.random((30, 30)) < 0.3)
    np.fill_diagonal(y, 0)
    pairs, options = (
        np.column_stack([x[np.triu_indices(30, 1)] for x in (y, y.T)]),
        np.array([[0, 0], [0, 1], [1, 0], [1, 1]]),
    )
    agrees = ((pairs[:, None] == options) | np.isnan(pairs)[:, None]).all(axis=2)
    fit = nm.ergm.fit(nm.Network.from_adjacency(y, directed=True), "edges + mutual")
    mass = np.exp(np.column_stack([options.sum(axis=1), options.prod(axis=1)]) @ fit.params)
    assert fit.llf == pytest.approx(np.log(agrees @ mass / mass.sum()).sum())


@pytest.mark.parametrize(
    "formula",
    [
        'edges + asymmetric + twopath + nodeicov("x") + triangle',  # by doubling
        'nodemix("g") + isolates + gwnsp(0.5, fixed=TRUE, type="RTP") + cycle(4) + balance',
        'absdiff("r", pow=1.5) + sender(nodes=2) + idegree(1)',
    ],
)
def test_support_and_tie_probabilities_agree_with_counting_each_graph(formula, monkeypatch):
    from netmodels.ergm.exact.enumeration import find_support, tie_probabilities
    from netmodels.ergm.exact.plans import Plan, plan_for
    from netmodels.ergm.model.graphs import Collection, as_templates
    from netmodels.ergm.model.models import BoundFormula

    nodes = {"x": [-1, 2, -1, 2], "g": list("abaa"), "r": [0.1, 0.2, 0.3, 0.1]}
    program, graphs = BoundFormula(Collection(as_templates(4, True, nodes)), formula).programs[0], all_digraphs(4)
    theta, plan = np.linspace(-0.4, 0.3, program.width), plan_for(program)
    monkeypatch.setattr(Plan, "steps", 10**6)  # so that doubling is used where it applies
    mass, found = np.exp([program.count(np.flatnonzero(y)) @ theta for y in graphs]), find_support(plan)
    by_row = found.counts * np.exp(found.rows @ theta)
    assert by_row.sum() == pytest.approx(mass.sum())
    np.testing.assert_allclose(
        tie_probabilities(plan, by_row / by_row.sum()), np.tensordot(mass / mass.sum(), graphs, 1)
    )


def test_intervals_cover():
    truth = np.array([-1, 0.8, 0.15])
    drawn = nm.ergm.simulate([4] * 40 * 200, FORMULA, params=truth, directed=True, rng=2)
    fits = [nm.ergm.fit(drawn[k : k + 40], FORMULA) for k in range(0, len(drawn), 40)]
    errors = np.array([(fit.params - truth) / fit.bse for fit in fits])
    assert ((abs(errors) < 1.96).mean(axis=0) > 0.95 - 3 * 0.0154).all()
    assert (abs(errors.mean(axis=0)) < 0.25).all() and (abs(errors.std(axis=0) - 1) < 0.15).all()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_order_of_nodes_and_networks_changes_nothing(seed):
    rng, formula = np.random.default_rng(seed), 'edges + triangle + nodematch("g") + absdiff("x")'
    data = [
        (np.triu(rng.random((5, 5)) < 0.5, 1), pd.DataFrame({"g": rng.integers(2, size=5), "x": rng.random(5)}))
        for _ in range(8)
    ]

    def fitted(data, orders):
        networks = [
            nm.Network.from_adjacency(1 * (y + y.T)[np.ix_(k, k)], nodes=nodes.iloc[k])
            for (y, nodes), k in zip(data, orders)
        ]
        with collect_doubts():
            return nm.ergm.fit(networks, formula).to_frame()

    pd.testing.assert_frame_equal(
        fitted(data, [np.arange(5)] * 8), fitted(data[::-1], [rng.permutation(5) for _ in data])
    )


@pytest.mark.parametrize("size", [(3, 2), (30, 20)])
def test_an_oblique_boundary_is_found_and_kept(size, tmp_path):
    nodes = pd.DataFrame({"g": np.repeat(["a", "b"], size)})
    network = nm.Network([(0, 1), (size[0], size[0] + 1)], nodes=nodes)
    with pytest.warns(nm.FitWarning, match="No finite estimate"):
        fit = check_fit(nm.ergm.fit(network, 'edges + nodematch("g")'), tmp_path)
    assert fit.params.tolist() == [-np.inf, np.inf]
    within = sum(k * (k - 1) / 2 for k in size)
    assert fit.llf == pytest.approx(2 * np.log(2 / within) + (within - 2) * np.log(1 - 2 / within))
    totals = nm.ergm.statistics(fit.simulate(replicates=50, rng=0), fit.formula)
    assert totals.iloc[0] == totals.iloc[1] > 60


def test_every_method_works_after_reopening(teams, tmp_path):
    before = nm.ergm.fit(teams, FORMULA, offset="edges * log(1 / n)", constraint="edges <= 19")
    fit = check_fit(before, tmp_path)
    assert fit.loglike(fit.params) == pytest.approx(fit.llf) == fit.surface().to_numpy().max()
    assert [x.n_nodes for x in fit.simulate(rng=0)[0]] == [x.n_nodes for x in teams]
    assert fit.residuals(statistics="ctriple", given="edges").shape == (40, 1)
    assert fit.gof(rng=1).pvalue == before.gof(rng=1).pvalue
    assert "Out-degree" in fit.gof(method="simulation", replicates=3, rng=0).tables
    with pytest.warns(nm.FitWarning, match="only 40 networks"):
        np.testing.assert_allclose(fit.bootstrap(replicates=400, kind="networks", rng=0).bse, fit.bse, rtol=0.35)
    assert fit.plot().data and fit.plot("surface").data and fit.explore().figure.data


def test_gof_notices_a_missing_term():
    teams = nm.ergm.simulate([4] * 60, "edges + mutual", params=[-1.5, 2.5], directed=True, rng=0)
    assert nm.ergm.fit(teams, "edges").gof(statistics="mutual", given="edges", rng=0).pvalue < 0.01
    assert nm.ergm.fit(teams, "edges + mutual").gof(statistics="ttriple", rng=0).pvalue > 0.05


def test_bootstrap_draws_are_fits_of_resamples(teams):
    few = teams[:3]
    with collect_doubts():
        draws = nm.ergm.fit(few, FORMULA).bootstrap(replicates=60, kind="networks", rng=0).draws.to_numpy()
        possible = np.array(
            [nm.ergm.fit(list(x), FORMULA).params for x in itertools.combinations_with_replacement(few, 3)]
        )
    assert np.isclose(draws[:, None], possible, atol=1e-6, equal_nan=True).all(axis=2).any(axis=1).all()


def test_few_networks_are_simulated_and_not_resampled(teams):
    fit = nm.ergm.fit(teams[:12], "edges")
    assert fit.bootstrap(replicates=9, rng=0).draws.equals(fit.bootstrap(replicates=9, kind="parametric", rng=0).draws)
    with pytest.warns(nm.FitWarning, match="only 12 networks understates"):
        resampled = fit.bootstrap(kind="networks", rng=0)
    np.testing.assert_allclose(resampled.conf_int().high, fit.params + 1.959964 * resampled.bse)


def test_a_long_enumeration_uses_every_core_and_gives_the_same_numbers(monkeypatch):
    from netmodels.ergm.exact import enumeration

    networks = nm.ergm.simulate([5] * 9, FORMULA, params=[-1, 0.8, 0.15], directed=True, rng=1)
    threads, count, fits = set(), enumeration._count, []
    monkeypatch.setattr("netmodels.core.tasks.usable_cores", lambda: 3)
    monkeypatch.setattr(enumeration.Plan, "seconds", 1.0)
    monkeypatch.setattr(enumeration, "_count", lambda *given: threads.add(current_thread().name) or count(*given))
    for options in ({}, {"workers": 1}):
        enumeration.forget_supports()
        fits.append(nm.ergm.fit(networks, FORMULA + " + idegree(1)", **options).to_frame())
    assert fits[0].equals(fits[1]) and len(threads - {"MainThread"}) > 1


def test_posterior_matches_quadrature():
    fit = nm.ergm.fit(nm.Network([(1, 2), (2, 3)], nodes=[1, 2, 3, 4]), "edges")
    grid = np.linspace(-8, 8, 2001)
    density = np.exp(2 * grid - 6 * np.logaddexp(0, grid) - grid**2 / 2 / 1.5**2)
    assert abs(fit.posterior(prior=1.5, rng=0).params.item() - grid @ density / density.sum()) < 0.12


@pytest.mark.parametrize(("n_networks", "is_skewed"), [(8, True), (300, False)])
def test_a_skewed_posterior_warns(n_networks, is_skewed):
    formula, truth = "edges + mutual + ttriple", {"edges": -1.0, "mutual": 0.8, "ttriple": 0.15}
    fit = nm.ergm.fit(nm.ergm.simulate([4] * n_networks, formula, params=truth, directed=True, rng=1), formula)
    with collect_doubts() as doubts:
        chains = fit.posterior(rng=1)
    assert any("skewed" in message for message in doubts) == is_skewed
    assert set(doubts) <= set(chains.notes)


def test_network_variables_multiply_terms(teams):
    labelled = [nm.Network(team, attrs={"site": "ab"[k % 2]}) for k, team in enumerate(teams)]
    together, apart = nm.ergm.fit(labelled, "edges + edges:site"), [nm.ergm.fit(teams[k::2], "edges") for k in (0, 1)]
    assert together.params["edges:site.b"] == pytest.approx(apart[1].params.item() - apart[0].params.item())


def test_a_fit_is_not_affected_by_later_edits():
    network = nm.Network([(1, 2), (2, 3), (1, 4)], nodes=pd.DataFrame({"id": [1, 2, 3, 4], "g": list("aabb")}))
    fit = nm.ergm.fit(network, "edges")
    network.nodes["g"], network.edges = "c", network.edges.iloc[:1]
    assert fit.gof(statistics='edges + nodematch("g")', rng=0).to_frame().observed.tolist() == [3, 1]


def test_a_term_of_ones_own(tmp_path):
    networks = nm.ergm.simulate([6] * 15, "edges + kstar(2)", params=[0.5, -0.2], directed=False, rng=0)
    nm.ergm.register_term("stars", two_stars, directed=False)
    try:
        for method in ("exact", "mple", "mcmc"):
            with collect_doubts():
                own, usual = (
                    nm.ergm.fit(networks, f"edges + {x}", method=method, rng=0) for x in ("stars", "kstar(2)")
                )
            assert (abs(own.params.to_numpy() - usual.params) < (0.3 if method == "mcmc" else 1e-9) * usual.bse).all()
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            here, there = (nm.ergm.fit(networks[:1] * 2, "stars", method="mcmc", rng=0, workers=x) for x in (1, pool))
        assert here.params.equals(there.params)
        own.save(tmp_path / "fit.zip")
    finally:
        del TERMS["stars"]
    reopened = nm.load_fit(tmp_path / "fit.zip")
    assert reopened.params.equals(own.params)
    with pytest.raises(nm.InputError, match="register_term"):
        reopened.simulate()


def test_a_change_that_defines_no_statistic_is_refused():
    with pytest.raises(nm.InputError, match="another order"):
        nm.ergm.register_term("wrong", lambda y, i, j, x: y[i].sum() * y[j].sum(), directed=False)


def test_power_holds_its_level_and_grows():
    options = {"directed": True, "n_nodes": 4, "attributes": {"g": [0, 1]}, "replicates": 300, "rng": 0}
    null = nm.ergm.power('edges + nodematch("g")', params=[-1, 0], n_networks=30, **options)
    assert abs(null.power.item() - 0.05) < 3 * 0.0126
    low, high = nm.ergm.power('edges + nodematch("g")', params=[-1, 0.7], n_networks=[5, 40], **options).power
    assert low < 0.45 and high > 0.85


def test_select_keeps_what_it_is_told_to(teams, tmp_path):
    fit = check_fit(
        nm.ergm.select(teams, "edges + mutual + asymmetric", keep="edges + ctriple", criterion="bic"), tmp_path
    )
    assert "ctriple" in fit.params and not {"mutual", "asymmetric"} <= set(fit.params.index)
    assert fit.selection.bic.iloc[-1] == fit.bic


@pytest.mark.parametrize("size_effect", ["", " + I(edges * (n == 6))"])
def test_starting_from_the_small_networks_changes_nothing(size_effect, monkeypatch):
    nodes = {"x": np.random.default_rng(0).random(6)}
    formula, truth = 'edges + absdiff("x") + triangle', [-0.3, 0.5, 0.1]
    small = nm.ergm.simulate([4] * 40, formula, params=truth, directed=False, nodes={"x": nodes["x"][:4]}, rng=1)
    networks = [*small, nm.ergm.simulate(6, formula, params=truth, directed=False, nodes=nodes, rng=1)]
    plain = nm.ergm.fit(networks, formula + size_effect)
    monkeypatch.setattr("netmodels.ergm.boundary._MANY_ROWS", 0)
    quick = nm.ergm.fit(networks, formula + size_effect)
    np.testing.assert_allclose(
        [*quick.params, *quick.bse, quick.llf], [*plain.params, *plain.bse, plain.llf], atol=1e-7
    )
