"""This machine's limits on one core, against which the heaviest kernels are set."""

import numpy as np

from benchmarks.harness import Timing, benchmark, cpu_time
from netmodels.core.kernels import kernel


@kernel(reorder=True)
def triad(a, b, c):
    for i in range(len(a)):
        a[i] = b[i] + 3.0 * c[i]


@kernel
def chase(following, steps):
    at = 0
    for _ in range(steps):
        at = following[at]
    return at


@benchmark("Memory bandwidth: a = b + 3c over 1.2 GB")
def bandwidth():
    a, b, c = (np.full(50_000_000, value) for value in (0.0, 1.0, 2.0))
    seconds = cpu_time(lambda: triad(a, b, c))
    assert (a == 7).all()
    return Timing(seconds, remark=f"{3 * a.nbytes / seconds / 1e9:.0f} GB/s")


@benchmark("Memory latency: a million dependent reads in 400 MB")
def latency():
    order = np.random.default_rng(1).permutation(50_000_000)
    following = np.empty_like(order)
    following[order] = np.roll(order, -1)
    assert chase(following, 5) == order[(order.argmin() + 5) % len(order)]
    seconds = cpu_time(lambda: chase(following, 10**7)) / 10
    return Timing(seconds, remark=f"{seconds * 1e3:.0f} ns a read")


@benchmark("Vector units: a product of 2,000 × 2,000 matrices by BLAS")
def arithmetic():
    matrix = np.ones((2000, 2000))
    other = matrix.copy()
    assert (matrix @ other == 2000).all()
    seconds = cpu_time(lambda: matrix @ other)
    return Timing(seconds, remark=f"{2 * 2000**3 / seconds / 1e9:.0f} Gflop/s")
