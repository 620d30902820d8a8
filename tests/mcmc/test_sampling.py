import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numba
import numpy as np
import pytest
from scipy.special import digamma

import netmodels as nm
from netmodels import mcmc
from netmodels.core.errors import collect_doubts

HALF_PLANE = {"start": [1.0, 0.0], "bounds": [(0, None), (None, None)]}


def half_plane(x):
    return -(x[0] ** 2 - 1.8 * x[0] * x[1] + x[1] ** 2) / 0.38


def half_plane_gradient(x):
    return -np.array([x[0] - 0.9 * x[1], x[1] - 0.9 * x[0]]) / 0.19


def normal(x):
    return -x @ x / 2


def assert_means(draws, expected):
    assert (abs(draws.mean(axis=(0, 1)) - expected) < 4 * mcmc.diagnose(draws).mcse).all()


@pytest.mark.parametrize("kernel", ["adaptive", "robust", "normal", "uniform", "hmc"])
def test_half_plane_normal(kernel):
    gradient = half_plane_gradient if kernel == "hmc" else None
    with collect_doubts():  # HMC may lose a path in the steep tail of log x
        chains = mcmc.sample(half_plane, **HALF_PLANE, kernel=kernel, gradient=gradient, min_ess=2000, rng=1)
    assert chains.converged
    assert_means(chains.draws, math.sqrt(2 / math.pi) * np.array([1, 0.9]))
    assert_means(chains.draws**2, [1, 1])


def test_each_kind_of_bound():
    def density(x):
        return math.log(x[0] - 2) + 4 * math.log(5 - x[0]) + 2 * math.log(x[1]) - x[1] + 2 * (x[2] - 1)

    chains = mcmc.sample(density, [3, 1, 0], bounds=[(2, 5), (0, np.inf), (None, 1)], min_ess=2000, rng=2)
    assert_means(chains.draws, [2 + 3 * 2 / 7, 3, 0.5])
    assert_means(np.log(chains.draws[:, :, 1:2]), digamma(3))


def test_wild_scales_and_a_distant_start():
    spread = np.array([1e-5, 1, 1e5])
    chains = mcmc.sample(lambda x: normal((x - 3) / spread), [3.001, 100, 0], rng=3)
    np.testing.assert_allclose(chains.bse, spread, rtol=0.15)


def test_own_asymmetric_and_discrete_kernels():
    def scaling(x, rng):
        step = rng.normal()
        return x * math.exp(step), step

    assert_means(mcmc.sample(lambda x: 2 * math.log(x[0]) - x[0], [1], kernel=scaling, rng=4).draws, 3)
    poisson = mcmc.sample(
        lambda x: x[0] * math.log(2) - math.lgamma(x[0] + 1),
        [0],
        kernel=lambda x, rng: x + (1 if rng.random() < 0.5 else -1),
        bounds=[(0, None)],
        rng=5,
    )
    assert_means(poisson.draws, 2)


def test_fixed_parameters():
    chains = mcmc.sample(half_plane, {"a": 2, "b": 0}, fixed=["a"], rng=6)
    assert (chains.draws[:, :, 0] == 2).all()
    assert_means(chains.draws[:, :, 1:], 1.8)


def test_same_draws_with_any_workers():
    settings = {"draws": 300, "thin": 3, "max_rhat": 2, "min_ess": 0, "rng": 7}
    alone = mcmc.sample(half_plane, **HALF_PLANE, **settings, workers=1).draws
    assert alone.shape == (4, 300, 2)
    np.testing.assert_array_equal(alone, mcmc.sample(half_plane, **HALF_PLANE, **settings, workers=2).draws)

    def local(x):  # travels by value
        return -(x[0] ** 2 - 1.8 * x[0] * x[1] + x[1] ** 2) / 0.38

    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        np.testing.assert_array_equal(alone, mcmc.sample(local, **HALF_PLANE, **settings, workers=pool).draws)


def test_compiled_loop_equals_the_python_one():
    settings = {"chains": 1, "draws": 1000, "warmup": 10, "thin": 100, "max_rhat": 2, "rng": 8}
    runs = [mcmc.sample(density, **HALF_PLANE, **settings).draws for density in (half_plane, numba.njit(half_plane))]
    np.testing.assert_allclose(*runs, atol=1e-8)


def test_stopping_rules():
    assert mcmc.sample(normal, [0], chains=1, stop="geweke", rng=9).converged
    chains = mcmc.sample(normal, [0], stop=lambda chains: chains.diagnostics.mcse.max() < 0.01, rng=9)
    assert 0.005 < chains.diagnostics.mcse.max() < 0.01


def test_separate_modes_are_reported():
    with pytest.warns(nm.FitWarning, match="R-hat"):
        chains = mcmc.sample(lambda x: -((abs(x[0]) - 500) ** 2), [[-500], [500]], chains=2, max_draws=3000, rng=1)
    assert not chains.converged


def test_nan_along_the_way_is_reported():
    with pytest.warns(nm.FitWarning, match="nan or"):
        chains = mcmc.sample(lambda x: -x[0] if x[0] > 0 else math.nan, [1], rng=1)
    assert_means(chains.draws, 1)


def test_saving_and_continuing(tmp_path):
    with pytest.warns(nm.FitWarning, match="not converged"):
        short = mcmc.sample(normal, [0, 0], draws=50, rng=1)
    short.save(tmp_path / "chains.zip")
    reopened = nm.load_fit(tmp_path / "chains.zip")
    with pytest.raises(nm.InputError, match="log_density"):
        reopened.extend()
    with pytest.raises(nm.InputError, match="not the function"):
        reopened.extend(half_plane)
    longer = reopened.extend(normal, rng=2)
    assert longer.converged and not longer.notes
    np.testing.assert_array_equal(longer.draws[:, :50], short.draws)
    np.testing.assert_array_equal(longer.draws, short.extend(rng=2).draws)


def test_views():
    chains = mcmc.sample(normal, {"<b>": 0, "y": 0}, rng=1)
    assert dict(chains.to_arviz()["posterior"]["y"].sizes) == {"chain": 4, "draw": chains.draws.shape[1]}
    assert "&lt;b&gt;" in chains.summary().to_html()
    assert len(chains.plot(["y"]).data) == 8
    np.testing.assert_allclose(chains.conf_int(), [[-1.96, 1.96]] * 2, atol=0.3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"log_density": lambda x: math.nan}, "nan at the start"),
        ({"log_density": lambda x: -math.inf}, "-inf at the start"),
        ({"log_density": lambda x: x}, "one number"),
        ({"start": [0, math.nan]}, "finite"),
        ({"start": [[0, 0]] * 3}, "3 rows for 4 chains"),
        ({"bounds": [(0, 1)]}, "pair for each"),
        ({"bounds": [(0, 1), (2, 3)]}, "strictly between"),
        ({"kernel": "adaptiv"}, "Did you mean"),
        ({"kernel": "hmc"}, "needs gradient"),
        ({"gradient": lambda x: x}, "does not match"),
        ({"gradient": lambda x: x[:1]}, "2 finite numbers"),
        ({"fixed": [0, 1]}, "nothing to sample"),
        ({"fixed": ["z"]}, "not a parameter"),
        ({"scale": -1}, "scale must"),
        ({"draws": 0}, "draws must"),
        ({"warmup": 10**12}, "warmup must"),
        ({"chains": 10**9}, "1 to 1,000"),
        ({"start": np.zeros(10**4)}, "Give gradient="),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(nm.InputError, match=message):
        mcmc.sample(**{"log_density": normal, "start": [0.5, 0.5], "rng": 1} | arguments)


@pytest.mark.parametrize(("version", "kind"), [("0.23.4", "dict"), ("1.0.0", "DataTree")])
def test_each_arviz_gets_its_own_container(version, kind, tmp_path, monkeypatch):
    (tmp_path / "arviz.py").write_text(f"__version__, InferenceData = {version!r}, dict")
    chains = nm.mcmc.sample(lambda x: -(x[0] ** 2), {"a": 0}, rng=1)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "arviz", None)  # so that the stand-in is forgotten afterwards
    del sys.modules["arviz"]
    result = chains.to_arviz()
    assert type(result).__name__ == kind
    np.testing.assert_array_equal(result["posterior"]["a"], chains.draws[:, :, 0])


@pytest.mark.tiny
@pytest.mark.parametrize("kernel", ["adaptive", "robust", "hmc"])
def test_short_runs_within_each_kind_of_bound(kernel):
    def density(x):
        return math.log(x[0] - 2) + 4 * math.log(5 - x[0]) + 2 * math.log(x[1]) - x[1] + 2 * x[2] - x[3] ** 2 / 2

    def gradient(x):
        return np.array([1 / (x[0] - 2) - 4 / (5 - x[0]), 2 / x[1] - 1, 2, -x[3]])

    options = {"gradient": gradient, "draws": 300, "warmup": 100} if kernel == "hmc" else {"draws": 4000}
    bounds = [(2, 5), (0, None), (None, 1), (None, None)]
    with collect_doubts():
        chains = mcmc.sample(density, [3, 1, 0, 0], kernel=kernel, bounds=bounds, chains=2, rng=1, **options)
    assert_means(chains.draws, [2 + 3 * 2 / 7, 3, 0.5, 0])
    assert chains.diagnostics.ess_bulk.min() > 150
