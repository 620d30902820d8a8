"""What every family stands on: starting up, and splitting work."""

import statistics
import subprocess
import sys
import time

import numpy as np

import netmodels as nm
from benchmarks.harness import Peer, Timing, benchmark, cpu_time
from netmodels.core.errors import collect_doubts
from netmodels.core.kernels import kernel
from netmodels.core.tasks import run_tasks
from tests.ergm.sampling.fits import FITS


@benchmark("import netmodels", seconds=0.1)
def importing():
    code = "import time; start = time.perf_counter(); import netmodels; print(time.perf_counter() - start)"
    return Timing(
        statistics.median(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7)), apart=True
    )


def wall_time(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def two_against_one(work):
    """Wall times on two threads and on one. `work(workers)` must return the same numbers on both."""
    with collect_doubts():
        work(2)
        (two, first), (one, second) = (wall_time(lambda workers=workers: work(workers)) for workers in (2, 1))
    assert np.array_equal(first, second)
    return Timing(two, Peer("one thread", one), "wall time")


@benchmark("A long bootstrap on two cores (degree)", speedup=1.7)
def bootstrap_on_two_cores():
    fit = nm.degree.fit(nm.degree.simulate(100_000, new_edges=[0, 1], old_edges=[0, 1], preference=0.6, rng=1), order=1)
    return two_against_one(lambda workers: fit.bootstrap(replicates=1500, rng=1, workers=workers, progress=False).draws)


@benchmark("Long chains on two cores (roots)", speedup=1.7)
def chains_on_two_cores():
    network = nm.roots.simulate(10_000, n_edges=20_000, rng=1)
    return two_against_one(
        lambda workers: nm.roots.fit(network, sweeps=6000, rng=1, workers=workers, progress=False).root_probability
    )


@benchmark("A Monte Carlo ERGM on two cores, 2,000 nodes", speedup=1.7)
def ergm_on_two_cores():
    network, formula = FITS["sparse"].network(), FITS["sparse"].formula
    return two_against_one(lambda workers: nm.ergm.fit(network, formula, rng=1, workers=workers, progress=False).params)


@kernel
def spin(rounds):
    total = 0.0
    for i in range(rounds):
        total += np.sin(total + i)
    return total


@benchmark("10,000 tasks of 1 ms on two threads, against the bare work", speedup=1 / 1.2)
def small_tasks():
    rounds = int(1e-3 * 100_000 / cpu_time(lambda: spin(100_000)))
    bare, _ = wall_time(
        lambda: run_tasks(lambda _, n, rng: [spin(rounds) for _ in range(n)], None, [5000] * 2, workers=2)
    )
    ours, table = wall_time(
        lambda: nm.study(lambda rng: spin(rounds), {}, replicates=10_000, workers=2, progress=False)
    )
    assert (table.value == spin(rounds)).all()
    return Timing(ours, Peer("two plain loops", bare), f"wall time; {ours / bare - 1:+.0%}")
