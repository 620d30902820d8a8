import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import binom

import netmodels as nm
from netmodels.roots.em import estimate_alpha
from tests.support import check_fit

SEQUENTIAL = {"noise": "sequential", "theta": 1.2, "alpha_noise": 2}


@pytest.mark.parametrize(
    ("setting", "n_edges"),
    [
        ({}, 90),
        ({"n_roots": 2}, 90),
        ({"n_roots": "random", "concentration": 0.5}, 90),
        (SEQUENTIAL, None),
        (SEQUENTIAL | {"deletion": 0.1}, None),
    ],
    ids=["one", "two", "random", "sequential", "deletion"],
)
def test_sets_cover_the_roots_of_simulated_networks(setting, n_edges):
    def replicate(rng):
        network = nm.roots.simulate(25 if n_edges is None else 50, n_edges=n_edges, alpha=0.5, rng=rng, **setting)
        fit = nm.roots.fit(network, alpha=0.5, sweeps=300, rng=rng, **setting)
        is_root, chance = network.nodes.parent.isna(), fit.root_probability
        surprise = (is_root - chance) @ np.log(chance + 0.01)  # averages 0 if the probabilities are calibrated
        return {"covered": set(network.nodes.root) <= set(fit.confidence_set(0.8)), "surprise": surprise}

    table = nm.study(replicate, {}, replicates=100, rng=1, workers=1)
    assert table.covered.sum() >= binom.ppf(0.002, 100, 0.8)
    assert abs(table.surprise.mean()) < 3 * table.surprise.sem()


@pytest.mark.filterwarnings("ignore:After .* sweeps")
def test_sampled_parameters_are_recovered():
    network = nm.roots.simulate(300, alpha=1, rng=2, **SEQUENTIAL)
    with pytest.warns(nm.FitWarning, match="says little about alpha"):
        fit = nm.roots.fit(network, noise="sequential", alpha="sample", sweeps=6000, rng=1)
    assert nm.mcmc.diagnose(np.stack([fit._traces[name] for name in fit.params.index], axis=-1)).rhat.max() < 1.01
    interval = fit.conf_int(0.99)
    truth = pd.Series({"alpha": 1, "theta": 1.2, "alpha_noise": 2})
    assert ((interval.low < truth) & (truth < interval.high)).all() and interval.high["theta"] < 1.6
    forest = nm.roots.simulate(1500, n_edges=1600, n_roots=3, alpha=2, rng=1)
    low, high = nm.roots.fit(forest, n_roots=3, alpha="sample", sweeps=500, rng=1).conf_int(0.99).loc["alpha"]
    assert 1 < low < 2 < high < 5


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_names_and_row_order_change_only_the_monte_carlo_error(seed):
    edges = nm.roots.simulate(30, n_edges=50, rng=seed).edges[["source", "target"]]
    renamed = edges.sample(frac=1, random_state=seed).map(lambda node: f"n{29 - node}")
    first, second = (nm.roots.fit(data, sweeps=5000, rng=seed) for data in (edges, renamed))
    order = [f"n{29 - node}" for node in first.root_probability.index]
    error = np.hypot(first.root_probability_error.to_numpy(), second.root_probability_error[order].to_numpy())
    assert (abs(first.root_probability.to_numpy() - second.root_probability[order].to_numpy()) < 5 * error + 1e-9).all()


def test_a_star_keeps_all_its_tied_leaves():
    fit = nm.roots.fit(nx.star_graph(9), rng=1)
    assert_allclose(fit.root_probability, [0.5, *[1 / 18] * 9])
    assert fit.confidence_set(0.5) == [0] and len(fit.confidence_set(0.6)) == 10


def test_a_long_path_has_a_binomial_law():
    n = 100_000
    fit = nm.roots.fit(pd.DataFrame({"source": np.arange(n - 1), "target": np.arange(1, n)}), rng=1)
    assert_allclose(fit.root_probability.sort_index(), binom.pmf(np.arange(n), n - 1, 0.5), atol=1e-12)


@pytest.mark.parametrize(
    "options", [{}, {"n_roots": 3}, {"n_roots": "random"}, {"noise": "sequential", "theta": 1.9, "alpha_noise": 1}]
)
@pytest.mark.parametrize("n", [3, 12])
def test_a_complete_graph_favours_no_one(n, options):
    chance = nm.roots.fit(nx.complete_graph(n), rng=1, **options).root_probability
    assert_allclose(chance / chance.sum(), 1 / n, rtol=0.25)


def test_direction_loops_and_repeats_are_dropped_with_a_note():
    fit = nm.roots.fit(nm.read_network([(1, 2), (2, 1), (2, 2), (2, 3)], directed=True), rng=1)
    assert len(fit.tree_edge_probability) == 2 and "direction" in str(fit.notes) and "1 loop" in str(fit.notes)


def test_components_are_left_out_only_where_the_model_forbids_them():
    network = nm.read_network([(0, 1), (1, 2), (2, 3), (4, 5)], nodes=list(range(7)))
    for n_roots in (1, 2):
        with pytest.warns(nm.FitWarning, match="leaves out 3 nodes"):
            assert nm.roots.fit(network, n_roots=n_roots, rng=1).root_probability.index.tolist() == [0, 1, 2, 3]
    for options in ({"n_roots": 3}, {"n_roots": 7}, {"n_roots": "random"}):
        assert nm.roots.fit(network, rng=1, **options).root_probability[6] == pytest.approx(1)


@pytest.mark.filterwarnings("ignore:After .* sweeps")
def test_two_roots_do_not_stick_in_a_corner_of_a_sparse_graph():
    networks = (nm.roots.simulate(700, n_edges=1000, n_roots=2, rng=seed) for seed in range(12))
    assert np.mean([nm.roots.fit(network, n_roots=2, sweeps=1500, rng=1).disagreement for network in networks]) < 0.03


def test_an_alpha_that_rests_on_the_prior_warns():
    with pytest.warns(nm.FitWarning, match="says little about alpha"):
        nm.roots.fit(nx.path_graph(6), alpha="sample", rng=1)


def test_a_cap_warns():
    with pytest.warns(nm.FitWarning, match="After 8 sweeps"):
        fit = nm.roots.fit(nm.roots.simulate(500, n_edges=2000, alpha=math.inf, rng=1), max_sweeps=8, chains=1, rng=1)
    assert not fit.converged


def test_an_impossible_graph_is_refused():
    with pytest.raises(nm.FitError, match="theta below 2"):
        nm.roots.fit(nx.path_graph(5), noise="sequential", theta=2.5, rng=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_roots": 35}, "35 roots among 34"),
        ({"n_roots": "auto"}, "random"),
        ({"alpha": -1}, "at least 0"),
        ({"theta": 1.5}, "no part"),
        ({"deletion": 0.1}, "sequential"),
        ({"noise": "sequential", "n_roots": 2}, "one root"),
        ({"noise": "sequential", "sampler": "gibbs"}, "sampler is"),
        ({"sweeps": 100, "max_sweeps": 100}, "fixed length"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.roots.fit(nx.karate_club_graph(), **options)


def test_no_edges():
    with pytest.raises(nm.InputError, match="no edges"):
        nm.roots.fit([(1, 1), (2, 2)])


@pytest.mark.parametrize("n_edges", [19, 60, 190])
def test_simulated_networks_are_simple_and_hold_their_tree(n_edges):
    network = nm.roots.simulate(20, n_edges=n_edges, rng=1)
    children = network.nodes.dropna()
    assert (
        network.simple().n_edges == n_edges
        and (network.nodes.arrival[children.parent].to_numpy() < children.arrival).all()
    )
    tree = network.edges[network.edges.in_tree]
    assert set(map(frozenset, zip(tree.source, tree.target))) == set(map(frozenset, children.parent.items()))


@pytest.mark.filterwarnings("ignore:The network says little")
@pytest.mark.parametrize(
    "options", [{}, {"n_roots": "random", "alpha": "sample"}, SEQUENTIAL], ids=["one", "random", "sequential"]
)
def test_a_reopened_fit_has_all_its_methods(options, tmp_path):
    network = nx.relabel_nodes(nx.florentine_families_graph(), {"Medici": "<b>$x$"})
    fit = check_fit(nm.roots.fit(network, rng=1, workers=1, **options), tmp_path)
    assert fit.root_probability.equals(nm.roots.fit(network, rng=1, workers=2, **options).root_probability)
    assert all("<b>" not in fit.plot(kind).to_json() for kind in ("roots", "communities", "sizes", "chains"))
    assert fit.simulate(rng=1)[0].n_nodes == 15 and 0 < fit.gof(replicates=19, rng=1).pvalue <= 1
    assert fit.same_tree_probability(["Pazzi", "Strozzi"]).loc["Pazzi", "Pazzi"] == 1
    widget = fit.explore()
    widget.controls["level"].value = 0.6
    assert len(widget.figure.data[1].x) == len(fit.confidence_set(0.6))
    widget.click(fit.root_probability.index.get_loc("Strozzi"))
    assert widget.figure.layout.title.text == "Strozzi and its 4 neighbours"


def test_the_bootstrap_of_alpha_matches_its_spread():
    fits = nm.study(
        lambda rng: estimate_alpha(nm.roots.simulate(1000, n_edges=1500, alpha=1, rng=rng).degrees()),
        {},
        replicates=60,
        rng=1,
    )
    fit = nm.roots.fit(nm.roots.simulate(1000, n_edges=1500, alpha=1, rng=1), alpha=1, rng=1)
    assert fit.bootstrap(replicates=60, rng=2).bse["alpha"] == pytest.approx(fits.value.std(), rel=0.4)
    assert fits.value.median() == pytest.approx(1, abs=0.25)
