"""The search for a Monte Carlo estimate: bad starts, true refusals, targets, and being watched."""

import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import netmodels as nm
from netmodels.core.progress import Cancelled, Watch, watched
from netmodels.ergm.sampling import chains, monte_carlo, streams, tethers
from tests.ergm.sampling.fits import FITS, GWESP

FORMULA = f"edges + {GWESP}"


@pytest.fixture(scope="module")
def karate():
    return nm.datasets.load("karate")


@pytest.mark.parametrize("seed", range(3))
def test_a_step_that_empties_the_chains_is_taken_back(seed, data_path):
    network = nm.read_network(data_path("statnet-examples/kapferer.RData"), sheet="kapferer")
    fit = nm.ergm.fit(network, FITS["kapferer_gwdegree"].formula, rng=seed)
    assert fit.converged and (abs(fit.params - [-3.11, 0.32, 1.49, -0.12]) < 0.2 * fit.bse).all()


def test_a_start_at_which_chains_collapse_changes_nothing(karate):
    usual = nm.ergm.fit(karate, FORMULA, rng=0)
    for start in ([-12, 0], [3, 3], [20, 20], [-100, 0]):
        fit = nm.ergm.fit(karate, FORMULA, start=start, rng=0)
        assert fit.converged and (abs(fit.params - usual.params) < 0.2 * usual.bse).all()


def test_a_degenerate_model_is_refused_with_the_evidence(data_path):
    network = nm.read_network(data_path("statnet-examples/faux.magnolia.high.RData"))
    with pytest.raises(nm.FitError, match=r"degenerate.*triangle going from 169 to \d\b.*gwesp"):
        nm.ergm.fit(network, "edges + triangle", rng=0)


def test_data_on_the_boundary_are_not_called_degenerate():
    ring = nm.Network([(k, (k + 1) % 30) for k in range(30)], directed=False)
    with pytest.raises(nm.FitError) as error:
        nm.ergm.fit(ring, "edges + degree(2)", rng=0)
    assert "degenerate" not in str(error.value) and "extreme" in str(error.value)


def test_a_simulation_past_the_size_limit_is_not_called_degenerate(monkeypatch):
    monkeypatch.setattr(chains, "MOST_TIES", 500)
    with pytest.raises(nm.FitError, match="the most that we hold") as error:
        nm.ergm.simulate(200, FORMULA, params=[-1, 0.1], directed=False, rng=0)
    assert "degenerate" not in str(error.value)


def test_a_networks_own_statistics_as_targets_give_its_fit(karate):
    usual = nm.ergm.fit(karate, FORMULA, rng=0)
    aimed = nm.ergm.fit(nm.Network([], nodes=34, directed=False), FORMULA, target_stats=usual.observed, rng=0)
    assert (abs(aimed.params - usual.params) < 0.2 * usual.bse).all() and abs(aimed.llf - usual.llf) < 0.5


def test_too_many_nodes_are_refused():
    with pytest.raises(nm.InputError, match="200,000"):
        nm.ergm.fit(nm.Network([(0, 1)], nodes=200_001, directed=False), FORMULA)


def test_long_legs_go_in_pieces_that_report_and_can_be_stopped(karate, monkeypatch):
    monkeypatch.setattr(streams, "STEPS_IN_A_PIECE", 5000)
    counts = []
    with watched(Watch(lambda label, done, total: counts.append(done))), ThreadPoolExecutor(2) as pool:
        pooled = nm.ergm.fit(karate, FORMULA, ess=50, rng=0, workers=pool)
    assert len(counts) > 20 and np.diff(counts).max() <= 17
    assert pooled.llf == nm.ergm.fit(karate, FORMULA, ess=50, rng=0, workers=1).llf
    watch = Watch(lambda label, done, total: watch.stop.set())
    with watched(watch), pytest.raises(Cancelled):
        nm.ergm.fit(karate, FORMULA, rng=0, workers=2)


@pytest.mark.parametrize("constraint", [None, "~edges"])
def test_a_signal_during_a_kernel_is_a_keyboard_interrupt(karate, constraint):
    formula = FORMULA if constraint is None else GWESP
    nm.ergm.fit(karate, formula, constraint=constraint, ess=20, rng=0)  # so that the signal finds it compiled
    usual = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for _ in range(3):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.4)
                nm.ergm.fit(karate, formula, constraint=constraint, ess=1e5, rng=0, workers=1)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)


def test_a_base_from_which_every_step_collapses_is_left_by_tether(karate, monkeypatch):
    """As at the brink that the help-page model of Faux Desert High has between its first guess and its estimate."""
    draw, balance, tethered = monte_carlo.Search.draw, monte_carlo.balance, []

    def collapsing(search, point, base=None):
        if base is not None and not tethered:
            raise chains.Degenerate("The model is degenerate")
        return draw(search, point, base)

    usual = nm.ergm.fit(karate, FORMULA, rng=0)
    monkeypatch.setattr(monte_carlo.Search, "draw", collapsing)
    monkeypatch.setattr(monte_carlo, "balance", lambda *arguments: tethered.append(True) or balance(*arguments))
    fit = nm.ergm.fit(karate, FORMULA, start=usual.params + [0.3, 0], rng=0)
    assert len(tethered) == 1 and fit.converged and (abs(fit.params - usual.params) < 0.2 * usual.bse).all()


def test_a_late_collapse_after_the_tether_does_not_lead_back_to_the_brink(karate, monkeypatch):
    usual = nm.ergm.fit(karate, FORMULA, rng=0)
    brink, draw, lengthen, collapses = usual.params + [0.3, 0], monte_carlo.Search.draw, monte_carlo.Search.lengthen, []

    def drawing(search, point, base=None):
        if base is not None and np.allclose(base.sample.point, brink):
            raise chains.Degenerate("The model is degenerate")
        return draw(search, point, base)

    def lengthening(search, now, factor):
        if factor != 2 and not collapses:  # the first of a centred base
            collapses.append(now)
            raise chains.Degenerate("The model is degenerate")
        return lengthen(search, now, factor)

    monkeypatch.setattr(monte_carlo, "balance", lambda *_: usual.params.to_numpy())
    monkeypatch.setattr(monte_carlo.Search, "draw", drawing)
    monkeypatch.setattr(monte_carlo.Search, "lengthen", lengthening)
    assert nm.ergm.fit(karate, FORMULA, start=brink, rng=0).converged and collapses


def test_shorter_steps_go_on_if_the_tether_finds_no_balance(karate, monkeypatch):
    usual, draw, setbacks = nm.ergm.fit(karate, FORMULA, rng=0), monte_carlo.Search.draw, []

    def collapsing(search, point, base=None):
        if base is not None and len(setbacks) < 4:
            setbacks.append(base.sample.point)
            raise chains.Degenerate("The model is degenerate")
        return draw(search, point, base)

    def unbalanced(*arguments):
        raise tethers.NoBalance("No coefficients were found")

    monkeypatch.setattr(monte_carlo.Search, "draw", collapsing)
    monkeypatch.setattr(monte_carlo, "balance", unbalanced)
    fit = nm.ergm.fit(karate, FORMULA, start=usual.params + [0.3, 0], rng=0)
    assert fit.converged and np.ptp(setbacks, axis=0).max() == 0
