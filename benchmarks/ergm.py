"""The ergm family: supports, exact fits, the bootstrap, the sampler and Monte Carlo fits."""

import time

import numpy as np

import netmodels as nm
from benchmarks.harness import (
    ELSEWHERE,
    EXTRAPOLATED,
    STOPPED,
    Peer,
    Timing,
    Unavailable,
    benchmark,
    cpu_time,
    python_peer,
    r_peer,
)
from netmodels.core.errors import collect_doubts
from netmodels.ergm.exact.enumeration import forget_supports
from tests.ergm.cases import HOUSEHOLDS
from tests.ergm.sampling.fits import FITS, SPARSE, SPARSE_TRUTHS, Case
from tests.support import reference

MEMORY = 2000
PATIENCE = 600  # CPU seconds, after which a peer is stopped and its time is a lower bound
MESA = next(case for case in reference("ergm")["mcmle"] if case["name"] == "mesa")

R_ALLSTATS = """
suppressMessages(library(ergm))
nw <- network.initialize(n, directed = directed)
seconds <- system.time(found <- ergm.allstats(as.formula(paste("nw ~", terms)), force = TRUE))[[1]]
answer(seconds = seconds, rows = length(found$weights), graphs = sum(as.numeric(found$weights)))
"""

R_NETWORK = """
suppressMessages(library(ergm))
nw <- network.initialize(n, directed = directed)
nw <- add.edges(nw, tails + 1, heads + 1)
for (name in names(traits)) nw %v% name <- traits[[name]]
model <- as.formula(paste("nw ~", terms))
set.seed(1)
"""

R_TOGGLES = """
control <- control.simulate.formula(MCMC.burnin = 0, MCMC.interval = 20000, MCMC.prop = ~sparse)
run <- function(draws) simulate(model, coef = theta, nsim = draws, output = "stats", control = control)
overhead <- {run(1); system.time(run(1))[[1]]}
seconds <- system.time(drawn <- run(1000))[[1]] - overhead
answer(seconds = seconds, means = colMeans(drawn), spread = apply(drawn, 2, sd))
"""

R_FIT = """
started <- proc.time()[[1]]
setTimeLimit(cpu = patience)
fit <- tryCatch(suppressMessages(ergm(model)), error = function(problem) NULL)
setTimeLimit()
seconds <- proc.time()[[1]] - started
stopifnot(!is.null(fit) || seconds > patience - 5)
answer(seconds = seconds, params = if (is.null(fit)) list() else unname(coef(fit)))
"""

ERGMX = """
import os, threading
import ergmx, networkx
graph = networkx.empty_graph(n)
graph.add_edges_from(zip(tails, heads))
for name, values in traits.items():
    networkx.set_node_attributes(graph, dict(enumerate(values)), name)
started = time.process_time()
def finish(params):
    print("\\n" + json.dumps({"seconds": time.process_time() - started, "params": params}), flush=True)
    os._exit(0)
def watch():
    while time.process_time() - started < patience:
        time.sleep(0.5)
    finish([])
threading.Thread(target=watch, daemon=True).start()
found = ergmx.ergm(graph, terms, seed=1).coef
finish([float(value) for value in (found.values() if isinstance(found, dict) else found)])
"""


def from_nothing(work):
    """The time of `work` without remembered supports or representatives."""
    return cpu_time(lambda: (forget_supports(), work()), warm_up=lambda: None)


def support_row(n, directed, seconds, extrapolated=None):
    @benchmark(f"Support, {n} nodes {'' if directed else 'un'}directed", seconds=seconds, megabytes=MEMORY)
    def row():
        case = next(case for case in reference("ergm")["support"] if (case["n"], case["directed"]) == (n, directed))

        def work(n=n):
            found.append(nm.ergm.support(n, case["formula"], directed=directed, workers=1, progress=False))

        found = []
        work(5 if directed else 8)
        ours, table = from_nothing(work), found[-1]
        total = table["count"] @ np.exp(table.iloc[:, :-1] @ case["theta"])
        assert abs(np.log(total) - case["expected"]["log_normaliser"]) < 1e-8
        if extrapolated:
            return Timing(ours, Peer("ergm", extrapolated, EXTRAPOLATED))
        peer = r_peer(R_ALLSTATS, n=n, directed=directed, terms=case["formula"])
        assert (peer["rows"], peer["graphs"]) == (len(table), table["count"].sum())
        return Timing(ours, Peer("ergm", peer["seconds"]))

    return row


directed_5 = support_row(5, True, 0.005)
directed_6 = support_row(6, True, 0.2, 240)
directed_7 = support_row(7, True, 30, 11 * 86400)
undirected_8 = support_row(8, False, 0.05)
undirected_9 = support_row(9, False, 1, 3 * 3600)
undirected_10 = support_row(10, False, 10, 73 * 86400)


def household_time(name):
    homes = [x for x in nm.datasets.load("households") if x.attrs["included"] and (name == "all" or x.attrs["weekday"])]
    expected = next(case["expected"] for case in reference("ergm")["households"] if case["name"] == name)
    np.testing.assert_allclose(nm.ergm.fit(homes, HOUSEHOLDS[name]).params, expected["coef"], atol=1e-6)
    return from_nothing(lambda: nm.ergm.fit(homes, HOUSEHOLDS[name], workers=1, progress=False))


@benchmark("316 households, 3 terms", seconds=0.1, megabytes=MEMORY)
def households():
    return Timing(household_time("all"), Peer("ergmito", 4.9, ELSEWHERE))


@benchmark("Weekday households, 10 terms", seconds=1, megabytes=MEMORY)
def weekday_households():
    return Timing(household_time("weekday"), Peer("ergm.multi", 48, ELSEWHERE))


@benchmark("A bootstrap refit, 31 networks of 4 and 5 nodes", seconds=0.00015, megabytes=MEMORY)
def bootstrap_refit():
    formula = "edges + mutual + ttriple"
    fit = nm.ergm.fit(
        nm.ergm.simulate([4] * 17 + [5] * 14, formula, params=[-1, 0.5, 0.2], directed=True, rng=1), formula
    )
    with collect_doubts():  # of so few networks
        np.testing.assert_allclose(fit.bootstrap(replicates=1000, kind="networks", rng=1).bse, fit.bse, rtol=0.4)
        seconds = cpu_time(lambda: fit.bootstrap(replicates=1000, kind="networks", rng=1, workers=1)) / 1000
    return Timing(seconds, Peer("ergmito", 0.0058, ELSEWHERE))


def for_peers(network, formula):
    tails, heads = (end.tolist() for end in network.arrays.ends())
    traits = {name: column.tolist() for name, column in network.nodes.items()}
    return {
        "n": network.n_nodes,
        "directed": network.directed,
        "tails": tails,
        "heads": heads,
        "traits": traits,
        "terms": formula,
        "patience": PATIENCE,
    }


@benchmark("20 million tie-no-tie toggles, Faux Mesa High", speedup=5, megabytes=MEMORY)
def toggles():
    from netmodels.ergm.model.graphs import Collection
    from netmodels.ergm.model.models import BoundFormula
    from netmodels.ergm.sampling.chains import Sampler

    mesa, theta = nm.datasets.load("faux_mesa_high"), MESA["expected"]["coef"]
    model = BoundFormula(Collection([mesa]), MESA["formula"])

    def work():
        sampler = Sampler(model.programs[0], 2000)
        return sampler.run(model.graphs[0].ties, np.array(theta), 1000, 20_000, np.random.default_rng(1))[1]

    peer = r_peer(R_NETWORK + R_TOGGLES, theta=theta, **for_peers(mesa, MESA["formula"]))
    assert (abs(work().mean(axis=0) - peer["means"]) < 0.6 * np.array(peer["spread"])).all()
    seconds = cpu_time(work)
    return Timing(seconds, Peer("ergm", peer["seconds"]), f"{20 / seconds:.0f} million a second")


def our_fits(network, formula, seeds):
    """A fit for each seed, and their mean time once both kinds of chain are compiled."""
    nm.ergm.fit(nm.datasets.load("karate"), "edges + gwesp(0.25, fixed=TRUE)", start=[3, 3], ess=20, rng=0)
    if seeds > 1:  # each shape of graph has its own kernel; in a single long fit its compiling hardly counts
        nm.ergm.fit(network, formula, ess=20, rng=0, workers=1, progress=False)
    started = time.process_time()
    fits = [nm.ergm.fit(network, formula, rng=seed, workers=1, progress=False) for seed in range(seeds)]
    assert all(fit.converged for fit in fits)
    return fits, (time.process_time() - started) / seeds


def beside_r(name, title):
    @benchmark(f"Monte Carlo MLE and log-likelihood, {title}", speedup=10, megabytes=MEMORY)
    def row():
        network, formula = FITS[name].network(), FITS[name].formula
        fits, seconds = our_fits(network, formula, 3)
        peer = r_peer(R_NETWORK + R_FIT, **for_peers(network, formula))
        assert not peer["params"] or (abs(fits[0].params - peer["params"]) < 0.6 * fits[0].bse).all()
        remark = f"llf ± {np.mean([fit.llf_se for fit in fits]):.2f}"
        return Timing(seconds, Peer("ergm", peer["seconds"], "" if peer["params"] else STOPPED), remark)

    return row


mesa_fit = beside_r("mesa", "Faux Mesa High")
magnolia_fit = beside_r("magnolia", "Faux Magnolia High")
kapferer_fit = beside_r("kapferer", "Kapferer's tailors")
ecoli_fit = beside_r("ecoli", "E. coli")
sparse_fit = beside_r("sparse", "2,000 nodes with gwesp")
dixon_fit = beside_r("dixon", "Faux Dixon High, directed")


def beside_ergmx(name, title):
    @benchmark(f"The same beside ergmx, {title}", speedup=3, megabytes=MEMORY)
    def row():
        network, formula = FITS[name].network(), FITS[name].formula
        fits, seconds = our_fits(network, formula, 3)
        try:
            peer = python_peer("ergmx==0.5.0 networkx", ERGMX, **for_peers(network, formula) | {"patience": 120})
        except RuntimeError as error:
            if "DegeneracyError" not in str(error):
                raise
            raise Unavailable("ergmx gives up on this model, as its chains barely mix") from None
        assert not peer["params"] or (abs(fits[0].params - peer["params"]) < 0.6 * fits[0].bse).all()
        return Timing(seconds, Peer("ergmx", peer["seconds"], "" if peer["params"] else STOPPED))

    return row


mesa_beside_ergmx = beside_ergmx("mesa", "Faux Mesa High")
sparse_beside_ergmx = beside_ergmx("sparse", "2,000 nodes with gwesp")


def large_row(n, seconds):
    @benchmark(f"Monte Carlo MLE and log-likelihood, {n:,} nodes with gwesp", seconds=seconds, megabytes=MEMORY)
    def row():
        network = Case(n, SPARSE).network()
        [fit], ours = our_fits(network, SPARSE, 1)
        gap = (abs(fit.params - SPARSE_TRUTHS[n]) / fit.bse).max()
        assert gap < 3
        return Timing(
            ours, remark=f"{network.n_edges:,} ties; the truth within {gap:.1f} errors; llf ± {fit.llf_se:.1f}"
        )

    return row


large_fit = large_row(9000, 10)
largest_fit = large_row(100_000, 600)
