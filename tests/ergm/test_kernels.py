"""Each kernel on a case small enough to run without compilation; and that each compiles only once."""

import importlib
import itertools
import pkgutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.ergm.exact import enumeration
from netmodels.ergm.model.graphs import Collection, as_templates
from netmodels.ergm.model.models import BoundFormula
from tests.ergm.cases import adjacency

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # without compilation, numpy warns as hashes wrap around


def program_of(n, directed, formula, nodes=None):
    return BoundFormula(Collection(as_templates(n, directed, nodes)), formula).programs[0]


def all_graphs(n):
    graphs = np.zeros((2 ** (n * (n - 1) // 2), n, n))
    graphs[:, *np.triu_indices(n, 1)] = list(itertools.product([0, 1], repeat=n * (n - 1) // 2))
    return graphs + graphs.swapaxes(1, 2)


def edges_and_triangles(y):
    return np.stack([y.sum(axis=(-2, -1)) / 2, (y * (y @ y)).sum(axis=(-2, -1)) / 6], axis=-1)


@pytest.mark.tiny
@pytest.mark.parametrize("by_doubling", [False, True])
def test_the_support_and_its_graphs(by_doubling, monkeypatch):
    enumeration.forget_supports()
    plan = enumeration.plan_for(program_of(5, False, "edges + triangle"))
    if by_doubling:
        monkeypatch.setattr(enumeration.Plan, "steps", 10**6)
    found, (rows, counts) = (
        enumeration.find_support(plan),
        np.unique(edges_and_triangles(all_graphs(5)), axis=0, return_counts=True),
    )
    assert bool(plan.packing) == by_doubling
    assert dict(zip(map(tuple, found.rows), found.counts)) == dict(zip(map(tuple, rows), counts))
    for row, ends in zip(found.rows, enumeration.draw_graphs(plan, np.arange(len(rows)), np.random.default_rng(0))):
        y = np.zeros((5, 5))
        y[*ends[:, ends[0] >= 0]] = 1
        assert edges_and_triangles(y + y.T).tolist() == row.tolist()


@pytest.mark.tiny
def test_exact_and_pseudo_likelihoods_by_their_definitions():
    network = nm.Network([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
    y, rows = adjacency(network), edges_and_triangles(all_graphs(5))
    fit = nm.ergm.fit(network, "edges + triangle")
    mass = np.exp(rows @ fit.params)
    np.testing.assert_allclose(mass @ rows / mass.sum(), [5, 1])
    np.testing.assert_allclose(np.linalg.inv(fit.cov_params()), np.cov(rows.T, aweights=mass, ddof=0))
    with pytest.warns(nm.FitWarning, match="pseudo-likelihood"):
        pseudo = nm.ergm.fit(network, "edges + triangle", method="mple")
    score, tied = (x[np.triu_indices(5, 1)] for x in (-0.3 + 0.7 * y @ y, y))
    assert pseudo.loglike([-0.3, 0.7]) == pytest.approx(tied @ score - np.logaddexp(0, score).sum())


@settings(max_examples=3)
@given(st.permutations(range(16)))
def test_labels_change_a_fit_to_one_network_only_by_monte_carlo_error(dataset, order):
    y, nodes = adjacency(dataset("florentine")), pd.DataFrame({"x": np.arange(16) % 4})
    networks = [nm.Network.from_adjacency(y[np.ix_(k, k)], nodes=nodes.iloc[k]) for k in (list(range(16)), order)]
    for method, tolerance in [("mple", 1e-8), ("mcmc", 4 * np.sqrt(2 / 400))]:
        with collect_doubts():
            first, second = (
                nm.ergm.fit(x, 'edges + absdiff("x") + gwesp(0.25, fixed=TRUE)', method=method, rng=1) for x in networks
            )
        assert (abs(first.params - second.params) < tolerance * first.bse).all()


def test_no_kernel_compiles_twice():
    y = np.asfortranarray(adjacency(nm.ergm.simulate(12, "edges", params=[-0.5], directed=True, rng=0)))
    nodes = pd.DataFrame({"x": np.arange(12, dtype=np.int8) % 3, "r": np.arange(12, dtype=np.float32) % 2})
    partial = np.where(np.eye(12, k=7), np.nan, y)
    with collect_doubts():
        for matrix, size, formula, method in [
            (y.astype(np.uint8), 4, 'edges + nodecov("x")', "exact"),
            (y.astype(bool)[::-1, ::-1], 5, "edges + ttriple", "exact"),
            (np.where(np.eye(12, k=2), np.nan, y), 4, "edges + mutual", "exact"),
            (y.astype(np.float32), 12, 'edges + absdiff("r") + balance', "mple"),
            (partial, 12, 'nodeocov("r") + edges + gwesp(0, fixed=TRUE)', "mcmc"),
        ]:
            network = nm.Network.from_adjacency(matrix[:size, :size], nodes=nodes[:size], directed=True)
            fit = nm.ergm.fit(network, formula, method=method, ess=np.int16(20), chains=np.int8(2), rng=0)
            fit.simulate(replicates=np.int32(2), rng=0), fit.tie_probabilities(replicates=np.uint8(2), rng=0)
    modules = [importlib.import_module(x.name) for x in pkgutil.walk_packages(nm.ergm.__path__, "netmodels.ergm.")]
    kernels = {name: x for module in modules for name, x in vars(module).items() if hasattr(x, "signatures")}
    toggling = kernels.pop("run_toggles").signatures  # compiled for each shape of graph, its first argument
    assert len({signature[1:] for signature in toggling}) == 1
    twice = {
        name: x.signatures
        for name, x in kernels.items()
        if len(x.signatures) > 1 and not x.targetoptions["forceinline"]
    }
    assert len(kernels) > 20 and not twice
