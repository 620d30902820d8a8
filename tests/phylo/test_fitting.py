from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import netmodels as nm
from netmodels import phylo
from netmodels.core.errors import collect_doubts
from netmodels.phylo.sets import PARAMETERS
from tests.support import check_fit, reference

PANTHER = reference("phylo")["panther"]
THESIS_START = [0.1, 0.05, 0.9, 0.5, 0.1, 0.05, 0.5]
TRUTH = pd.Series([0.05, 0.05, 0.3, 0.2, 0.03, 0.02, 0.5], PARAMETERS)


def quiet_fit(trees, **options):
    with collect_doubts():
        return phylo.fit(trees, rng=1, **options)


@pytest.fixture(scope="module")
def simulated():
    trees = phylo.simulate(100, n_trees=40, annotated=0.7, **TRUTH, rng=1)
    return nm.read_trees(trees, annotations=trees.annotations.assign(half=trees.annotations.tree.str[-1] < "5"))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, PANTHER["best_mode"]["mle"]),
        ({"method": "map"}, PANTHER["best_mode"]["map"]),
        ({"start": THESIS_START}, PANTHER["table_2_4"]["mle"]["ours"]),
        ({"start": THESIS_START, "method": "map"}, PANTHER["table_2_4"]["map"]["ours"]),
        ({"rates": "shared"}, PANTHER["variants"]["one_pair_mle"]),
        ({"rates": "child"}, PANTHER["variants"]["child_type_mle"]),
        ({"branch_lengths": True}, PANTHER["variants"]["branch_length_mle"]),
    ],
)
def test_panther_modes(dataset, options, expected):
    fit = quiet_fit(dataset("panther"), **options)
    assert fit.converged and fit.llf == pytest.approx(expected["loglik"], abs=2e-3)
    np.testing.assert_allclose(fit.params, expected["params"], atol=5e-4)
    assert fit.score()[["auc", "mae", "brier"]].tolist() == pytest.approx(
        [expected[k] for k in ("auc", "mae", "brier")], abs=2e-4
    )


def test_default_fit_reports_its_modes_and_its_bound(dataset):
    with pytest.warns(nm.FitWarning, match="edge of its range \\('false_negative'"):
        fit = phylo.fit(dataset("panther"), rng=1)
    np.testing.assert_allclose(
        fit.modes.llf[:2], [mode["loglik"] for mode in PANTHER["local_optima"]["all"][:2]], atol=1e-3
    )
    assert (fit.modes.false_positive + fit.modes.false_negative <= 1).all()
    assert np.isnan(fit.bse["false_negative"]) and fit.conf_int().low["false_negative"] == 0
    limits = quiet_fit(dataset("panther"), start=THESIS_START).limiting_probabilities()
    assert limits[["mixture", "average"]].iloc[0].tolist() == pytest.approx([0.673, 0.744], abs=1e-3)


def test_panther_by_aspect(dataset):
    fit, expected = quiet_fit(dataset("panther"), pooling="aspect"), PANTHER["best_mode"]["mle_by_aspect"]
    assert fit.modes.groupby("group").llf.max().to_dict() == pytest.approx(
        {k: v["loglik"] for k, v in expected.items()}, abs=1e-3
    )


@pytest.mark.parametrize(
    ("options", "expected", "honest"),
    [
        ({}, PANTHER["best_mode"]["mcmc_uniform"], "pooled_best_mode"),
        ({"prior": "beta"}, PANTHER["best_mode"]["mcmc_beta"], None),
        ({"start": THESIS_START}, PANTHER["table_2_4"]["mcmc_uniform"]["ours"], "pooled_thesis_mode"),
        ({"start": THESIS_START, "prior": "beta"}, PANTHER["table_2_4"]["mcmc_beta"]["ours"], None),
    ],
)
def test_panther_posteriors(dataset, options, expected, honest):
    fit = phylo.fit(dataset("panther"), method="mcmc", rng=1, **options)
    error = np.hypot(fit.chains["all"].diagnostics.mcse, np.array(expected["sd"]) / np.sqrt(expected["ess"]))
    assert (abs(fit.params - expected["params"]) < 4 * error).all()
    if honest:
        scores, wanted = fit.score(loo="honest"), PANTHER["importance_weighted_loo"][honest]
        assert scores["auc"] == pytest.approx(wanted["auc"], abs=0.003) and scores["elpd"] == pytest.approx(
            wanted["elpd"], abs=0.6
        )


def test_recovery_and_coverage():
    template = phylo.simulate(60, n_trees=40, rng=0)

    def replicate(rng):
        fit = phylo.fit(phylo.simulate(template, **TRUTH, rng=rng), start=TRUTH)
        ends = fit.conf_int()
        return pd.DataFrame(
            {"miss": fit.params - TRUTH, "covers": (ends.low <= TRUTH) & (ends.high >= TRUTH)}
        ).rename_axis("parameter")

    table = nm.study(replicate, {}, replicates=25, rng=1, workers=1)
    misses = table.groupby("parameter").miss
    assert (misses.mean().abs() < 4 * misses.sem()).all()
    assert table.covers.mean() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(table))


def test_the_whole_fit(simulated, tmp_path):
    fit = check_fit(phylo.fit(simulated, rng=1), tmp_path)
    table, confident = fit.predict(), fit.candidates()
    pd.testing.assert_frame_equal(table.drop(columns=["low", "high"]), phylo.predict(simulated, fit.params))
    assert ((confident.high < 0.1) | (confident.low > 0.9)).all()
    truth = simulated.nodes.set_index(["tree", "node"]).state
    assert (truth[list(zip(confident.tree, confident.leaf))].to_numpy() == confident.value).mean() > 0.93
    suspects = fit.suspects()
    assert (suspects.value != suspects.state)[:50].mean() > 0.4
    assert fit.gof(replicates=100, rng=1).pvalue > 0.01
    np.testing.assert_allclose(fit.bootstrap(replicates=30, checkpoint=tmp_path / "boot", rng=1).bse, fit.bse, rtol=0.5)
    assert fit.sensitivity([fit.params["root"]]).set_index("parameter")["shift"]["root"] == 0
    assert all(fit.plot(kind).data for kind in ("tree", "roc", "calibration", "estimates", "sensitivity"))
    influence = fit.influence()
    without = phylo.fit(simulated.select(tree=simulated.names.drop(influence.index[0])), rng=1)
    np.testing.assert_allclose(without.params - fit.params, influence[PARAMETERS].iloc[0], atol=1e-4)


def test_gof_sees_a_wrong_model(simulated):
    assert quiet_fit(simulated, rates="shared").gof(replicates=200, rng=1).pvalues["Neighbours, by ancestor"] < 0.01


def test_comparisons(simulated):
    fits = [quiet_fit(simulated, rates="shared"), quiet_fit(simulated), quiet_fit(simulated, pooling="half")]
    tests = nm.compare(*fits).tests
    assert tests.df.tolist() == [2, 9, 7] and tests.pvalue[0] < 1e-6 < tests.pvalue[2]
    with pytest.raises(nm.InputError, match="different data"):
        nm.compare(fits[1], quiet_fit(fits[1].simulate(rng=1)[0]))


def test_rates_do_not_depend_on_the_unit_of_length(simulated):
    stretched = nm.Trees(simulated.nodes.assign(length=1000 * simulated.nodes.length), simulated.annotations)
    first, second = (quiet_fit(trees, branch_lengths=True) for trees in (simulated, stretched))
    np.testing.assert_allclose(first.params, second.params * [1, 1, 1000, 1000, 1000, 1000, 1], rtol=1e-3)


def test_known_states(simulated):
    known = simulated.annotations[:50].rename(columns={"leaf": "node"}).assign(value=lambda table: table.state)
    fit = quiet_fit(simulated, known=known)
    assert fit.llf == pytest.approx(phylo.loglike(simulated, fit.params, known=known))
    assert len(fit.suspects()) == fit.nobs - 50
    assert (fit.simulate(rng=1)[0].annotations.value[:50] == known.value).mean() > 0.8


@pytest.mark.parametrize(
    "options",
    [
        {"pooling": "none", "method": "map"},
        {"pooling": "none", "method": "mcmc", "prior": "beta"},
        {"pooling": "empirical_bayes", "prior": "beta", "draws": 300, "chains": 2},
        {"pooling": "hierarchical", "draws": 300, "chains": 2},
    ],
)
def test_parameters_of_single_trees_are_scored_honestly(options, tmp_path):
    fit = check_fit(quiet_fit(phylo.simulate(20, n_trees=3, rng=2), **options), tmp_path)
    with collect_doubts():
        assert fit.score()["elpd"] == fit.score(loo="honest")["elpd"] < fit.score(loo="fixed")["elpd"]
        assert fit.predict().eval("low <= probability <= high").all()
    assert fit.group_params.shape == (3, 7) and fit.cov_params().shape[0] == len(fit.params)


def test_same_numbers_with_any_workers(simulated):
    alone = quiet_fit(simulated, pooling="half", workers=1).params
    pd.testing.assert_series_equal(alone, quiet_fit(simulated, pooling="half", workers=2).params)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        pd.testing.assert_series_equal(alone, quiet_fit(simulated, pooling="half", workers=pool).params)


def test_a_click_recolours_the_tree(simulated):
    fit = phylo.fit(simulated, rng=1)
    board, before = fit.explore(), fit.trees.annotations.copy()
    colours = np.array(board.figure.data[-3].marker.color)
    board.click(board.figure.data[-2].customdata[0])
    assert (board.figure.data[-3].marker.color <= colours + 1e-12).all() and (
        board.figure.data[-3].marker.color < colours
    ).any()
    pd.testing.assert_frame_equal(fit.trees.annotations, before)


def test_labels_of_one_kind_are_doubted():
    with collect_doubts() as doubts:
        phylo.fit(nm.read_trees("((a,b),c);", annotations={"a": 1, "b": 1}), rng=1).summary()
    assert "Every annotation is 1" in doubts[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mlee"}, "Did you mean"),
        ({"pooling": "aspect"}, "not a method or a column"),
        ({"pooling": "state"}, "one value"),
        ({"prior": "beta"}, "takes no prior"),
        ({"method": "map", "prior": {"root": (0, 1)}}, "shape"),
        ({"start": [2] * 7}, "false_positive must"),
        ({"fixed": {"pi": 1}}, "not a parameter"),
        ({"draws": 100}, "go with"),
    ],
)
def test_bad_input(simulated, options, message):
    with pytest.raises(nm.InputError, match=message):
        phylo.fit(simulated, **options)


def test_no_annotations():
    with pytest.raises(nm.InputError, match="no annotations"):
        phylo.fit("(a,b);")
