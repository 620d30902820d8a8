import pytest

import netmodels as nm
from netmodels.app import phylo_section
from netmodels.app.sections import Job, NotApplicable
from netmodels.core.errors import collect_doubts


def build(trees):
    with collect_doubts():
        return phylo_section.build(Job(trees, "trees", "data", 1, 1, {}))


@pytest.mark.parametrize(("n_leaves", "n_trees"), [(12, 1), (60, 20)])
def test_the_code_repeats_the_analysis(monkeypatch, n_leaves, n_trees):
    monkeypatch.setattr(phylo_section, "_MOST_ANNOTATIONS", 400)
    trees = nm.phylo.simulate(n_leaves, n_trees=n_trees, annotated=0.7, duplications=0.5, rng=3)
    section, scope = build(trees), {"nm": nm, "data": trees}
    with collect_doubts():
        exec(section.code, scope)  # noqa: S102
    assert scope["fit"].llf == pytest.approx(section.fit.llf)
    assert ("most informative" if n_trees > 1 else "prior") in section.notes[0]


@pytest.mark.parametrize("annotations", [None, {"a": 1, "b": 1}])
def test_nothing_to_learn(annotations):
    with pytest.raises(NotApplicable):
        build(nm.read_trees("(a,b);", annotations=annotations))
