"""The tests of `excess`, and the names, probabilities and intervals of `fit`."""

import networkx as nx
import numpy as np

import netmodels as nm
from tools.calibration.harness import calibration, covered, intervals, rejection

QUIET = {"workers": 1, "progress": False}


@calibration("mechanisms.excess, 100 nodes of unequal activity, directed", replicates=1000)
def excess(rng):
    weights, teams = rng.lognormal(0, 0.7, 100), rng.integers(3, size=100)
    odds = 0.05 * np.outer(weights, weights * (1 + (teams == 0))) * (1 - np.eye(100))
    network = nm.Network.from_adjacency((rng.random((100, 100)) < odds / (1 + odds)).astype(int), directed=True)
    network.nodes["team"] = teams.astype(str)
    table = nm.mechanisms.excess(network, replicates=39, details=True, rng=rng, **QUIET)
    factors = table.drop("assortativity")
    return [
        *(rejection(name, pvalue) for name, pvalue in table.pvalue.items()),
        *(covered(f"factor of {name}", row.low <= 1 <= row.high) for name, row in factors.iterrows()),
    ]


def parameters(graph, mechanism, rng, **truths):
    return intervals(nm.mechanisms.fit(graph, candidates=[mechanism], rng=rng, **QUIET), **truths)


@calibration("mechanisms.fit, networkx's Watts-Strogatz, 300 nodes")
def ring(rng):
    return parameters(nx.watts_strogatz_graph(300, 6, 0.15, seed=int(rng.integers(2**32))), "ring", rng, shortcuts=0.15)


@calibration("mechanisms.fit, closure, 300 nodes")
def closure(rng):
    truths = {"preference": 0.6, "old_edges": 0.3, "variety": 0.5, "closing": 0.6}
    return parameters(
        nm.mechanisms.simulate(300, "closure", n_edges=900, params=truths, rng=rng), "closure", rng, **truths
    )
