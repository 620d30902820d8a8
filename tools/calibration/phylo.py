"""Intervals and tests for the gain and loss of function."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import netmodels as nm
from netmodels.core.errors import collect_doubts
from tools.calibration.harness import calibration, covered, intervals, rejection

TRUTH = {
    "false_positive": 0.05,
    "false_negative": 0.05,
    "duplication_gain": 0.3,
    "duplication_loss": 0.2,
    "speciation_gain": 0.03,
    "speciation_loss": 0.02,
    "root": 0.5,
}
SHOWN = {name: TRUTH[name] for name in ("false_positive", "duplication_gain", "speciation_loss")}
KNOWN = {name: TRUTH[name] for name in ("false_positive", "false_negative", "root")}
QUIET = {"workers": 1, "progress": False}


@calibration("phylo.fit, 30 trees, 900 annotations")
def pooled(rng):
    fit = nm.phylo.fit(nm.phylo.simulate(60, n_trees=30, annotated=0.5, **TRUTH, rng=rng), rng=rng, **QUIET)
    return [*intervals(fit, **SHOWN), rejection("gof", fit.gof(replicates=39, rng=rng, **QUIET).pvalue)]


@calibration("phylo.fit, one tree, 40 annotations, errors and root known")
def one_tree(rng):
    fit = nm.phylo.fit(nm.phylo.simulate(80, annotated=0.5, **TRUTH, rng=rng), fixed=KNOWN, rng=rng, **QUIET)
    return intervals(fit, duplication_gain=0.3, speciation_loss=0.02)


@calibration("phylo.fit by MCMC, 15 trees, 450 annotations")
def posterior(rng):
    trees = nm.phylo.simulate(60, n_trees=15, annotated=0.5, **TRUTH, rng=rng)
    fit = nm.phylo.fit(trees, method="mcmc", rng=rng, **QUIET)
    node = rng.integers(len(trees.nodes))
    row, truth = fit.predict(loo="fixed").iloc[node], nm.phylo.predict(trees, TRUTH).probability.iloc[node]
    return [*intervals(fit, **SHOWN), covered("a node's probability", row.low <= truth <= row.high)]


def unlike_trees(rng):
    """Eight trees whose rates scatter around common ones, and the first tree's rates."""
    centres = {"duplication_gain": 0.3, "duplication_loss": 0.2, "speciation_gain": 0.05, "speciation_loss": 0.05}
    texts, tables, rates = {}, [], {}
    for name in "abcdefgh":
        rates[name] = dict(zip(centres, expit(rng.normal(logit(list(centres.values())), 0.7))))
        tree = nm.phylo.simulate(60, **KNOWN, **rates[name], rng=rng)
        texts[name] = tree.to_newick()
        tables.append(tree.annotations.assign(tree=name))
    return nm.read_trees(texts, annotations=pd.concat(tables)), rates["a"]


@calibration("phylo.fit, hierarchical, 8 trees, one short chain, errors and root known")
def hierarchical(rng):
    trees, _ = unlike_trees(rng)
    with collect_doubts():  # too short to meet the stopping rule, which would excuse every miss
        fit = nm.phylo.fit(trees, pooling="hierarchical", fixed=KNOWN, chains=1, draws=300, rng=rng, **QUIET)
    return intervals(fit, duplication_gain=0.3, speciation_loss=0.05, **{"spread[duplication_gain]": 0.7})


@calibration("phylo.fit, empirical Bayes, the same trees and chain, errors and root known", excuse="too narrow")
def empirical_bayes(rng):
    trees, first = unlike_trees(rng)
    fit = nm.phylo.fit(trees, pooling="empirical_bayes", fixed=KNOWN, chains=1, draws=2000, rng=rng, **QUIET)
    tree = trees.select(tree="a")
    node = rng.integers(len(tree.nodes))
    row, truth = fit.predict(loo="fixed").iloc[node], nm.phylo.predict(tree, KNOWN | first).probability.iloc[node]
    return [covered("a node's probability", row.low <= truth <= row.high)]


@calibration("phylo bootstrap and compare, 400 annotations, errors and root known")
def bootstrap(rng):
    truth = TRUTH | dict.fromkeys(["duplication_gain", "duplication_loss", "speciation_gain", "speciation_loss"], 0.1)
    trees = nm.phylo.simulate(40, n_trees=10, **truth, rng=rng)
    shared, separate = (
        nm.phylo.fit(trees, rates=rates, fixed=KNOWN, start=[0.2] * 7, **QUIET) for rates in ("shared", "parent")
    )
    bounds = shared.bootstrap(replicates=40, rng=rng, **QUIET).conf_int()
    tests = nm.compare(shared, separate).tests
    return [*intervals(shared, bounds, speciation_gain=0.1), *[rejection("compare", p) for p in tests.pvalue]]


@calibration("phylo.fit_joint, 600 annotations, errors known")
def joint(rng):
    formula, errors = "gains + losses", {"false_positive": 0.05, "false_negative": 0.05}
    truth = {"gains": logit(0.1), "losses": logit(0.1), "root": 0.5}
    trees = nm.phylo.simulate_joint(40, formula, params=truth | errors, n_trees=15, rng=rng)
    smaller, larger = (
        nm.phylo.fit_joint(trees, terms, fixed=errors, start=[*start, 0.4, 0.05, 0.05], **QUIET)
        for terms, start in [(formula, [-1, -1]), (f"{formula} + one_child_changes", [-1, -1, 0])]
    )
    return [
        *intervals(smaller, gains=truth["gains"], root=0.5),
        *[rejection("compare", p) for p in nm.compare(smaller, larger).tests.pvalue],
        rejection("gof", smaller.gof(replicates=19, rng=rng, **QUIET).pvalue),
    ]


@calibration("phylo.fit_joint bootstrap, 300 annotations, errors and root known")
def joint_bootstrap(rng):
    truth = {"gains": logit(0.1), "losses": logit(0.1)}
    trees = nm.phylo.simulate_joint(30, "gains + losses", params=truth | KNOWN, n_trees=10, rng=rng)
    fit = nm.phylo.fit_joint(trees, "gains + losses", fixed=KNOWN, start=[-1, -1, 0.5, 0.05, 0.05], **QUIET)
    return intervals(fit, fit.bootstrap(replicates=40, rng=rng, **QUIET).conf_int(), gains=truth["gains"])


@calibration("phylo.score, 40 labels guessed at random")
def guessing(rng):
    labels = np.arange(40) < 14
    guesses = rng.random(40) < (labels.sum() - labels) / 39  # each guess is the label of another gene
    return [rejection("pvalue", nm.phylo.score(labels, guesses)["pvalue"])]


@calibration("phylo.fit_evolution, 10 trees, three in ten of the ones alone")
def ones_alone(rng):
    whole = nm.phylo.simulate(60, n_trees=10, **TRUTH | {"false_positive": 0, "false_negative": 0}, rng=rng)
    ones = whole.annotations[(whole.annotations.value == 1) & (rng.random(600) < 0.3)]
    whole.nodes["length"] = np.nan
    fit = nm.phylo.fit_evolution(nm.read_trees(whole, annotations=ones), rng=rng)
    return intervals(fit, **{"annotated[all]": 0.3, "duplication_loss": 0.2})
