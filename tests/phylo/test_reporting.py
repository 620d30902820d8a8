"""Fits in which the chance that a label is reported depends on the label."""

import itertools

import numpy as np
import pytest

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.phylo.diagnostics import simulate_labels
from netmodels.phylo.sets import PARAMETERS
from netmodels.phylo.simulation import Simulator
from tests.support import check_fit

REPORTING, TRUTH = (0.2, 0.8), [0.05, 0.05, 0.3, 0.2, 0.03, 0.02, 0.5]


@pytest.fixture(scope="module")
def fit():
    return nm.phylo.fit(nm.phylo.simulate(80, n_trees=100, reporting=REPORTING, rng=1), reporting=REPORTING, rng=1)


def test_the_truth_is_recovered_only_with_reporting(fit):
    assert (abs(fit.params - TRUTH) < 3 * fit.bse).all()
    assert fit.llf == pytest.approx(nm.phylo.loglike(fit.trees, fit.params, reporting=REPORTING))
    with collect_doubts():
        naive = nm.phylo.fit(fit.trees, rng=1)
    assert naive.params.false_positive - TRUTH[0] > 3 * naive.bse.false_positive
    with pytest.raises(nm.InputError):
        nm.compare(fit, naive)


def test_predictions_and_errors_survive_saving(fit, tmp_path):
    check_fit(fit, tmp_path)
    fit.save(tmp_path / "fit.zip")
    again = nm.load_fit(tmp_path / "fit.zip")
    expected = nm.phylo.predict(fit.trees, fit.params, reporting=REPORTING)
    np.testing.assert_allclose(again.predict(level=None).probability, expected.probability)
    draws = again.bootstrap(replicates=20, rng=1).draws
    assert (abs(draws.mean() - fit.params) < fit.bse).all() and (draws.std() / fit.bse).between(0.5, 1.7).all()


def test_labels_given_the_annotated_leaves_match_enumeration():
    def trees(a, c):
        return nm.read_trees("((a,b)[&&NHX:D=Y],(c,d));", annotations={"a": a, "c": c})

    fixed = dict(zip(PARAMETERS[:-1], [0.1, 0.2, 0.3, 0.2, 0.1, 0.1]))
    with collect_doubts():
        fit = nm.phylo.fit(trees(1, 0), method="map", reporting=REPORTING, fixed=fixed, rng=1)
    cases = itertools.product((0, 1), repeat=2)
    exact = np.exp([nm.phylo.loglike(trees(*case), fit.params, reporting=REPORTING) for case in cases])
    exact /= exact.sum()
    simulator = Simulator(fit._sets.prepare(), fit._values)
    counts = np.bincount(np.array(simulate_labels(simulator, 10_000, rng=1, workers=1)) @ [2, 1])
    assert (abs(counts - 10_000 * exact) < 4 * np.sqrt(10_000 * exact)).all()
    chances = fit.suspects(loo="fixed").set_index("leaf").label_probability
    assert chances["a"] == pytest.approx(exact[2] / (exact[0] + exact[2]))


def test_probabilities_that_cannot_have_given_the_data():
    trees = nm.phylo.simulate(200, annotated=0.2, rng=1)
    for reporting in [(0, 0.5), (1, 1)]:
        with pytest.raises(nm.InputError, match="impossible with reporting"):
            nm.phylo.fit(trees, reporting=reporting)
    with pytest.warns(nm.FitWarning) as caught:
        nm.phylo.fit(trees, reporting=(0.7, 0.9), rng=1)
    assert any("cannot explain" in str(warning.message) for warning in caught)
