"""Do the Monte Carlo errors hold, though the chains decide for themselves when to stop?"""

import numba
import numpy as np

import netmodels as nm
from tools.calibration.harness import calibration, covered, interval


@numba.njit
def skewed(x):
    """A Gamma(3) variable, and a normal one around it."""
    return 2 * np.log(x[0]) - x[0] - (x[1] - x[0]) ** 2 / 2


def slope(x):
    return np.array([2 / x[0] - 1 + x[1] - x[0], x[0] - x[1]])


def errors(rng, **options):
    chains = nm.mcmc.sample(skewed, [1, 1], bounds=[(0, None), (None, None)], rng=rng, workers=1, **options)
    mean, margin = chains.params.iloc[0], 1.96 * chains.diagnostics.mcse.iloc[0]
    low, high = chains.conf_int().iloc[0]
    return [
        interval("mean ± 1.96 mcse", 3, mean, mean - margin, mean + margin),
        covered("a new exact draw", low <= rng.gamma(3) <= high),
    ]


@calibration("mcmc.sample, adaptive, a skewed pair")
def adaptive(rng):
    return errors(rng)


@calibration("mcmc.sample, HMC, a skewed pair")
def hamiltonian(rng):
    return errors(rng, gradient=slope, chains=2)
