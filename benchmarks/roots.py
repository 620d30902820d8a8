"""roots, beside the stated times of the authors' PAPER code. Sweeps are timed at the kernel."""

import time

import numpy as np

import netmodels as nm
from benchmarks.harness import Peer, Timing, benchmark, cpu_time
from netmodels.roots import chains, fitting
from netmodels.roots.em import estimate_alpha


def sweep_time(network, sweeps, *, n_roots=1, sampler="auto", noise="uniform"):
    """One sweep of a settled chain, with its root probabilities and trace."""
    options = {"n_roots": n_roots, "noise": noise, "deletion": 0.0}
    given = {"alpha": 0, "concentration": "sample", "theta": "sample", "alpha_noise": "sample"}
    problem = fitting._make_problem(*fitting._usable_graph(network, n_roots, 0)[:2], options, sampler, given)
    rng = np.random.default_rng(1)
    nodes, params = chains._start(problem, rng), problem.params.copy()

    def work():
        total = sum(output.root_total.sum() for output in chains._sweep_slices(problem, nodes, params, sweeps, rng))
        assert abs(total / (sweeps * n_roots) - 1) < 1e-6

    return cpu_time(work) / sweeps


def usual_network(n_roots=1):
    return nm.roots.simulate(10_000, n_edges=20_000, n_roots=n_roots, rng=1)


@benchmark("A sweep, one root", seconds=0.6e-3)
def sweep():
    return Timing(sweep_time(usual_network(), 300), Peer("PAPER", 1.6, stated=True))


@benchmark("A sweep, two roots", seconds=1.2e-3)
def sweep_with_two_roots():
    return Timing(sweep_time(usual_network(2), 300, n_roots=2), Peer("PAPER", 2.7, stated=True))


@benchmark("A collapsed sweep", seconds=2.5e-3)
def collapsed_sweep():
    return Timing(sweep_time(usual_network(), 100, sampler="collapsed"), Peer("PAPER", 2.3, stated=True))


@benchmark("A sequential sweep, 600 nodes", seconds=2e-3)
def sequential_sweep():
    network = nm.roots.simulate(600, noise="sequential", theta=1.5, alpha_noise=8, rng=1)
    return Timing(sweep_time(network, 200, noise="sequential"), Peer("PAPER", 0.72, stated=True))


@benchmark("EM for alpha", seconds=0.1)
def em():
    degrees = nm.roots.simulate(10_000, n_edges=20_000, alpha=1, rng=1).degrees().to_numpy()
    assert abs(estimate_alpha(degrees) - 1) < 0.3
    return Timing(cpu_time(lambda: estimate_alpha(degrees)), Peer("PAPER", 14.5, stated=True))


@benchmark("The statisticians, whole fit", seconds=2)
def statisticians():
    network = nm.datasets.load("statisticians").largest_component()
    fit = nm.roots.fit(network, rng=1)
    assert fit.converged and fit.confidence_set()[:3] == [2625, 2489, 1476]
    seeds = iter(range(1000))
    return Timing(cpu_time(lambda: nm.roots.fit(network, rng=next(seeds), workers=1, progress=False), budget=8))


@benchmark("A sweep, a million nodes", seconds=0.15)
def million_sweep():
    return Timing(sweep_time(nm.roots.simulate(10**6, n_edges=2 * 10**6, rng=1), 20))


@benchmark("A million nodes, whole fit", seconds=60, megabytes=1500)
def million_fit():
    nm.roots.fit(nm.datasets.load("karate"))
    network, started = nm.roots.simulate(10**6, n_edges=2 * 10**6, rng=1), time.process_time()
    fit = nm.roots.fit(network, rng=1, workers=1, progress=False)
    seconds = time.process_time() - started
    assert fit.converged and network.nodes.arrival.idxmin() in fit.confidence_set(0.99)
    return Timing(seconds, remark=f"{fit.sweeps} sweeps a chain")
