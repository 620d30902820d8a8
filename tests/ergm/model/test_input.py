"""Bad input is refused quickly, in words that name the cause."""

import contextlib
import re
import textwrap

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.ergm.terms import degrees
from netmodels.ergm.terms.catalogue import BUILT_IN
from netmodels.ergm.terms.registry import TERMS
from tests.probing import assert_only_refusals
from tests.support import ROOT
from tools import ergm_terms

NODES = pd.DataFrame(
    {"id": list("abcd"), "age": [1, 2, 3, 5], "team": ["red", "red", None, None], "all": "x", "g": list("uuvv")}
)


@pytest.fixture
def network():
    return nm.Network([("a", "b"), ("b", "c"), ("c", "d")], nodes=NODES, dyads={"w": np.triu(np.ones((4, 4)))})


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("edges + triangel", {}, "Did you mean 'triangle'"),
        ('nodecov("agee")', {}, "Did you mean 'age'"),
        ("mutual", {}, "for directed networks"),
        ('nodematch("team")', {}, "'team' is missing for the nodes 'c' and 'd'"),
        ('edges + nodematch("all")', {}, "'nodematch.all' is a combination of 'edges'"),
        ('edges + nodematch("all")', {"method": "mcmc"}, "collinear"),
        ("edges + density", {}, "collinear"),
        ("edges + edges", {}, "collinear"),
        ('nodecov("g")', {}, "finite numbers"),
        ('degree(1, bye="g")', {}, "no argument 'bye'"),
        ("degcor", {}, "term of statnet that is not available"),
        ("sum", {}, "valued"),
        ("edges", {"constraint": "~degreedist"}, "not available"),
        ('nodemix("g", NULL, 1:2)', {}, "two-mode ones"),
        ("sociality(NULL, 2)", {}, "Name it"),
        ("Form(~edges)", {}, "two networks or more"),
        ("triangle", {"constraint": "~edges", "method": "mple"}, "one dyad at a time"),
        ("edges", {"constraint": "~bd(maxout=1)"}, "break the constraint"),
        ('edges + offset(nodematch("g"))', {"offset_coef": -np.inf}, "impossible"),
        ("edges", {"start": [1, 2]}, "start"),
        ("edges", {"target_stats": [1, 2]}, "target_stats"),
        ("b1star(2)", {}, "for two-mode networks"),
        ("edges + offset(triangle)", {}, "offset_coef="),
        ('nodefactor("age", levels=5)', {}, "position, not a value"),
        ('edgecov("w")', {}, "not symmetric"),
        ("triangle:edges", {}, "tie by tie"),
        ("I(log(edges))", {}, "not finite"),
        ("I(degree(1:2))", {}, "needs one"),
        ("n", {}, "does not vary"),
        ('I(edges * "a")', {}, "text"),
        ("edges", {"constraint": "edges >= 5"}, "breaks the constraint"),
        ("I(sqrt(edges))", {"method": "mcmc"}, "exact enumeration"),
        ("edges", {"constraint": "~triangle"}, "is a comparison"),
        ("edges", {"constraint": "edges > 1 & triangle"}, "is a comparison"),
        ('nodefactor("g", "u")', {}, "positions to drop"),
        ('nodefactor("g", base=1, levels=2)', {}, "cannot be combined"),
        ('nodematch("g", keep=1, levels=2)', {}, "only one"),
        ('nodecov("age" * 2)', {}, "after a tilde"),
        ("gwesp(log(-1), fixed=TRUE)", {}, "decay"),
        ("edges", {"method": "mle"}, "not known"),
    ],
)
def test_bad_models(network, formula, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.ergm.fit(network, formula, **options)


@pytest.mark.parametrize(
    ("pasted", "meaning"),
    [
        ('nodefactor("age", 2)', 'nodefactor("age", levels=-2)'),
        ('nodefactor("age", base=0)', 'nodefactor("age", levels=TRUE)'),
        ('nodefactor("age", levels=I(c(2, 5)))', 'nodefactor("age", levels=c(2, 4))'),
        ('nodemix("g", base=c(1, 3))', 'nodemix("g", levels2="u.v")'),
        ('nodemix("g", base=0)', 'nodemix("g")'),
        ('nodemix("g", base=-1)', 'nodemix("g", levels2=1)'),
        ('nodematch("g", TRUE, keep=2)', 'nodematch("g", diff=TRUE, levels="v")'),
        ("sociality(base=2:3)", "sociality(nodes=c(1, 4))"),
        ("gwdegree(log(2), fixed=TRUE) + kstar(4 / 2)", "gwdegree(0.6931471805599453, fixed=TRUE) + kstar(2)"),
    ],
)
def test_arguments_mean_what_they_do_in_r(network, pasted, meaning):
    pd.testing.assert_series_equal(nm.ergm.statistics(network, pasted), nm.ergm.statistics(network, meaning))


def test_the_number_of_ties_can_be_fixed():
    path, closed = nm.Network([(0, 1), (1, 2), (2, 3)]), nm.Network([(0, 1), (1, 2), (0, 2), (3, None)])
    path.attrs["m"] = closed.attrs["m"] = 3
    fit = nm.ergm.fit([path, closed], "triangle", constraint="edges == m")
    assert fit.params["triangle"] == pytest.approx(np.log(16 / 4))  # 4 of the 20 graphs are triangles


def test_open_direction_names_the_team():
    ties = pd.DataFrame({"team": list("xyyy"), "source": list("acdd"), "target": list("bdce")})
    with pytest.raises(nm.InputError, match="network 'y' lists pairs both ways"):
        nm.ergm.fit(nm.read_networks(ties, by="team"), "edges")


def test_bad_data(network):
    with pytest.raises(nm.InputError, match="mixed"):
        nm.ergm.fit([network, nm.Network([(1, 2)], directed=True)], "edges")
    with pytest.raises(nm.InputError, match="no networks"):
        nm.ergm.fit([], "edges")
    with pytest.raises(nm.InputError, match="direction"):
        nm.ergm.fit([(1, 2), (2, 1), (2, 3)], "edges")
    with pytest.raises(nm.InputError, match="one number for each"):
        nm.ergm.simulate(4, "edges", params=[1, 2], directed=False)


def test_too_large_to_enumerate():
    with pytest.raises(nm.InputError, match="34 nodes is out of reach"):
        nm.ergm.fit(nm.datasets.load("karate"), "edges + triangle", method="exact")
    with pytest.raises(nm.InputError, match="8 nodes"):
        nm.ergm.support(8, "edges", directed=True)


def test_other_sizes_past_the_limits():
    dense = nm.ergm.simulate(60, "edges", params=[0], directed=False, rng=0)
    for call, message in [
        (lambda: nm.ergm.statistics(dense, "cycle(12)"), "shorter"),
        (lambda: nm.ergm.fit(dense, "edges + triangle + sociality", ess=1e6), "Lower ess="),
        (lambda: nm.ergm.statistics(dense, "degree(0:400) + esp(0:400)"), "limit of 500"),
        (lambda: nm.ergm.fit(nm.Network([(0, 1)], nodes=200_001), "edges"), "200,000 nodes"),
    ]:
        with pytest.raises(nm.InputError, match=message):
            call()


VALUES = ['"g"', '"age"', '"w"', '"u"', '"OSP"', '""', "0", "1", "2", "-1", "0.5", "1e308", "1e-320", "TRUE", "FALSE"]
VALUES += ["NULL", "1:3", "c()", 'c("u", 1)', "[[1]]", "edges", "I(2)", "1 / 0", "10000000000000000000000"]
KEYWORDS = ["", "", "", "", "", "levels=", "fixed=", "type=", "base=", "pow=", "diff="]
ARGUMENTS = st.lists(st.builds(str.__add__, st.sampled_from(KEYWORDS), st.sampled_from(VALUES)), max_size=3)
CALLS = st.builds(lambda name, given: f"{name}({', '.join(given)})", st.sampled_from(sorted(BUILT_IN)), ARGUMENTS)
SHAPES = ["{} + edges", "{} + {}", "{}:{}", "I({} / {})", "I(exp({} * 300))", "I({} ^ n)"]


@settings(max_examples=250)
@given(st.builds(str.format, st.sampled_from(SHAPES), CALLS, CALLS), st.booleans())
def test_a_mangled_formula_fits_or_is_refused(formula, directed):
    network = nm.Network(
        [("a", "b"), ("b", "c"), ("a", "c")], nodes=NODES, dyads={"w": np.eye(4)[::-1]}, directed=directed
    )
    with collect_doubts(), contextlib.suppress(nm.InputError):
        assert np.isfinite(nm.ergm.fit(network, formula).llf)


ODD = [None, True, -1, 0, 2, 2.5, np.nan, np.inf, -(10**30), "", "x", [], [None], [[1]], [1, "a"], [3, 1], {}, {"a": 1}]
ODD += [{1, 2}, np.ones((2, 2)), pd.NaT, 1j, b"x", object(), [[1], [1, 2]]]


def test_an_odd_argument_works_or_is_refused(network):
    model = {"formula": "edges", "directed": False}
    fit = nm.ergm.fit(network, 'edges + nodecov("age")')
    calls = {
        nm.ergm.fit: (
            {"networks": network, "formula": "edges"},
            "networks formula method offset constraint ess chains",
        ),
        nm.ergm.select: ({"networks": network, "formula": "edges"}, "formula keep criterion"),
        nm.ergm.simulate: (model | {"template": 3, "params": [0]}, "template params directed nodes"),
        nm.ergm.support: (model | {"n_nodes": 3}, "n_nodes directed nodes"),
        nm.ergm.power: (
            model | {"params": [0], "n_nodes": 3, "n_networks": 5, "replicates": 1},
            "n_nodes n_networks attributes term alpha",
        ),
        fit.gof: ({"replicates": 2}, "statistics given method replicates"),
        fit.distribution: ({"statistic": "edges"}, "statistic network given"),
        fit.surface: ({"points": 2}, "x y points"),
        fit.loglike: ({}, "params"),
    }
    assert_only_refusals(calls, ODD)


def test_a_statistic_need_not_start_at_zero():
    assert nm.ergm.statistics(nm.Network([], nodes=[1, 2, 3, 4]), "isolates + dsp(0)").tolist() == [4, 6]


def test_loops_repeats_and_lone_nodes():
    fit = nm.ergm.fit([nm.Network([(1, 2), (1, 2), (3, 3)]), nm.Network([], nodes=[1])], "edges")
    assert fit.params.item() == pytest.approx(np.log(1 / 2)) and "2 loops and repeated edges" in " ".join(fit.notes)
    assert fit.simulate(rng=0)[0][1].n_nodes == 1


def test_the_page_of_terms_is_current():
    """If this fails, run `python -m tools.ergm_terms`."""
    assert ergm_terms.PAGE.read_text(encoding="utf-8") == ergm_terms.page()
    assert not [name for name in BUILT_IN if f"`{name}" not in ergm_terms.page()]


def test_the_recipe_for_a_built_in_term_runs():
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8").split("## Adding an ERGM term")[1]
    scope = vars(degrees) | {"nm": nm}
    for code in re.findall(r"```python\n(.*?)```", page, flags=re.S)[:2]:
        exec(textwrap.dedent(code), scope)  # noqa: S102
    try:
        scope["test_multiples"]()
    finally:
        del TERMS["multiples"]


@pytest.mark.parametrize(
    ("keyword", "ours"),
    [("constraints", "constraint="), ("init", "start="), ("offset.coef", "offset_coef="), ("response", "valued")],
)
def test_a_keyword_of_r_is_answered_with_ours(network, keyword, ours):
    with pytest.raises(TypeError, match=ours):
        nm.ergm.fit(network, "edges", **{keyword: 1})


def test_a_slider_shows_dollars_as_text():
    network = nm.Network([(0, 1), (1, 2), (2, 4)], nodes=pd.DataFrame({"$x$": list("uuvvu")}))
    widget = nm.ergm.fit(network, 'edges + nodefactor("$x$")').explore()
    assert widget.controls["coefficient_1"].description == "nodefactor.\uff04x\uff04.v"
