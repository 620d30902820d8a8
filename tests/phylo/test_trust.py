import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import netmodels as nm
from netmodels import phylo
from netmodels.core.errors import collect_doubts
from netmodels.phylo import posteriors, results
from netmodels.phylo.modes import log_posterior, make_space
from netmodels.phylo.sets import make_sets
from tests.probing import mangled, result_or_refusal, signatures

USUAL = [0.1, 0.05, 0.4, 0.3, 0.05, 0.02, 0.6]
FORMULA = "gains + losses + subfunctionalization('a', 'b', at='duplication')"
JOINT = [-2, -2, 1, 0.7, 0.7, 0.05, 0.05]


@pytest.fixture(scope="module")
def trees():
    return phylo.simulate(8, n_trees=3, rng=3)


@pytest.fixture(scope="module")
def paired():
    return phylo.simulate_joint(8, FORMULA, params=JOINT, n_trees=2, rng=1)


def slopes(function, point):
    return [(function(point + step) - function(point - step)) / 2e-6 for step in 1e-6 * np.eye(len(point))]


@pytest.mark.tiny
@pytest.mark.parametrize("branch_lengths", [False, True])
def test_the_densities_of_the_samplers(trees, branch_lengths):
    sets, rng = make_sets(trees, branch_lengths=branch_lengths), np.random.default_rng(0)
    space, pooled, unit = make_space(sets, "beta", None, False), sets.prepare().forest, np.array(USUAL)
    value, gradient, _ = log_posterior(pooled, space, unit)
    assert posteriors._quick_density(tuple(map(tuple, (*pooled, space))), unit) == pytest.approx(value)
    assert_allclose(gradient, slopes(lambda v: log_posterior(pooled, space, v)[0], unit), atol=1e-5)
    forest, shapes = sets.prepare(np.arange(3)).forest, rng.uniform(1, 3, (2, 7))
    for density, point in [
        (lambda x: posteriors._hierarchy_density(forest, space, x), rng.normal(size=35)),
        (lambda x: posteriors._empirical_density(forest, space, *shapes, x), rng.normal(size=21)),
    ]:
        assert_allclose(density(point)[1], slopes(lambda x, density=density: density(x)[0], point), atol=1e-5)


@pytest.mark.tiny
def test_a_small_fit_is_a_maximum_whose_simulations_have_the_predicted_means(trees):
    with collect_doubts():
        fit = phylo.fit(trees, method="map", start=USUAL)
    assert fit.llf == pytest.approx(phylo.loglike(trees, fit.params))
    simulated = np.array([again.annotations.value for again in fit.simulate(replicates=150, rng=1)])
    blank = nm.read_trees(trees.to_newick())
    state = phylo.predict(blank, fit.params).query("is_leaf").probability.mean()
    expected = state * (1 - fit.params["false_negative"]) + (1 - state) * fit.params["false_positive"]
    assert abs(simulated.mean() - expected) < 4 * simulated.mean(axis=1).std() / math.sqrt(150)
    differing = fit.gof(replicates=9, rng=1, workers=1)["Neighbours, by distance"].observed.sum()
    assert differing == trees.annotations.groupby("tree").value.diff().abs().sum()


@pytest.mark.tiny
def test_joint_simulations_have_the_predicted_means():
    text = "((a,b,c)[&&NHX:D=Y],d)[&&NHX:D=Y];"
    drawn = phylo.simulate_joint(text * 300, FORMULA, params=[*JOINT[:5], 0, 0], rng=1).annotations
    labels = pd.DataFrame({"leaf": ["d"], "term": ["a"], "value": [1]})
    fixed = dict(zip(["gains", "losses", "subfunctionalization[a, b, duplication]", "root[a]", "root[b]"], JOINT))
    with collect_doubts():
        fit = phylo.fit_joint(
            nm.read_trees(text, annotations=labels),
            FORMULA,
            functions=["a", "b"],
            fixed=fixed | {"false_positive": 0, "false_negative": 0},
        )
    table = drawn.pivot(index="tree", columns=["leaf", "term"], values="value")
    given_d = table[table["d", "a"] == 1].drop(columns=[("d", "a")])
    expected = fit.predict().set_index(["node", "term"]).probability[given_d.columns]
    assert (abs(given_d.mean().to_numpy() - expected.to_numpy()) < 4 * given_d.sem().to_numpy()).all()


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_names_and_order_of_rows_do_not_change_a_fit(seed):
    trees = phylo.simulate_joint(15, FORMULA, params=JOINT, n_trees=4, rng=seed)
    rows = trees.annotations.sample(frac=1, random_state=seed).drop(columns="state")
    texts = dict(reversed(list(zip(trees.names, trees.to_newick().replace("g", "$x").split("\n")))))
    other = nm.read_trees(texts, annotations=rows.assign(leaf=rows.leaf.str.replace("g", "$x")))
    with collect_doubts():
        for fitted in (
            lambda data: phylo.fit(data, method="map", start=USUAL),
            lambda data: phylo.fit_joint(data, FORMULA, prior=2, start=JOINT),
        ):
            assert fitted(other).llf == pytest.approx(fitted(trees).llf, abs=1e-3)


@given(mangled("method pooling prior start branch_lengths known reporting rates fixed chains draws rng"))
def test_odd_arguments_to_fit(trees, odd):
    fit = result_or_refusal(phylo.fit, trees, **{"method": "map", "start": USUAL, "rng": 1} | odd)
    assert fit is None or -math.inf < fit.llf < 0


@given(mangled("formula functions prior fixed start"))
def test_odd_arguments_to_fit_joint(paired, odd):
    fit = result_or_refusal(phylo.fit_joint, paired, **{"formula": FORMULA, "start": JOINT} | odd)
    assert fit is None or -math.inf < fit.llf < 0


@given(mangled("trees n_trees duplications annotated root branch_lengths rates reporting"))
def test_odd_arguments_to_simulate(odd):
    trees = result_or_refusal(phylo.simulate, **{"trees": 5, "rng": 1} | odd)
    assert trees is None or trees.annotations.value.isin([0, 1]).all()


@given(st.integers(0, len(FORMULA)), st.integers(0, 6), st.text("()[]'\",=:+ab1", max_size=3))
def test_mangled_formulas(paired, place, removed, inserted):
    formula = FORMULA[:place] + inserted + FORMULA[place + removed :]
    fit = result_or_refusal(phylo.fit_joint, paired, formula, prior=1, rng=1)
    assert fit is None or -math.inf < fit.llf < 0


def test_limits(trees, monkeypatch):
    large = phylo.simulate(5000, annotated=0, rng=1)
    terms = pd.DataFrame({"leaf": "g1", "term": [f"t{i}" for i in range(4000)], "value": np.arange(4000) % 2})
    with pytest.raises(nm.InputError, match="limit is 30,000,000"):
        phylo.fit(nm.read_trees(large.to_newick(), annotations=terms))
    with pytest.raises(nm.InputError, match="n_trees"):
        phylo.simulate(10**4, n_trees=10**4)
    monkeypatch.setattr(results, "MOST_COVARIED", 20)
    with collect_doubts(), pytest.raises(nm.InputError, match="use bse"):
        phylo.fit(trees, pooling="none", start=USUAL).cov_params()


def test_no_second_compilation(trees, paired):
    def run(params, formula, **options):
        phylo.predict(trees, params, **options)
        with collect_doubts():
            phylo.fit(trees, start=params, **options).gof(replicates=2, rng=1)
            joint = phylo.fit_joint(paired, formula, prior=1, rng=1)
        joint.loglike(joint.params.to_numpy(np.asarray(params).dtype))
        joint.simulate(rng=1)

    run(USUAL, FORMULA)
    before = signatures("phylo")
    run(np.repeat(np.float32(USUAL), 2)[::2], "changes + one_child_changes", branch_lengths=True, known={})
    assert signatures("phylo") == before and before["_quick_solution"] == before["joint_loglike"] == 1
