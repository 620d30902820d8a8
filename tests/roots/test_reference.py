import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import netmodels as nm
from netmodels.roots.em import estimate_alpha
from tests.support import reference

REFERENCE = reference("roots")
LEVELS = [0.6, 0.8, 0.95, 0.99]


def network_of(case):
    return nm.read_network([tuple(edge) for edge in case["edges"]], nodes=list(range(case["n"])))


def options_of(case):
    params, setting = case["params"], case["setting"]
    options = {
        "alpha": "sample" if "alpha" not in params else params["alpha"] / params["beta"] if params["beta"] else math.inf
    }
    if setting == "fixed_K":
        options["n_roots"] = params["K"]
    if setting == "random_K":
        options["n_roots"] = "random"
        if params.get("alpha0", "sampled") != "sampled":
            options["concentration"] = params["alpha0"] / (2 * params["beta"] + params["alpha"])
    if setting.startswith("seq"):
        ratio = params["alpha_noise"] / params["beta_noise"] if params["beta_noise"] else math.inf
        options |= {
            "noise": "sequential",
            "theta": params["theta"],
            "alpha_noise": ratio,
            "deletion": params.get("eta", 0),
        }
    return options


@pytest.mark.parametrize(
    ("case", "sampler"),
    [
        pytest.param(case, sampler, id=f"{case['id']}-{sampler}")
        for case in REFERENCE["exact"]
        for sampler in (["sequential"] if case["setting"].startswith("seq") else ["gibbs", "collapsed"])
    ],
)
def test_against_enumeration(case, sampler):
    fit = nm.roots.fit(network_of(case), sampler=sampler, sweeps=50_000, rng=1, workers=1, **options_of(case))
    assert_allclose(fit.root_probability, case["root_prob"], atol=0.02)
    assert_allclose(fit.arrival, case["mean_arrival"], atol=0.1)
    assert_allclose(fit.tree_edge_probability, case["tree_edge_prob"], atol=0.03)
    if "K_prob" in case:
        assert_allclose(
            fit.n_roots_probability.reindex(range(1, case["n"] + 1), fill_value=0), case["K_prob"], atol=0.02
        )
    if "same_tree_prob" in case:
        assert_allclose(fit.same_tree_probability(), case["same_tree_prob"], atol=0.05)


@pytest.mark.filterwarnings("ignore:The network says little")
@pytest.mark.parametrize("sampler", ["gibbs", "collapsed"])
@pytest.mark.parametrize("case", REFERENCE["hyperprior"], ids=lambda case: case["sampled"])
def test_sampled_parameters(case, sampler):
    fit = nm.roots.fit(network_of(case), sampler=sampler, sweeps=50_000, rng=1, **options_of(case))
    assert_allclose(fit.root_probability, case["root_prob"], atol=0.02)
    mean = fit.params["alpha"] if case["sampled"] == "alpha" else 3 * fit.params["concentration"]
    assert mean == pytest.approx(case["posterior_mean"], rel=0.03)


@pytest.mark.parametrize("case", REFERENCE["trees"], ids=lambda case: str(case["n"]))
def test_trees_are_exact(case):
    fit = nm.roots.fit(network_of(case), rng=1)
    assert_allclose(fit.root_probability, case["root_prob"], rtol=1e-9)
    assert [len(fit.confidence_set(level)) for level in LEVELS] == case["set_sizes_with_ties"]


@pytest.mark.parametrize("case", REFERENCE["em"], ids=lambda case: str(case["true_alpha"]))
def test_em(case):
    assert estimate_alpha(np.repeat(case["degree"], case["count"])) == pytest.approx(case["alpha"], rel=1e-4)


@pytest.mark.parametrize("case", REFERENCE["real"], ids=lambda case: f"{case['data']}-{case['setting']}")
def test_real_networks(case, dataset, data_path):
    if case["data"] == "flu-transmission":
        network = nm.read_network(data_path("flu-transmission/edges.csv"))
    else:
        network = dataset(
            {"statisticians-coauthors": "statisticians", "air-routes": "air_routes"}.get(case["data"], case["data"])
        )
    ids = dict(enumerate(network.nodes.index, start=1)) if case["data"] == "polblogs" else {}
    network = network.largest_component()
    fit = nm.roots.fit(network, sweeps=200_000 if case["n"] < 100 else "auto", rng=1, **options_of(case))
    assert (fit.nobs, len(fit.tree_edge_probability)) == (case["n"], case["m"])
    for node, probability, error in case["top"]:
        node = ids.get(node, node)
        assert (
            abs(fit.root_probability[node] - probability)
            < 4 * math.hypot(error, fit.root_probability_error[node]) + 1e-3
        )
    sizes = [len(fit.confidence_set(level)) for level in LEVELS]
    if case["data"] == "flu-transmission":
        assert sizes in ([6, 10, 18, 27], [6, 10, 19, 27]) and fit.confidence_set()[2] == 1
    assert_allclose(sizes[:2], case["set_sizes"][:2], atol=1)
    if "em_alpha" in case:
        assert estimate_alpha(fit._network.degrees().to_numpy()) == pytest.approx(case["em_alpha"], abs=1e-5)
    if "membership_of_cluster_of_33" in case:
        assert_allclose(fit.membership[fit.communities[33]], case["membership_of_cluster_of_33"], atol=0.07)
    if "K_prob" in case:
        assert_allclose(fit.n_roots_probability.iloc[:7], case["K_prob"], atol=0.01)
    if "misclassified" in case:
        assert pd.crosstab(fit.communities, network.nodes["value"]).min(axis=1).sum() <= 0.1 * case["n"]
