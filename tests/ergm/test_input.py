"""Bad input is refused quickly, in words that name the cause."""

import re

import numpy as np
import pandas as pd
import pytest

import netmodels as nm
from tests.support import ROOT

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
        ("gwesp(0.5)", {}, "fixed=TRUE"),
        ('degree(1, by="g")', {}, "no argument 'by'"),
        ("b1star(2)", {}, "no term"),
        ("offset(edges)", {}, "offset="),
        ('nodefactor("age", levels=5)', {}, "position, not a value"),
        ('edgecov("w")', {}, "not symmetric"),
        ("triangle:edges", {}, "tie by tie"),
        ("I(log(edges))", {}, "not finite"),
        ("I(degree(1:2))", {}, "needs one"),
        ("n", {}, "does not vary"),
        ('I(edges * "a")', {}, "text"),
        ("edges", {"constraint": "edges >= 5"}, "breaks the constraint"),
        ("I(sqrt(edges))", {"method": "mcmc"}, "exact enumeration"),
        ("triangle", {"constraint": "~edges"}, "is a comparison"),
        ("edges", {"constraint": "edges > 1 & triangle"}, "is a comparison"),
        ('nodefactor("g", "u")', {}, "positions to drop"),
        ('nodefactor("g", base=1, levels=2)', {}, "cannot be combined"),
        ('nodematch("g", keep=1, levels=2)', {}, "only one"),
        ('nodecov("age" * 2)', {}, "single numbers"),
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


def test_a_statistic_need_not_start_at_zero():
    assert nm.ergm.statistics(nm.Network([], nodes=[1, 2, 3, 4]), "isolates + dsp(0)").tolist() == [4, 6]


def test_loops_repeats_and_lone_nodes():
    fit = nm.ergm.fit([nm.Network([(1, 2), (1, 2), (3, 3)]), nm.Network([], nodes=[1])], "edges")
    assert fit.params.item() == pytest.approx(np.log(1 / 2)) and "2 loops and repeated edges" in " ".join(fit.notes)
    assert fit.simulate(rng=0)[0][1].n_nodes == 1


def test_the_manual_lists_every_term_and_its_recipe_runs():
    from netmodels.ergm.custom_terms import _BUILT_IN
    from netmodels.ergm.terms import TERMS

    page = (ROOT / "docs" / "ergm.md").read_text(encoding="utf-8")
    assert not [name for name in _BUILT_IN & set(TERMS) if f"`{name}" not in page]
    [recipe] = re.findall(r"## Adding a term.*?```python\n(.*?)```", page, flags=re.S)
    scope = {"__name__": "__main__"}
    exec(recipe, scope)  # noqa: S102
    del TERMS["local_triangles"]
    assert scope["found"].item() == 41


def test_a_slider_shows_dollars_as_text():
    network = nm.Network([(0, 1), (1, 2), (2, 4)], nodes=pd.DataFrame({"$x$": list("uuvvu")}))
    widget = nm.ergm.fit(network, 'edges + nodefactor("$x$")').explore()
    assert widget.controls["coefficient_1"].description == "nodefactor.\uff04x\uff04.v"
