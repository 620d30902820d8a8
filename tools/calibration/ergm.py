"""ergm: exact, Monte Carlo and pseudo-likelihood fits, their bootstraps and posterior, and their tests."""

import math

import numpy as np
import pandas as pd

import netmodels as nm
from tools.calibration.harness import calibration, interval, intervals, rejection

TEAMS, TEAM_TRUTH = "edges + mutual + ttriple", {"edges": -1.0, "mutual": 0.8, "ttriple": 0.15}


def teams(rng, sizes):
    return nm.ergm.simulate(sizes, TEAMS, params=TEAM_TRUTH, directed=True, rng=rng)


def named(rows, suffix):
    return [row | {"quantity": f"{row['quantity']}, {suffix}"} for row in rows]


def exact_rows(rng, sizes):
    networks = teams(rng, sizes)
    fit = nm.ergm.fit(networks, TEAMS)
    rows = intervals(fit, **TEAM_TRUTH)
    tests = nm.compare(fit, nm.ergm.fit(networks, f"{TEAMS} + istar(2)")).tests
    return [*rows, *(rejection("likelihood ratio", pvalue) for pvalue in tests.pvalue)]


@calibration("ergm.fit, 30 networks of 4 and 5")
def exact(rng):
    return exact_rows(rng, [4, 5] * 15)


@calibration("ergm.fit, 6 networks of 4 and 5")
def few_networks(rng):
    return exact_rows(rng, [4, 5] * 3)


def bootstrap_rows(rng, sizes, **options):
    fit = nm.ergm.fit(teams(rng, sizes), TEAMS)
    return intervals(fit, fit.bootstrap(rng=rng, **options).conf_int(), **TEAM_TRUTH)


@calibration("ergm bootstrap of 50 networks")
def resampled(rng):
    return bootstrap_rows(rng, [4, 5] * 25)


@calibration("ergm bootstrap of 30 networks", excuse="understates the errors")
def few_resampled(rng):
    return bootstrap_rows(rng, [4, 5] * 15, kind="networks")


@calibration("ergm bootstrap by simulation, 10 networks")
def simulated(rng):
    return bootstrap_rows(rng, [5] * 10, replicates=40)


@calibration("ergm gof, 20 networks of 4")
def exact_gof(rng):
    fit = nm.ergm.fit(teams(rng, [4] * 20), TEAMS)
    return [rejection("ctriple given edges", fit.gof(statistics="ctriple", given="edges", rng=rng).pvalue)]


@calibration("ergm.fit, the thesis's design without transitivity", replicates=1000)
def thesis(rng):
    """Table 5.5 of Vega Yon (2020), which keeps the samples with a transitive triple and an incomplete network."""
    formula, n_networks = "edges + ttriple", rng.choice([5, 10, 30, 100])
    while True:
        n_small, edges = rng.integers(n_networks + 1), rng.choice([-1, 1]) * rng.uniform(0.1, 2)
        sizes = [4] * n_small + [5] * (n_networks - n_small)
        fit = nm.ergm.fit(nm.ergm.simulate(sizes, formula, params=[edges, 0], directed=True, rng=rng), formula)
        if fit.observed.ttriple > 0 and fit.observed.edges < fit.nobs:
            return [rejection("Wald", math.erfc(abs(fit.params.ttriple / fit.bse.ttriple) / math.sqrt(2)))]


def posterior_rows(rng, sizes):
    return intervals(nm.ergm.fit(teams(rng, sizes), TEAMS).posterior(rng=rng), **TEAM_TRUTH)


@calibration("ergm posterior, 10 networks of 4", excuse="The posterior is skewed")
def posterior(rng):
    return posterior_rows(rng, [4] * 10)


@calibration("ergm posterior, 100 networks of 4", excuse="The posterior is skewed")
def posterior_of_many(rng):
    return posterior_rows(rng, [4] * 100)


GROUPS, GROUP_TRUTH = 'edges + nodematch("g")', {"edges": -3.0, "nodematch.g": 1.0}


@calibration("ergm.fit, 40 nodes, a fifth of the ties unobserved")
def missing_ties(rng):
    nodes, formula, truth = {"g": np.arange(40) % 3}, f"{GROUPS} + mutual", GROUP_TRUTH | {"mutual": 1.5}
    network = nm.ergm.simulate(40, formula, params=truth, directed=True, nodes=nodes, rng=rng)
    matrix = np.zeros((40, 40))
    matrix[network.edges.source, network.edges.target] = 1
    matrix[(rng.random((40, 40)) < 0.2) & ~np.eye(40, dtype=bool)] = np.nan
    seen = nm.Network.from_adjacency(matrix, nodes=network.nodes, directed=True)
    return intervals(nm.ergm.fit(seen, formula), **truth)


CLOSURE, CLOSURE_TRUTH = f"{GROUPS} + gwesp(0.25, fixed=TRUE)", [-3.8, 1.0, 0.6]


def clustered(rng):
    return nm.ergm.simulate(50, CLOSURE, params=CLOSURE_TRUTH, directed=False, nodes={"g": np.arange(50) % 3}, rng=rng)


def closure_rows(fit, bounds):
    names = ["edges", "nodematch", "gwesp"]
    return [interval(*row) for row in zip(names, CLOSURE_TRUTH, fit.params, bounds.low, bounds.high)]


@calibration("ergm.fit by Monte Carlo, 50 nodes")
def monte_carlo(rng):
    network = clustered(rng)
    fit = nm.ergm.fit(network, CLOSURE, rng=rng)
    network.nodes["noise"] = rng.normal(size=50)
    larger = nm.ergm.fit(network, f'{CLOSURE} + nodecov("noise")', ess=100, rng=rng)
    tests = [rejection("likelihood ratio", pvalue) for pvalue in nm.compare(fit, larger).tests.pvalue]
    return [*closure_rows(fit, fit.conf_int()), *tests, rejection("gof", fit.gof(replicates=19, rng=rng).pvalue)]


@calibration("ergm.fit by pseudo-likelihood, 50 nodes", excuse="pseudo-likelihood are not valid")
def pseudo_likelihood(rng):
    fit = nm.ergm.fit(clustered(rng), CLOSURE, method="mple")
    resampled = closure_rows(fit, fit.bootstrap(replicates=50, rng=rng).conf_int())
    return closure_rows(fit, fit.conf_int()) + named(resampled, "bootstrap")


def two_modes(first, second):
    nodes = pd.DataFrame({"mode": np.repeat([1, 2], [first, second])})
    return nm.read_network([(0, first)], nodes=nodes, two_mode=True)


def recovered(rng, template, formula, truth, constraint=None, steps=None):
    """The intervals of a fit to one draw from the model."""
    drawn = nm.ergm.simulate(template, formula, params=truth, constraint=constraint, steps=steps, rng=rng)
    try:
        fit = nm.ergm.fit(drawn, formula, constraint=constraint, ess=100, rng=rng)
    except nm.FitError as error:  # the table counts out only errors of this very class
        raise nm.FitError(str(error)) from error
    return intervals(fit, **dict(zip(fit.params.index, truth, strict=True)))


def blank(n, directed=False):
    return nm.Network([], nodes=pd.DataFrame({"g": np.arange(n) % 3}), directed=directed)


@calibration("ergm.fit, 25 two-mode networks of 4 by 3")
def small_arrays(rng):
    return recovered(rng, [two_modes(4, 3)] * 25, "edges + b2star(2) + cycle(4)", [-0.5, -0.2, 0.4])


@calibration("ergm.fit by Monte Carlo, two modes of 40 and 20 nodes")
def two_mode(rng):
    return recovered(rng, two_modes(40, 20), "edges + gwb1degree(0.5, fixed=TRUE)", [-1.8, -1.0])


@calibration("ergm.fit with an estimated decay, 50 networks of 7", excuse="decay")
def small_curved(rng):
    return recovered(rng, [blank(7)] * 50, "edges + gwesp", [-1.5, 0.6, 0.7])


@calibration("ergm.fit by Monte Carlo with an estimated decay, 60 nodes")
def curved(rng):
    return recovered(rng, blank(60), f"{GROUPS} + gwesp", [-4.0, 1.0, 0.7, 0.5])


@calibration("ergm.fit, 20 networks of 4 nodes that name at most 2")
def small_bounded(rng):
    return recovered(rng, [blank(4, directed=True)] * 20, "edges + mutual", [-0.5, 1.0], "~bd(maxout=2)")


@calibration("ergm.fit by Monte Carlo, 40 nodes with fixed degrees")
def fixed_degrees(rng):
    template = nm.ergm.simulate(blank(40), "edges", params=[-2.2], rng=rng)
    return recovered(rng, template, 'nodematch("g") + gwesp(0.25, fixed=TRUE)', [1.0, 0.5], "~degrees")


@calibration("ergm.fit, 3 directed waves of 30 nodes", replicates=2000)
def pairwise_waves(rng):
    first = nm.ergm.simulate(blank(30, directed=True), "edges + mutual", params=[-2.2, 1.5], rng=rng)
    return recovered(rng, first, "Form(~edges + mutual) + Persist(~edges + mutual)", [-3, 1.5, 0, 1], steps=2)


@calibration("ergm.fit by Monte Carlo, 3 waves of 30 nodes")
def waves(rng):
    first = nm.ergm.simulate(blank(30), "edges", params=[-1.8], rng=rng)
    formula = 'Form(~edges + gwesp(0.25, fixed=TRUE)) + Persist(~edges + nodematch("g"))'
    return recovered(rng, first, formula, [-3.5, 0.4, 0.0, 0.8], steps=2)
