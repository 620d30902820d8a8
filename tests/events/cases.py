"""The reference cases as logs and formulas."""

import re

import pandas as pd

import netmodels as nm

TRAITS = '["department", "seniority", "gender"]'
ENRON_WINDOWS = ["30min", "2h", "8h", "32h", "128h", "512h"]
ENRON_STATIC = f"receiver({TRAITS}) + sender({TRAITS}):receiver({TRAITS})"
ENRON_DYADIC = ENRON_STATIC + ' + send("any") + send + receive("any") + receive'
ENRON_FULL = ENRON_DYADIC + "".join(f' + {x}("any") + {x}' for x in ["sibling", "two_send", "cosibling", "two_receive"])


def factor(text, half_life):
    if ":" in text:
        kind, name = text.split(":")
        return f'{ {"r": "receiver", "s": "sender"}.get(kind, kind) }("{name}")'
    if text.startswith("AB-"):
        return f'shift("{text}")'
    name, _, form = re.sub("^2-", "two_", text).partition(".")
    return f'{name}("decay", half_life={half_life})' if form == "decay" else f'{name}("{form}")' if form else name


def formula_of(case):
    return " + ".join(
        ":".join(factor(part, case.get("half_life")) for part in term.split("*")) for term in case["terms"]
    )


def log_of(case):
    nodes = pd.DataFrame(case["traits"], index=range(case["n_actors"]))
    if "active" in case:
        nodes[["enter", "leave"]] = case["active"]
    return nm.read_events(case["messages"], nodes=nodes, dyads=case.get("dyads"))


def fit_of(case, **options):
    options |= {"max_recipients": case.get("max_recipients"), "period": (case.get("start"), None)}
    return nm.events.fit(log_of(case), formula_of(case), windows=case["windows"], **options)
