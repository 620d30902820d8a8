"""events: the choice of recipients under each likelihood, the senders' rates, and their tests."""

import numpy as np

import netmodels as nm
from tools.calibration.harness import calibration, interval, intervals, rejection
from tools.decoys.events import messages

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


@calibration("events.fit, duplicated, 600 messages among 60", excuse="Duplicating messages biases")
def duplicated(rng):
    return intervals(nm.events.fit(draw(rng, 600, 60), FORMULA, multicast="duplicate"), **TRUTH)


@calibration("events.fit, corrected, 600 messages among 60")
def corrected(rng):
    return intervals(nm.events.fit(draw(rng, 600, 60), FORMULA, multicast="corrected"), **TRUTH)


@calibration("events.fit, corrected, 600 messages to up to 6 of 25", excuse="part of the bias")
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


HISTORY = ["send.any", "receive.any", "sibling.any"]
WITH_HISTORY = 'send("any") + receive("any") + sibling("any") + same("team")'


def with_frailties(rng, effects=(0, 0, 0), **spreads):
    """The hidden effects are normal on the log scale, so the fit's gamma law is not the true one."""
    fit = nm.events.fit(messages(rng, effects=effects, **spreads), WITH_HISTORY, frailty="both")
    return intervals(fit, **dict(zip(HISTORY, effects)))


@calibration("events.fit, frailties, 1,500 messages among 40: no hidden effect")
def frailties_none(rng):
    return with_frailties(rng)


@calibration("events.fit, frailties: hidden effects of recipients, sd 1")
def frailties_recipients(rng):
    return with_frailties(rng, popularity=1)


@calibration("events.fit, frailties: hidden effects of pairs, sd 0.5")
def frailties_weak_pairs(rng):
    return with_frailties(rng, affinity=0.5)


@calibration("events.fit, frailties: hidden effects of pairs, sd 1")
def frailties_strong_pairs(rng):
    return with_frailties(rng, affinity=1)


@calibration("events.fit, frailties: hidden effects of both, sd 0.7")
def frailties_both(rng):
    return with_frailties(rng, (1, 0.5, 0.3), popularity=0.7, affinity=0.7)


@calibration("events.fit, gamma frailties, 600 messages to up to 3 of 25")
def frailties_of_sets(rng):
    variances, nodes = {"receiver": 0.5, "pair": 0.5}, {"team": np.arange(25) % 4}
    log = nm.events.simulate(600, FORMULA, params=TRUTH, nodes=nodes, sizes=SIZES, frailty_variance=variances, rng=rng)
    fit = nm.events.fit(log, FORMULA, frailty="both")
    bounds = fit.frailty_conf_int()
    rows = [
        interval(f"variance, {kind}", variances[kind], fit.frailty_variance[kind], *bounds.loc[kind])
        for kind in variances
    ]
    return intervals(fit, **TRUTH) + rows


@calibration("events.fit, tests on two logs of 300 messages among 20")
def tests_of_two_logs(rng):
    fit = nm.events.fit([draw(rng, 300, 20) for _ in range(2)], FORMULA)
    tests = [rejection(f"time_invariance by {by}", fit.time_invariance(by=by).pvalue["all"]) for by in ("time", "log")]
    tests += [rejection(f"frailty_test, {kind}", pvalue) for kind, pvalue in fit.frailty_test().pvalue.items()]
    return intervals(fit, **TRUTH) + tests


@calibration("events.pair_rate, timed, 400 events among 12")
def rates_of_pairs(rng):
    """Drawn by thinning: every pair's candidate events come at the highest rate that the model can give."""
    truth, n = {"intercept": -3.0, "send.any": 0.5, "receive.any.2": 1.0}, 12
    last, rows, now = np.full((n, n), -np.inf), [], 0.0
    while len(rows) < 400:
        now += rng.exponential(1 / (n * (n - 1) * np.exp(-1.5)))
        i, j = rng.permutation(n)[:2]
        if rng.random() < np.exp(0.5 * (last[i, j] > 0) + (now - last[j, i] <= 2) - 1.5):
            last[i, j], rows = now, [*rows, (now, i, j)]
    log = nm.read_events(dict(zip(["time", "sender", "receiver"], zip(*rows))), nodes=n)
    return intervals(nm.events.pair_rate(log, 'send("any") + receive("any", within=2)', period=(0, None)), **truth)
