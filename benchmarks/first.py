"""Each family's first result in a new process: just after installing, and on any later day."""

from benchmarks.harness import Timing, benchmark, process_time

SETUP = "import netmodels as nm, numpy as np, pandas as pd; i = np.arange(200)"
DEGREES = "[1] * 80 + [2] * 12 + [3] * 5 + [7] * 3"
ARGUMENTS = {
    "degree.power_law": DEGREES,
    "degree.fit": DEGREES,
    "mechanisms.fit": "nm.datasets.load('les_miserables'), rng=1",
    "roots.fit": "nm.datasets.load('karate'), rng=1",
    "growth.fit": "nm.datasets.load('statisticians')",
    "events.fit": "pd.DataFrame({'sender': i % 7, 'receiver': 7 + i**2 % 11, 'time': i}), 'send'",
    "ergm.fit": "nm.Network([(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6)]), 'edges + triangle'",
    "phylo.fit": "nm.phylo.simulate(100, n_trees=20, rng=1), rng=1",
}


def first_result(function, cold):
    code = f"{SETUP}; assert nm.{function}({ARGUMENTS[function]}).nobs"
    task = f"First {function} in a new process, {'never compiled' if cold else 'compiled before'}"
    return benchmark(task, seconds=20 if cold else 3)(lambda: Timing(process_time(code, cold=cold), apart=True))


globals().update(
    {f"{function}_{cold}": first_result(function, cold) for function in ARGUMENTS for cold in (True, False)}
)
