"""The degree family: the power-law scan and its test, the simulator and the bootstrap."""

import numpy as np

import netmodels as nm
from benchmarks.harness import Peer, Timing, benchmark, cpu_time, r_peer

# igraph is the fastest peer. Its R interface can leave out the bootstrap, which its Python interface always runs.
IGRAPH = """
scan <- function() igraph::fit_power_law(values, force.continuous = continuous, p.value = FALSE)
seconds <- system.time(for (i in seq_len(repeats)) fit <- scan())[["user.self"]] / repeats
answer(seconds = seconds, alpha = fit$alpha, xmin = fit$xmin, ks = fit$KS.stat)
"""


@benchmark("power_law on the 18,855 word counts", speedup=50)
def words():
    data = nm.datasets.load("words")
    values = np.repeat(data.values, data.counts)
    np.random.default_rng(0).shuffle(values)
    peer, fit = r_peer(IGRAPH, values=values.tolist(), continuous=False, repeats=100), nm.degree.power_law(values)
    assert fit.xmin == peer["xmin"] and abs(fit.exponent - peer["alpha"]) < 1e-3
    return Timing(cpu_time(lambda: nm.degree.power_law(values)), Peer("igraph", peer["seconds"]))


@benchmark("power_law on 100,000 continuous values", speedup=300)
def continuous():
    rng = np.random.default_rng(0)
    values = rng.permutation(np.concatenate([rng.uniform(0.1, 1, 50_000), 1 + rng.pareto(1.5, 50_000)]))
    peer = r_peer(IGRAPH, values=values.tolist(), continuous=True, repeats=1)
    # igraph's scan can miss the least of its own distances: we must agree at its xmin, and do no worse at ours.
    xmin = values[np.abs(values - peer["xmin"]).argmin()]  # R prints 15 digits
    theirs = nm.degree.power_law(values, xmin=xmin, distance="left")
    np.testing.assert_allclose([theirs.exponent, theirs.ks], [peer["alpha"], peer["ks"]], rtol=1e-6)
    assert nm.degree.power_law(values, distance="left").ks <= peer["ks"] + 1e-12
    return Timing(cpu_time(lambda: nm.degree.power_law(values)), Peer("igraph", peer["seconds"]))


@benchmark("2,500 goodness-of-fit replicates on the words", seconds=0.5)
def goodness_of_fit():
    fit = nm.degree.power_law(nm.datasets.load("words"))
    assert abs(fit.gof(rng=1, workers=1).pvalue - 0.684) < 0.04
    return Timing(cpu_time(lambda: fit.gof(replicates=2500, rng=1, workers=1)))


@benchmark("Simulate a million nodes", seconds=0.3)
def simulation():
    def simulate():
        return nm.degree.simulate(10**6, new_edges=[1], old_edges=[0, 0.5, 0.5], preference=0.5, rng=1)

    assert abs(nm.degree.fit(simulate(), order=0).params["eta"] - 0.5) < 0.003
    return Timing(cpu_time(simulate))


@benchmark("1,000 bootstrap fits at 81,217 nodes", seconds=6)
def bootstrap():
    model = {"new_edges": [0.5703, 0.4297], "old_edges": [0.5938, 0.4062], "preference": 0.2863}
    fit = nm.degree.fit(nm.degree.simulate(81_217, **model, rng=1), order=1)

    def run():
        errors = fit.bootstrap(replicates=1000, rng=1, workers=1, progress=False).bse
        np.testing.assert_allclose(errors.iloc[:3], [0.0038, 0.0050, 0.0044], rtol=0.15)  # the paper's table 4

    return Timing(cpu_time(run, warm_up=lambda: fit.bootstrap(replicates=2, workers=1)))
