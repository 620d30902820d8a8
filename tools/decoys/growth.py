"""Histories of 15 steps of 40 papers, in which a force only seems to work, and others in which it does."""

from tools.decoys.harness import case
from tools.histories import as_plain_edges, citations, papers, sought_ties, with_groups

GROWTH = {"families": ["growth"]}


@case("Papers: unequal talent (sd 1)", **GROWTH, decoy_for=["attachment", "closure", "aging"])
def talent(rng):
    return with_groups(papers(rng, talent=1))


@case("The same, as plain edges", **GROWTH, decoy_for=["attachment", "closure", "aging"])
def talent_as_edges(rng):
    return as_plain_edges(papers(rng, talent=1))


@case(
    "Papers: exponent 0.5, careers of 4 steps, as plain edges",
    **GROWTH,
    decoy_for=["closure", "aging"],
    twin_for=["attachment"],
)
def retirement(rng):
    return as_plain_edges(papers(rng, alpha=0.5, career=4))


@case("Papers: linear attachment alone", **GROWTH, decoy_for=["closure", "aging"], twin_for=["attachment"])
def linear(rng):
    return with_groups(papers(rng, alpha=1))


@case("Papers: exponent 0.5, a half-life of 4 steps", **GROWTH, decoy_for=["closure"], twin_for=["attachment", "aging"])
def aging(rng):
    return with_groups(papers(rng, alpha=0.5, half_life=4))


@case(
    "Papers: closure with a coefficient of 1, careers of 4 steps, as plain edges",
    **GROWTH,
    decoy_for=["attachment", "aging"],
    twin_for=["closure"],
)
def closure(rng):
    return as_plain_edges(papers(rng, beta=1, career=4))


@case(
    "Papers: closure with a coefficient of 1, unequal talent (sd 1)",
    **GROWTH,
    decoy_for=["attachment", "aging"],
    twin_for=["closure"],
)
def closure_and_talent(rng):
    return with_groups(papers(rng, beta=1, talent=1))


@case(
    "Papers: closure with a coefficient of 1, exponent 0.5",
    **GROWTH,
    decoy_for=["aging"],
    twin_for=["attachment", "closure"],
)
def closure_and_attachment(rng):
    return with_groups(papers(rng, alpha=0.5, beta=1))


@case(
    "Pairs: one node seeks the other, with closure of 2",
    **GROWTH,
    decoy_for=["attachment", "aging"],
    twin_for=["closure"],
)
def sought(rng):
    return sought_ties(rng, beta=2)


@case("Citations: unequal talent (sd 1)", **GROWTH, decoy_for=["attachment", "aging"])
def cited_talent(rng):
    return citations(rng, talent=1)


@case("Citations: linear attachment, a half-life of 4 steps", **GROWTH, twin_for=["attachment", "aging"])
def cited_aging(rng):
    return citations(rng, alpha=1, half_life=4)
