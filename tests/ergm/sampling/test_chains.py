"""Each kind of chain against the exact law of its graphs, and the scores against their known mean."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from scipy.stats import chisquare

import netmodels as nm
from netmodels.ergm.model import adjacency
from netmodels.ergm.model.changes import MATRIX
from netmodels.ergm.model.graphs import Collection, as_templates
from netmodels.ergm.model.models import BoundFormula
from netmodels.ergm.model.programs import Instruction, Program, Statistic
from netmodels.ergm.sampling import toggles
from netmodels.ergm.sampling.chains import Sampler, Tether
from netmodels.ergm.sampling.streams import variances_of_means

NODES = pd.DataFrame({"g": [0, 0, 1, 0, 1, 1], "mode": [1, 2, 1, 2, 2, 1]})
KINDS = {
    "five": (5, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]),
    "six": (6, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (1, 5)]),
    "directed": (4, [(0, 1), (1, 2), (2, 0), (3, 0), (2, 3)]),
    "cycle": (3, [(0, 1), (1, 2), (2, 0)]),  # no swap of two ties leads to the other graph with these degrees
    "two modes": (6, [(0, 1), (0, 3), (2, 3), (2, 4), (4, 5)]),
}
SPACES = [
    *[("five", x) for x in (None, "~edges", "~bd(maxout=3)", "~bd(minout=1, maxout=3)", '~blocks("g", levels2=1)')],
    *[("six", x) for x in ("~degrees", '~blockdiag("g")', '~degrees + blocks("g", levels2=1)')],
    *[("directed", x) for x in (None, "~edges", "~degrees", "~odegrees", "~idegrees", "~edges + bd(maxin=2)")],
    ("cycle", "~degrees"),
    *[("two modes", x) for x in (None, "~edges", "~b1degrees", "~b2degrees", "~degrees")],
]


def small_model(kind, constraint):
    (n, ties), directed = KINDS[kind], kind in ("directed", "cycle")
    nodes = NODES[:n] if kind == "two modes" else NODES[["g"]][:n]
    network = nm.read_network(ties, nodes=nodes, directed=directed, two_mode=kind == "two modes")
    formula = f'edges + nodematch("g") + gwesp(0.5, fixed=TRUE) + {"mutual" if directed else "kstar(2)"}'
    model = BoundFormula(Collection([network]), formula, constraint=constraint)
    return model.programs[0], model.spaces[0], model.graphs[0].ties


def assert_has_the_law(program, space, start, stiffness=None):
    """A further statistic numbers the graphs, with one binary digit for each free dyad."""
    n, free, theta = program.n, space.free_dyads(), np.array([-0.4, 0.4, 0.3, -0.15, 0])
    digits = np.zeros((n, n))
    digits.flat[free] = 2.0 ** np.arange(len(free))
    number = Statistic("number", [Instruction(MATRIX, (digits if program.directed else digits + digits.T).ravel())])
    program, fixed = Program(n, program.directed, [*program.statistics, number]), np.setdiff1d(start, free)
    graphs = (np.r_[fixed, free[list(bits)]] for bits in itertools.product([False, True], repeat=len(free)))
    rows = np.array([program.count(ties) for ties in graphs if space.meets_limits(ties)])
    exponents, tether = rows @ theta, None
    if stiffness is not None:
        tether = Tether(program.count(start), np.pad(stiffness, (0, 1)))
        exponents -= ((rows - tether.target) @ tether.stiffness * (rows - tether.target)).sum(axis=1) / 2
    run = Sampler(program, space=space).run(start, theta, 10_000, 150, np.random.default_rng(0), tether=tether)
    visits = pd.Series(run.samples[:, -1]).value_counts().reindex(rows[:, -1], fill_value=0).to_numpy()
    assert visits.sum() == 10_000 and len(rows) > 1  # so it never left the space
    expected = 10_000 * softmax(exponents)
    order = np.argsort(expected)
    cells = np.unique(np.cumsum(expected[order])[::-1] // 20, return_inverse=True)[1][::-1]  # rare graphs are pooled
    assert chisquare(*(np.bincount(cells, counts[order]) for counts in (visits, expected))).pvalue > 1e-3


@pytest.mark.parametrize(("kind", "constraint"), SPACES)
def test_a_chain_visits_each_graph_as_often_as_it_should(kind, constraint):
    assert_has_the_law(*small_model(kind, constraint))


@pytest.mark.parametrize(("kind", "constraint"), [("five", None), ("five", "~edges"), ("directed", None)])
def test_so_does_one_on_lists_of_neighbours(kind, constraint, monkeypatch):
    monkeypatch.setattr(adjacency, "mask_words", lambda n, n_ties: adjacency.LISTS)
    assert_has_the_law(*small_model(kind, constraint))


def test_so_does_one_over_listed_dyads_or_all_but_those():
    program, space, ties = small_model("directed", None)
    listed = np.array([1, 2, 4, 6, 9, 12])
    for part in (space.among(listed), space.without(listed)):
        assert_has_the_law(program, part, ties)


def test_so_does_a_tethered_one():
    assert_has_the_law(*small_model("five", None), stiffness=0.1 * np.eye(4) + 0.02)


@pytest.mark.parametrize(
    ("n", "directed", "terms", "theta", "constraint"),
    [
        (40, False, "gwesp(0.5, fixed=TRUE) + gwdsp(0.5, fixed=TRUE)", [0.6, -0.1], None),
        (40, False, "gwesp(0.5, fixed=TRUE) + esp(0)", [0.6, 0.3], None),
        (40, True, "mutual + gwesp(0.5, fixed=TRUE)", [1.5, 0.4], None),
        (40, True, "mutual + idegree(1)", [1.5, 0.8], '~bd(maxout=3) + blocks("g", levels2=1)'),
        (1600, False, 'gwesp(0.25, fixed=TRUE) + nodematch("village")', [1, 3], None),
    ],
)
def test_scores_have_the_mean_zero(n, directed, terms, theta, constraint):
    templates = as_templates(n, directed, {"g": np.arange(n) % 3, "village": np.arange(n) // 8})
    model = BoundFormula(Collection(templates), f'edges + nodematch("g") + {terms}', constraint=constraint)
    sampler, theta = Sampler(model.programs[0], space=model.spaces[0]), np.r_[np.log(1 / n), 0.7, theta]
    draws, rng = 200_000 // n, np.random.default_rng(0)
    ties = sampler.run(model.graphs[0].ties, theta, 1, 200 * n, rng).ties
    scores = sampler.run(ties, theta, draws, 8 * n, rng, most_paths=10**6).scores
    assert (abs(scores.mean(axis=0)) < 4 * np.sqrt(variances_of_means(scores[None]))).all()
    assert not sampler.run(ties, theta, 2, n, rng, most_paths=1).scores.any() or "gwesp" not in terms


@pytest.mark.parametrize("directed", [False, True])
def test_visiting_a_sample_of_the_near_pairs_adds_only_a_little_noise(directed, monkeypatch):
    model = BoundFormula(Collection(as_templates(600, directed, None)), "edges + gwesp(0.25, fixed=TRUE)")
    sampler, theta = Sampler(model.programs[0]), np.array([-6.0, 1.0])
    ties = sampler.run(model.graphs[0].ties, theta, 1, 100_000, np.random.default_rng(0)).ties

    def scores(most_fully_scored):
        monkeypatch.setattr("netmodels.ergm.sampling.chains.MOST_FULLY_SCORED", most_fully_scored)
        return sampler.run(ties, theta, 300, 3000, np.random.default_rng(1), most_paths=10**6).scores

    whole = scores(10**6)
    noise = scores(0) - whole
    assert (abs(noise.mean(axis=0)) < 4 * noise.std(axis=0) / np.sqrt(300)).all()
    assert (noise.var(axis=0) < 0.1 * whole.var(axis=0)).all()


@pytest.mark.parametrize(("n", "directed"), [(40, False), (100, False), (100, True), (toggles.MOST_CACHED + 1, False)])
def test_a_kernel_for_one_shape_draws_what_the_general_one_does(n, directed, monkeypatch):
    model = BoundFormula(Collection(as_templates(n, directed, None)), "edges + gwesp(0.25, fixed=TRUE)")
    program, theta = model.programs[0], np.array([np.log(2 / n), 1.0])

    def run():
        return Sampler(program).run(model.graphs[0].ties, theta, 3, 5 * n, np.random.default_rng(0), most_paths=10**6)

    special = run()
    monkeypatch.setattr(toggles, "COMMON_SHAPES", set())
    assert special.scores.all() and np.allclose(special.samples[-1], program.count(special.ties))
    for ours, general in zip(special, run()):
        np.testing.assert_allclose(ours, general)
