"""events, beside survival, remflow, and the times that Perry and Wolfe print for their C code."""

import time

import numpy as np
import pandas as pd

import netmodels as nm
from benchmarks.harness import STOPPED, Peer, Timing, benchmark, cpu_time, python_peer, r_peer
from netmodels.core.errors import collect_doubts
from netmodels.events.default_model import plan
from netmodels.events.setting import candidates

TRAITS, WINDOWS = '["department", "seniority", "gender"]', ["30min", "2h", "8h", "32h", "128h", "512h"]
DYADIC = f'receiver({TRAITS}) + sender({TRAITS}):receiver({TRAITS}) + send("any") + send + receive("any") + receive'
FULL = DYADIC + "".join(f' + {name}("any") + {name}' for name in ["sibling", "two_send", "cosibling", "two_receive"])


def fit_enron(log, formula, multicast):
    with collect_doubts():  # of duplication
        return nm.events.fit(log, formula, windows=WINDOWS, max_recipients=5, multicast=multicast, workers=1)


def enron(formula, multicast, deviance, peer=None):
    log = nm.datasets.load("enron_messages")

    def work():
        assert abs(fit_enron(log, formula, multicast).deviance - deviance) < 0.01

    return Timing(cpu_time(work, warm_up=lambda: fit_enron(log, "send", multicast)), peer)


@benchmark("Enron, 36 columns, duplicated", seconds=1)
def dyadic_duplicated():
    return enron(DYADIC, "duplicate", 161186.19, Peer("iproc", 60, PRINTED))


@benchmark("Enron, 36 columns, exact", seconds=2)
def dyadic_exact():
    return enron(DYADIC, "exact", 125015.095)


@benchmark("Enron, 236 columns, duplicated", seconds=5, megabytes=600)
def full_duplicated():
    return enron(FULL, "duplicate", 155642.314, Peer("iproc", 1200, PRINTED))


@benchmark("Enron, 236 columns, exact", seconds=8, megabytes=600)
def full_exact():
    return enron(FULL, "exact", 120848.007)


@benchmark("Enron, 236 columns: one bootstrap replicate", seconds=0.3)
def replicate():
    fit = fit_enron(nm.datasets.load("enron_messages"), FULL, "duplicate")

    def work():
        assert abs(fit.bootstrap(replicates=50, rng=1, workers=1).bias["send[1]"] + 0.21) < 0.02

    seconds = cpu_time(work, warm_up=lambda: fit_enron(fit._log, "send", "exact").bootstrap(replicates=2, rng=1))
    return Timing(seconds / 50, Peer("iproc", 600, PRINTED), "a fiftieth of 50, with their setup")


@benchmark("Enron, 236 columns: the whole bias correction", seconds=1)
def correction():
    from netmodels.events.estimation import replicate_centre

    fit = fit_enron(nm.datasets.load("enron_messages"), FULL, "duplicate")
    problem, point, information = fit._problem(1, False), fit.params.to_numpy(), np.linalg.inv(fit.cov_params())

    def work():
        corrected = 2 * fit.params - replicate_centre(problem, point, information, np.arange(236))
        assert abs(corrected["send[1]"] - 1.12988) < 3e-4

    return Timing(cpu_time(work), Peer("iproc", 83 * 3600, PRINTED), "what multicast='corrected' adds")


PRINTED = "printed by Perry and Wolfe (2013), from a desktop of 2012"
CLOGIT = """
library(survival)
rows <- read.csv(path, header = FALSE); x <- as.matrix(rows[-(1:2)])
seconds <- system.time(fit <- clogit(rows$V2 ~ x + strata(rows$V1), method = "exact"))[["user.self"]]
answer(llf = fit$loglik[2], seconds = seconds)
"""


@benchmark("2,000 Enron messages, 36 columns, exact", speedup=400)
def against_clogit():
    import tempfile
    from pathlib import Path

    whole = nm.datasets.load("enron_messages")
    messages = whole.messages[whole.messages.receivers.map(len) <= 5].iloc[12_000:14_000]
    log = nm.read_events(messages, nodes=whole.nodes)
    fit, parts = fit_enron(log, DYADIC, "exact"), []
    time, sender, start, receiver = fit._setting.messages
    for m in range(2000):
        actors, rows = candidates(fit._setting, sender[m], time[m])
        parts.append(np.c_[np.full(len(rows), m), np.isin(actors, receiver[start[m] : start[m + 1]]), rows])
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(np.vstack(parts).astype(int)).to_csv(Path(folder, "rows.csv"), header=False, index=False)
        answer = r_peer(CLOGIT, path=str(Path(folder, "rows.csv")))
    assert abs(answer["llf"] - fit.llf) < 1e-4
    return Timing(cpu_time(lambda: fit_enron(log, DYADIC, "exact")), Peer("survival::clogit", answer["seconds"]))


REMFLOW = """
import pandas as pd, remflow
effects = "~ inertia() + reciprocity() + indegreeReceiver() + outdegreeReceiver() + otp() + itp()"
started = time.process_time()
history = remflow.remify(pd.DataFrame(table), actors=list(range(30)), model="actor", ordinal=True)
fit = remflow.remstimate(history, remflow.remstats(history, receiver_effects=effects)).receiver_model
print(json.dumps({"llf": float(fit.log_likelihood), "seconds": time.process_time() - started}))
"""


@benchmark("30 actors, 1,000 messages, 6 effects", speedup=1000)
def against_remflow():
    log = nm.events.simulate(1000, 'send("any") + receive("any")', params=[1.5, 1], nodes=30, rng=1)
    formula = 'send + receive + indegree + outdegree + two_send("min") + two_receive("min")'
    period = log.messages.time.iloc[1], None  # remflow does not score the first message
    answer = python_peer("remflow==0.1.2", REMFLOW, table=log.to_frame().drop(columns="message").to_dict("list"))
    assert abs(nm.events.fit(log, formula, period=period).llf - answer["llf"]) < 1e-3
    seconds = cpu_time(lambda: nm.events.fit(log, formula, period=period, workers=1))
    return Timing(seconds, Peer("remflow 0.1.2", answer["seconds"]))


@benchmark("10,000 actors, a million messages, 16 dyadic columns", seconds=120, megabytes=4000)
def million():
    formula, windows = 'send("any") + send + receive("any") + receive', 1000 * 3.0 ** np.arange(6)
    truth = [5.5, 1, 0.6, 0.3, 0.1, 0.05, 0, 0, 1.5, 1.5, 0.8, 0.3, 0.1, 0.05, 0, 0]
    log = nm.events.simulate(
        10**6, formula, params=truth, windows=windows, nodes=10_000, sizes=[0.8, 0.15, 0.05], rng=1
    )

    def work():
        fit = nm.events.fit(log, formula, windows=windows, workers=1)
        assert (abs(fit.params - truth) < 4 * fit.bse).all()

    seconds = cpu_time(work, warm_up=lambda: nm.events.fit(log, "send", period=(None, 20_000)))
    return Timing(seconds, remark=f"{log.to_network().n_edges:,} pairs with a history")


@benchmark("Frailties: 1,500 messages among 40", seconds=0.2)
def frailties_small():
    from tools.decoys.events import messages

    log = messages(np.random.default_rng(1), popularity=0.7, affinity=0.7, effects=(1, 0.5, 0.3))

    def work():
        fit = nm.events.fit(
            log, 'send("any") + receive("any") + sibling("any") + same("team")', frailty="both", workers=1
        )
        assert (abs(fit.params - [1, 0.5, 0.3, 0]) < 3 * fit.bse).all()

    return Timing(cpu_time(work))


def time_frailties(log, formula, **options):
    def work():
        with collect_doubts():
            assert nm.events.fit(log, formula, frailty="both", workers=1, **options).converged

    def warm_up():
        with collect_doubts():
            nm.events.fit(log, "send", frailty="both", period=(None, str(log.arrays.time[3000])))

    return Timing(cpu_time(work, warm_up=warm_up))


@benchmark("Frailties: Enron, 36 columns", seconds=10)
def frailties_enron():
    return time_frailties(nm.datasets.load("enron_messages"), DYADIC, windows=WINDOWS, max_recipients=5)


@benchmark("Frailties: the college messages, 11 columns", seconds=60, megabytes=1000)
def frailties_college():
    formula = 'send("any") + send("log") + receive("any") + receive("log") + sibling("any")'
    return time_frailties(nm.datasets.load("college_messages"), formula, windows=["5min", "2h", "3D"])


SIX_EFFECTS = 'send + receive + indegree + outdegree + two_send("min") + two_receive("min")'
STOP_THE_PEER = """
import os, signal
def stop(*_):
    print(json.dumps({"llf": None, "seconds": time.process_time() - started}), flush=True)
    os._exit(0)
signal.signal(signal.SIGPROF, stop)
signal.setitimer(signal.ITIMER_PROF, 120)
"""
REMFLOW_PAIRS = STOP_THE_PEER + (
    REMFLOW.replace('"actor"', '"tie"').replace("receiver_effects", "tie_effects").replace(".receiver_model", "")
)


@benchmark("The college messages: the report's forecast, and its guesses on the last fifth")
def college_guesses():
    log = nm.datasets.load("college_messages")
    model = plan(log)
    started = time.process_time()
    with collect_doubts():
        hits = (
            nm.events.fit(log, model.forecast, **model.options | {"frailty": None}, workers=1)
            .holdout(**model.holdout)
            .loc["accuracy"]
        )
    assert hits.model >= 0.57, hits
    remark = f"first guess right in {hits.model:.1%} of {hits.recipients:,.0f}; the rule in {hits.rule:.1%}"
    return Timing(time.process_time() - started, remark=remark)


@benchmark("pair_rate: 30 actors, 1,000 events, 6 effects", speedup=100)
def pairs_against_remflow():
    log = nm.events.simulate(1000, 'send("any") + receive("any")', params=[1.5, 1], nodes=30, rng=1)
    answer = python_peer("remflow==0.1.2", REMFLOW_PAIRS, table=log.to_frame().drop(columns="message").to_dict("list"))

    def work():
        with collect_doubts():
            fit = nm.events.pair_rate(
                log, SIX_EFFECTS, timed=False, period=(log.messages.time.iloc[1], None), workers=1
            )
        assert fit.converged and (answer["llf"] is None or abs(fit.llf - answer["llf"]) < 1e-3)

    return Timing(cpu_time(work), Peer("remflow 0.1.2", answer["seconds"], "" if answer["llf"] else STOPPED))


@benchmark("pair_rate: 1,000 actors, 100,000 events, 6 effects", seconds=30, megabytes=2000)
def million_pairs():
    log = nm.events.simulate(100_000, 'send("any") + receive("any")', params=[1.5, 1], nodes=1000, rng=1)

    def work():
        fit = nm.events.pair_rate(log, SIX_EFFECTS, workers=1)
        assert fit.converged and (fit.conf_int().low[["send", "receive"]] > 0).all()

    def warm_up():
        nm.events.pair_rate(log, "indegree + outdegree", period=(None, 11_000))

    return Timing(cpu_time(work, warm_up=warm_up))


def tenfold(make, formula, **options):
    """The time for `make(10)`, which may be 15 times that for `make(1)`."""
    with collect_doubts():
        logs = make(1), make(10)
        small, large = (cpu_time(lambda log=log: nm.events.fit(log, formula, workers=1, **options)) for log in logs)
    verdict = "met" if large <= 15 * small else "**missed**"
    return Timing(large, remark=f"{verdict}; {large / small:.1f} times the time for a tenth; the target is 15")


@benchmark("One sender, 100,000 messages to 50,000 possible recipients")
def one_sender():
    def mailbox(scale):
        receivers = np.random.default_rng(1).integers(1, 5000 * scale, 10_000 * scale)
        table = {"time": np.arange(len(receivers)), "sender": 0 * receivers, "receiver": receivers}
        return nm.read_events(table, nodes=5000 * scale)

    return tenfold(mailbox, 'send("any") + send', windows=[100, 1000])


@benchmark("A trait of 300 levels, 20,000 messages among 3,000")
def many_levels():
    log = nm.events.simulate(20_000, 'send("any")', params=[3], nodes=3000, rng=1)

    def offices(scale):
        return nm.read_events(log, nodes={"office": (np.arange(3000) % (30 * scale)).astype(str)})

    return tenfold(offices, 'receiver("office") + send("any")')
