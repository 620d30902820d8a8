"""Single networks of about 500 nodes and 1,500 edges, for the claims of `mechanisms` and `roots`."""

import itertools

import networkx as nx
import numpy as np

from tools.decoys.harness import case

BOTH, ALONE = ["mechanisms", "roots"], ["mechanisms"]


def seed(rng):
    return int(rng.integers(2**32))


def weighted_graph(weights, rng, affinity=1.0):
    """Each pair is tied with a chance in proportion to the product of its weights."""
    chances = np.triu(np.outer(weights, weights) * affinity, 1)
    return nx.from_numpy_array(rng.random(chances.shape) < 1500 * chances / chances.sum(), edge_attr=None)


def with_teams(graph, teams):
    nx.set_node_attributes(graph, dict(enumerate(map(str, teams))), "team")
    return graph


@case("Erdős-Rényi", families=BOTH, decoy_for=["clustering", "communities", "origin"], twin_for=["mechanism"])
def erdos_renyi(rng):
    return nx.gnm_random_graph(500, 1500, seed=seed(rng))


@case(
    "Chung-Lu, exponent 2.5; one team twice as popular",
    families=BOTH,
    decoy_for=["clustering", "communities", "origin", "homophily.team"],
    twin_for=["mechanism"],
)
def chung_lu(rng):
    teams = rng.integers(3, size=500)
    return with_teams(weighted_graph((1 + rng.pareto(1.5, 500)) * np.where(teams == 0, 2, 1), rng), teams)


@case("Barabási-Albert, 3 edges a node", families=BOTH, decoy_for=["communities"], twin_for=["origin", "mechanism"])
def barabasi_albert(rng):
    return nx.barabasi_albert_graph(500, 3, seed=seed(rng))


@case("Barabási-Albert, 1 edge a node", families=BOTH, decoy_for=["communities", "clustering"], twin_for=["origin"])
def barabasi_albert_tree(rng):
    return nx.barabasi_albert_graph(500, 1, seed=seed(rng))


@case("Barabási-Albert, rewired", families=BOTH, decoy_for=["origin", "clustering", "communities"])
def rewired(rng):
    return nx.double_edge_swap(barabasi_albert.make(rng), 10_000, 10**6, seed=seed(rng))


@case(
    "Watts-Strogatz; random teams",
    families=BOTH,
    decoy_for=["origin", "communities", "homophily.team"],
    twin_for=["mechanism"],
)
def watts_strogatz(rng):
    return with_teams(nx.watts_strogatz_graph(500, 6, 0.1, seed=seed(rng)), rng.integers(4, size=500))


@case("Geometric", families=BOTH, decoy_for=["origin", "communities"], twin_for=["mechanism"])
def geometric(rng):
    return nx.Graph(nx.random_geometric_graph(500, 0.064, seed=seed(rng)).edges)


@case("Four planted blocks", families=BOTH, decoy_for=["origin"], twin_for=["communities", "mechanism"])
def planted(rng):
    return nx.Graph(nx.planted_partition_graph(4, 125, 0.04, 0.003, seed=seed(rng)).edges)


@case("Holme-Kim", families=ALONE, twin_for=["clustering", "mechanism"])
def holme_kim(rng):
    return nx.powerlaw_cluster_graph(500, 3, 0.5, seed=seed(rng))


@case("Duplication and divergence", families=ALONE, twin_for=["mechanism"])
def duplication(rng):
    return nx.duplication_divergence_graph(500, 0.4, seed=seed(rng))


@case("Teams of 2 to 6, half of them old hands", families=ALONE, twin_for=["mechanism"])
def teams(rng):
    graph, seats = nx.complete_graph(3), [0, 1, 2]
    while len(graph) < 500:
        newcomers = itertools.count(len(graph))
        team = {
            seats[rng.integers(len(seats))] if rng.random() < 0.5 else next(newcomers)
            for _ in range(rng.integers(2, 7))
        }
        graph.add_nodes_from(team)
        graph.add_edges_from(itertools.combinations(team, 2))
        seats += team
    return graph


@case("A square grid", families=ALONE, decoy_for=["mechanism", "clustering"])
def grid(rng):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(22, 23))


@case("A ring of cliques joined to a random graph", families=ALONE, decoy_for=["mechanism"])
def chimera(rng):
    graph = nx.disjoint_union(nx.ring_of_cliques(40, 6), nx.gnm_random_graph(260, 850, seed=seed(rng)))
    graph.add_edges_from(zip(rng.integers(240, size=10).tolist(), rng.integers(240, 500, size=10).tolist()))
    return graph


@case(
    "Odds of 2 within a team; a fifth of the ties returned", families=ALONE, twin_for=["homophily.team", "reciprocity"]
)
def alike_and_mutual(rng):
    teams = rng.integers(3, size=500)
    ties = np.array(weighted_graph(np.ones(500), rng, 1.0 + (teams[:, None] == teams)).edges)
    ties = rng.permuted(ties, axis=1)
    graph = nx.empty_graph(500, nx.DiGraph)
    graph.add_edges_from([*ties.tolist(), *ties[rng.random(len(ties)) < 0.1, ::-1].tolist()])
    return with_teams(graph, teams)


@case("Directed; active nodes are also popular", families=ALONE, decoy_for=["reciprocity", "clustering"])
def active_and_popular(rng):
    weights = rng.lognormal(0, 1, 500)
    chances = np.outer(weights, weights) * (1 - np.eye(500))
    is_tied = rng.random((500, 500)) < 1500 * chances / chances.sum()
    return nx.from_numpy_array(is_tied, create_using=nx.DiGraph, edge_attr=None)
