"""mechanisms: the time of a fit, and how often it is right on networkx's generators."""

import networkx as nx
import numpy as np

import netmodels as nm
from benchmarks.harness import Timing, benchmark, cpu_time
from netmodels.core.errors import collect_doubts

QUIET = {"workers": 1, "progress": False}


def fit_time(n_nodes, edges_per_node):
    network = nm.read_network(nx.barabasi_albert_graph(n_nodes, edges_per_node, seed=1))

    def work():
        assert nm.mechanisms.fit(network, rng=1, **QUIET).best == "attachment"

    return Timing(
        cpu_time(
            work, warm_up=lambda: nm.mechanisms.fit(nx.barabasi_albert_graph(150, 3, seed=1), rng=1, **QUIET), budget=5
        )
    )


@benchmark("mechanisms.fit, 500 nodes and 1,500 edges", seconds=2)
def small():
    return fit_time(500, 3)


@benchmark("mechanisms.fit, 5,000 nodes and 20,000 edges", seconds=20)
def large():
    return fit_time(5000, 4)


@benchmark("excess on the political blogs")
def blogs():
    network = nm.datasets.load("polblogs")
    return Timing(cpu_time(lambda: nm.mechanisms.excess(network, rng=1, **QUIET)))


def chung_lu(rng, seed):
    weights = (
        rng.lognormal(0, rng.uniform(0.5, 1.1), 500)
        if rng.random() < 0.5
        else 1 + rng.pareto(rng.uniform(1.3, 2.5), 500)
    )
    return nx.expected_degree_graph(weights / weights.mean() * rng.uniform(4, 8), seed=seed, selfloops=False)


def planted(rng, seed):
    groups, degree, outside = rng.choice([2, 4, 5, 10]), rng.uniform(7, 10), rng.uniform(0.05, 0.2)
    chances = degree * (1 - outside) * groups / 500, degree * outside / (500 - 500 / groups)
    return nx.planted_partition_graph(int(groups), 500 // int(groups), *chances, seed=seed)


def with_ring_of_cliques(rng, seed):
    graph = nx.disjoint_union(nx.ring_of_cliques(40, 6), nx.gnm_random_graph(260, 850, seed=seed))
    return nx.compose(graph, nx.Graph([(0, 300), (100, 400)]))


NAMED = {
    "chance": lambda rng, seed: nx.gnm_random_graph(500, int(rng.integers(800, 2500)), seed=seed),
    "activity": chung_lu,
    "blocks": planted,
    "ring": lambda rng, seed: nx.watts_strogatz_graph(
        500, int(rng.choice([4, 6, 8])), rng.uniform(0.02, 0.4), seed=seed
    ),
    "space": lambda rng, seed: nx.random_geometric_graph(500, rng.uniform(0.06, 0.085), seed=seed),
    "attachment": lambda rng, seed: nx.barabasi_albert_graph(500, int(rng.integers(1, 5)), seed=seed),
    "closure": lambda rng, seed: nx.powerlaw_cluster_graph(
        500, int(rng.integers(2, 5)), rng.uniform(0.3, 0.9), seed=seed
    ),
    "copying": lambda rng, seed: nx.duplication_divergence_graph(500, rng.uniform(0.3, 0.5), seed=seed),
}
FOREIGN = [
    lambda rng, seed: nx.grid_2d_graph(int(rng.integers(10, 25)), 25),
    lambda rng, seed: nx.triangular_lattice_graph(int(rng.integers(15, 30)), 40),
    lambda rng, seed: nx.hexagonal_lattice_graph(int(rng.integers(10, 18)), 15),
    lambda rng, seed: nx.hypercube_graph(9),
    lambda rng, seed: nx.balanced_tree(int(rng.integers(3, 5)), 5 - seed % 2),
    lambda rng, seed: nx.bipartite.gnmk_random_graph(int(rng.integers(60, 120)), 400, 1500, seed=seed),
    lambda rng, seed: nx.line_graph(nx.random_regular_graph(4, 250, seed=seed)),
    with_ring_of_cliques,
]


def fits(makers, rounds):
    rng = np.random.default_rng(1)
    for seed in range(rounds):
        for make in makers:
            graph = nx.Graph(nx.convert_node_labels_to_integers(make(rng, seed)).edges)
            with collect_doubts():
                yield nm.mechanisms.fit(graph, rng=seed, **QUIET)


@benchmark("160 fits to eight of networkx's generators, 500 nodes, varied parameters")
def accuracy():
    found = []
    seconds = cpu_time(lambda: found.extend(fits(NAMED.values(), 20)), warm_up=lambda: None)
    truths = list(NAMED) * 20
    right = np.mean([fit.best == truth for fit, truth in zip(found, truths)])
    top = np.array([(fit.probability.max(), fit.probability.idxmax() == truth) for fit, truth in zip(found, truths)])
    near = top[(top[:, 0] > 0.8) & (top[:, 0] < 0.97)]
    assert right >= 0.9, right
    calibration = f"{len(near)} probabilities near 0.9 (mean {near[:, 0].mean():.2f}) right in {near[:, 1].mean():.0%}"
    return Timing(seconds, remark=f"`best` right in {right:.0%}; {calibration}")


@benchmark("40 fits to eight kinds of network that no candidate makes")
def none_of_these():
    found = []
    seconds = cpu_time(lambda: found.extend(fits(FOREIGN, 5)), warm_up=lambda: None)
    none = np.mean([fit.best is None for fit in found])
    assert none >= 0.8, none
    return Timing(seconds, remark=f"`best` is None in {none:.0%}")
