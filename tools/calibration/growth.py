"""Intervals and tests for attachment, transitivity and fitness."""

import numpy as np
import pandas as pd

import netmodels as nm
from tools.calibration.harness import calibration, covered, interval, intervals, rejection
from tools.histories import papers, with_groups

POWERS = {"attachment": "power", "transitivity": "power"}
QUIET = {"workers": 1, "progress": False}


@calibration("growth.fit, power laws, 300 nodes")
def powers(rng):
    fit = nm.growth.fit(nm.growth.simulate(300, alpha=0.7, beta=1, rng=rng), **POWERS)
    return [*intervals(fit, alpha=0.7, beta=1), rejection("time_invariance", fit.time_invariance().pvalue)]


@calibration("growth.fit, power laws, 20 nodes, 28 counted edges")
def few_edges(rng):
    network = nm.growth.simulate(20, alpha=0.7, edges_per_step=2, rng=rng)
    fit, smaller = nm.growth.fit(network, **POWERS), nm.growth.fit(network, attachment="power", transitivity=None)
    return [
        *intervals(fit, alpha=0.7, beta=0),
        *[rejection("compare", p) for p in nm.compare(smaller, fit).tests.pvalue],
    ]


@calibration("growth.fit, free functions, 300 nodes")
def free(rng):
    network = nm.growth.simulate(300, attachment=[1, 1, 2, 2, 2, 4], transitivity=[1, 3], rng=rng)
    fit = nm.growth.fit(network, degree_bins=[0, 2, 5], neighbor_bins=[0, 1, 2])
    rows = [("A, top bin", 4, fit.attachment.iloc[2]), ("B, top bin", 3, fit.transitivity.iloc[2])]
    return [
        *[interval(name, truth, row.value, row.low, row.high) for name, truth, row in rows],
        rejection("time_invariance", fit.time_invariance().pvalue),
    ]


@calibration("growth.fit, default bins, 100 nodes")
def sparse_bins(rng):
    network = nm.growth.simulate(100, alpha=0, rng=rng)
    fit, smaller = nm.growth.fit(network), nm.growth.fit(network, transitivity=None)
    return [
        *[rejection("compare", p) for p in nm.compare(smaller, fit).tests.pvalue],
        rejection("time_invariance", fit.time_invariance().pvalue),
    ]


@calibration("growth bootstrap and gof, 60 nodes")
def checks(rng):
    fit = nm.growth.fit(nm.growth.simulate(60, alpha=0.7, beta=1, rng=rng), **POWERS)
    bounds = fit.bootstrap(replicates=40, rng=rng, **QUIET).conf_int()
    return [
        *intervals(fit, bounds, alpha=0.7, beta=1),
        rejection("gof", fit.gof(replicates=19, rng=rng, **QUIET).pvalue),
    ]


def citations(n_steps, alpha, shape, rng):
    """Each step brings ten nodes, which cite five older ones each. The fitnesses are Gamma, with mean 1."""
    fitness, degree, steps = rng.gamma(shape, 1 / shape, 10 * n_steps), np.zeros(10 * n_steps), []
    for step in range(n_steps):
        source = np.arange(10 * step, 10 * step + 10).repeat(5 if step else 1)
        weight = (np.maximum(degree, 1) ** alpha * fitness)[: 10 * step]
        target = rng.choice(10 * step, 50, p=weight / weight.sum()) if step else np.roll(source, 1)
        np.add.at(degree, target, 1)
        steps.append(np.column_stack([source, target, np.full(len(source), step)]))
    return nm.read_network(pd.DataFrame(np.vstack(steps), columns=["source", "target", "time"]), directed=True), fitness


@calibration("growth.fitness, 300 nodes, chosen penalties")
def fitness(rng):
    network, truth = citations(30, 0.6, 4, rng)
    fit, node = nm.growth.fitness(network, degree_bins=15, progress=False), rng.integers(150)
    row = fit.ranking().loc[node]
    return [*intervals(fit, alpha=0.6), covered("an early node's fitness", row.low <= truth[node] <= row.high)]


@calibration("growth.fitness, 300 very unequal nodes, true shrinkage given")
def unequal(rng):
    network, truth = citations(30, 0.6, 1.5, rng)
    fit, node = nm.growth.fitness(network, smoothing=0.1, shrinkage=1.5, degree_bins=15), rng.integers(150)
    row = fit.ranking().loc[node]
    return [*intervals(fit, alpha=0.6), covered("an early node's fitness", row.low <= truth[node] <= row.high)]


@calibration("growth.fitness bootstrap and gof, 200 nodes, true shrinkage given", excuse="only part of the bias")
def fitness_checks(rng):
    fit = nm.growth.fitness(citations(20, 0.6, 4, rng)[0], smoothing=1, shrinkage=4, degree_bins=15)
    bounds = fit.bootstrap(replicates=40, rng=rng, **QUIET).conf_int()
    return [*intervals(fit, bounds, alpha=0.6), rejection("gof", fit.gof(replicates=19, rng=rng, **QUIET).pvalue)]


def renamed(rows, name):
    return [row | {"quantity": f"{row['quantity']}, {name}"} for row in rows]


def careful_fits(network, alpha, rng, **parts):
    """popularity with the `parts` that are true and with all of them, and closure where there is none."""
    everything = nm.growth.popularity(network, aging=True, talent=True, retirement=True)
    return [
        *renamed(intervals(nm.growth.popularity(network, **parts), alpha=alpha), "popularity with the true parts"),
        *renamed(intervals(everything, alpha=alpha), "popularity with all parts"),
        *renamed(intervals(nm.growth.closure(network, rng=rng, progress=False), beta=0), "closure"),
    ]


@calibration("600 papers, authors alike")
def papers_alike(rng):
    network = with_groups(papers(rng, alpha=0.5))
    fit = nm.growth.fit(network, **POWERS, progress=False)
    by_paper = [*intervals(fit, alpha=0.5, beta=0), rejection("time_invariance", fit.time_invariance().pvalue)]
    return [*renamed(by_paper, "growth.fit by paper"), *careful_fits(network, 0.5, rng)]


@calibration("600 papers, careers of 4 steps")
def papers_with_careers(rng):
    return careful_fits(with_groups(papers(rng, alpha=0.5, career=4)), 0.5, rng, retirement=True)


@calibration("600 papers, lognormal talent (sd 1), no attachment")
def papers_with_talent(rng):
    return careful_fits(with_groups(papers(rng, talent=1)), 0, rng, talent=True)


@calibration("600 papers, careers and lognormal talent")
def papers_with_both(rng):
    network = with_groups(papers(rng, alpha=0.5, career=4, talent=1))
    return careful_fits(network, 0.5, rng, talent=True, retirement=True)


@calibration("growth.closure, 500 nodes, single edges")
def closure_of_edges(rng):
    fit = nm.growth.closure(nm.growth.simulate(500, alpha=0.7, beta=1, rng=rng), rng=rng, progress=False)
    return intervals(fit, beta=1)


@calibration("popularity with closure, 600 papers, exponent 0.5 and closure of 1")
def papers_with_closure(rng):
    return intervals(nm.growth.popularity(with_groups(papers(rng, alpha=0.5, beta=1)), closure=True), alpha=0.5)
