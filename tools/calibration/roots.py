"""Root sets, the posterior intervals of the parameters, the bootstrap of EM, and goodness of fit."""

import math

import numpy as np
import pandas as pd

import netmodels as nm
from netmodels.core.errors import collect_doubts
from tools.calibration.harness import calibration, covered, intervals, rejection


def fitted(network, rng, **options):
    return nm.roots.fit(network, rng=rng, workers=1, progress=False, **options)


def root_sets(network, fit, levels=(0.8, 0.95)):
    roots = set(network.nodes["root"])
    return [covered(f"{level:.0%} set", roots <= set(fit.confidence_set(level)), level=level) for level in levels]


@calibration("roots.fit, 300 nodes, 600 edges")
def one_root(rng):
    network = nm.roots.simulate(300, n_edges=600, alpha=1, rng=rng)
    return root_sets(network, fitted(network, rng))


@calibration("roots.fit, 60 nodes, 240 edges, uniform attachment")
def small_and_noisy(rng):
    network = nm.roots.simulate(60, n_edges=240, alpha=math.inf, rng=rng)
    return root_sets(network, fitted(network, rng))


@calibration("roots.fit, 2 roots, 80 nodes, alpha sampled", excuse="says little about alpha")
def two_roots(rng):
    network = nm.roots.simulate(80, n_edges=120, n_roots=2, alpha=1, rng=rng)
    fit = fitted(network, rng, n_roots=2, alpha="sample")
    return [*root_sets(network, fit), *intervals(fit, alpha=1)]


@calibration("roots.fit, random roots, 80 nodes, alpha known")
def random_roots(rng):
    network = nm.roots.simulate(80, n_edges=100, n_roots="random", concentration=1, rng=rng)
    fit = fitted(network, rng, n_roots="random", alpha=0)
    return [*root_sets(network, fit), *intervals(fit, concentration=1)]


@calibration("roots.fit, sequential noise, 20 nodes, alpha known")
def sequential(rng):
    network = nm.roots.simulate(20, noise="sequential", theta=1, alpha_noise=4, rng=rng)
    fit = fitted(network, rng, noise="sequential", alpha=0, max_sweeps=3000)
    return [*root_sets(network, fit), *intervals(fit, theta=1, alpha_noise=4)]


@calibration("roots.divide, 150 nodes in 3 planted groups")
def certainty(rng):
    """Is the node whose certainty is nearest 0.9 with the rest of its planted group?"""
    planted = np.arange(150) % 3
    is_tied = np.triu(rng.random((150, 150)) < np.where(planted[:, None] == planted, 0.16, 0.02), 1)
    fit = nm.roots.divide(nm.Network.from_adjacency(is_tied | is_tied.T), rng=rng)
    found = fit.communities.dropna()
    usual = pd.Series(planted).groupby(found).agg(lambda groups: groups.mode()[0])
    node = (fit.certainty[found.index] - 0.9).abs().idxmin()
    return [covered("a certainty of 0.9", usual[found[node]] == planted[node], level=0.9)]


@calibration("roots bootstrap and gof, 300 nodes, 600 edges")
def checks(rng):
    with collect_doubts():  # neither uses the chains, so those may be far too short
        fit = fitted(nm.roots.simulate(300, n_edges=600, alpha=1, rng=rng), rng, sweeps=4)
    running = {"rng": rng, "workers": 1, "progress": False}
    bounds = fit.bootstrap(replicates=40, **running).conf_int()
    return [*intervals(fit, bounds, alpha=1), rejection("gof", fit.gof(replicates=19, **running).pvalue)]
