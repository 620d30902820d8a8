"""events: the choice of recipients under each likelihood, the senders' rates, and their tests."""

import numpy as np

import netmodels as nm
from tools.calibration.harness import calibration, intervals, rejection

FORMULA = 'same("team") + send("any") + receive("any")'
TRUTH = {"same.team": 0.7, "send.any": 1.5, "receive.any": 1.0}
NO_EFFECT = 'two_send("any")'
SIZES = [0.6, 0.25, 0.15]


def draw(rng, n_messages, n_actors, sizes=SIZES):
    nodes = {"team": np.arange(n_actors) % 4, "senior": np.arange(n_actors) % 3 == 0}
    return nm.events.simulate(n_messages, FORMULA, params=TRUTH, nodes=nodes, sizes=sizes, rng=rng)


def with_tests(log):
    fit, larger = nm.events.fit(log, FORMULA), nm.events.fit(log, f"{FORMULA} + {NO_EFFECT}")
    return [*intervals(fit, **TRUTH), rejection("deviance_table", larger.deviance_table().pvalue.iloc[-1])]


@calibration("events.fit, 1,000 messages among 60")
def exact(rng):
    return with_tests(draw(rng, 1000, 60))


@calibration("events.fit, 40 messages among 10")
def short_log(rng):
    return with_tests(draw(rng, 40, 10))


@calibration("events.fit, 10 controls, 1,000 messages among 200")
def controls(rng):
    return intervals(nm.events.fit(draw(rng, 1000, 200), FORMULA, controls=10, rng=rng), **TRUTH)


@calibration("events.fit, duplicated, 600 messages among 60")
def duplicated(rng):
    return intervals(nm.events.fit(draw(rng, 600, 60), FORMULA, multicast="duplicate"), **TRUTH)


@calibration("events.fit, corrected, 600 messages among 60")
def corrected(rng):
    return intervals(nm.events.fit(draw(rng, 600, 60), FORMULA, multicast="corrected"), **TRUTH)


@calibration("events.fit, corrected, 600 messages to up to 6 of 25")
def corrected_crowded(rng):
    return intervals(nm.events.fit(draw(rng, 600, 25, [1 / 6] * 6), FORMULA, multicast="corrected"), **TRUTH)


@calibration("events bootstrap and gof, 100 messages among 20")
def resampled(rng):
    fit = nm.events.fit(draw(rng, 100, 20), FORMULA)
    bounds = fit.bootstrap(replicates=80, rng=rng).conf_int()
    return [*intervals(fit, bounds, **TRUTH), rejection("gof", fit.gof(replicates=19, rng=rng).pvalue)]


RATE = 'sender("senior") + outdegree("log")'
RATE_TRUTH = {"sender.senior": 0.0, "outdegree.log": 0.0}


@calibration("events.sender_rate, 500 messages among 30")
def rates(rng):
    log = draw(rng, 500, 30)
    timed, ordinal = nm.events.sender_rate(log, RATE), nm.events.sender_rate(log, RATE, timed=False)
    rows = intervals(ordinal, **RATE_TRUTH)
    return intervals(timed, intercept=-np.log(30), **RATE_TRUTH) + [
        row | {"quantity": f"{row['quantity']}, ordinal"} for row in rows
    ]


@calibration("events.sender_rate bootstrap and gof, 40 messages among 9")
def rates_resampled(rng):
    fit = nm.events.sender_rate(draw(rng, 40, 9, [1]), RATE)
    bounds = fit.bootstrap(replicates=40, rng=rng).conf_int()
    return [*intervals(fit, bounds, **RATE_TRUTH), rejection("gof", fit.gof(replicates=19, rng=rng).pvalue)]
