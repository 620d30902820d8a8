"""The phylogenetic models, on the 141 PANTHER sets. The peers are R packages, whose times are only context."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import logit

import netmodels as nm
from benchmarks.harness import ELSEWHERE, Peer, Timing, benchmark, cpu_time, data_file, process_time
from netmodels.core.errors import collect_doubts
from netmodels.data.formats.obo import parse_obo
from netmodels.phylo.baselines import against_baselines
from netmodels.phylo.evolution import model as evolution
from netmodels.phylo.evolution.posterior import find_mode
from netmodels.phylo.joint.model import make_model
from netmodels.phylo.joint.siblings import joint_loglike
from netmodels.phylo.prediction import left_out
from netmodels.phylo.pruning.gain_loss import forest_loglike, solve
from netmodels.phylo.sets import make_sets

THESIS_START = np.array([[0.1, 0.05, 0.9, 0.5, 0.1, 0.05, 0.5]])
aphylo = partial(Peer, "aphylo 0.3-5", source=ELSEWHERE)


def per_call(function, *arguments):
    """For work too brief for the clock."""
    return cpu_time(lambda: [function(*arguments) for _ in range(200)]) / 200


@benchmark("Log-likelihood, on prepared trees", seconds=30e-6, megabytes=500)
def loglike():
    forest = make_sets(nm.datasets.load("panther")).prepare().forest
    assert abs(forest_loglike(forest, THESIS_START) + 830.2705668) < 1e-6
    return Timing(per_call(forest_loglike, forest, THESIS_START), aphylo(1.6e-3))


@benchmark("MLE from one start", seconds=0.05, megabytes=500)
def mle():
    fit = partial(nm.phylo.fit, nm.datasets.load("panther"), start=THESIS_START)
    with collect_doubts():
        assert abs(fit().llf + 780.507) < 1e-3
        return Timing(cpu_time(fit), aphylo(2.5))


@benchmark("1,000 MCMC steps", seconds=0.03, megabytes=500)
def steps():
    fit = partial(nm.phylo.fit, nm.datasets.load("panther"), method="mcmc", start=THESIS_START, rng=1, workers=1)
    chains = fit().chains["all"]
    assert chains.converged and abs(chains.params["duplication_loss"] - 0.528) < 0.02
    count = len(chains.draws) * (chains.warmup + chains.draws.shape[1]) * chains.thin
    return Timing(cpu_time(fit) * 1000 / count, aphylo(3.1), f"a whole fit of {count:,} steps, with its checks")


@benchmark("Leave-one-out of 1,506 annotations, on prepared trees", seconds=1e-3, megabytes=500)
def leave_one_out():
    trees = nm.datasets.load("panther")
    forest, annotated = make_sets(trees).prepare()

    def predictions():
        return left_out(solve(forest, THESIS_START), annotated)

    assert abs(nm.phylo.score(trees.annotations.value, predictions())["mae"] - 0.3771533976) < 1e-9
    return Timing(per_call(predictions), aphylo(1.1))


@benchmark("The full hierarchy, R-hat under 1.01", seconds=40, megabytes=500)
def hierarchy():
    trees = nm.datasets.load("panther")
    with collect_doubts():
        nm.phylo.fit(trees.select(tree=trees.names[:2]), pooling="hierarchical", draws=10, chains=1, rng=1)
    started = time.process_time()
    fit = nm.phylo.fit(trees, pooling="hierarchical", rng=1, workers=1)
    seconds = time.process_time() - started
    assert fit.converged and abs(fit.params["duplication_loss"] - 0.0877) < 0.005
    return Timing(seconds, remark=fit.notes[-1])


@benchmark("Joint log-likelihood, 100 leaves, two functions", seconds=10e-6, megabytes=500)
def joint():
    formula = "gains + losses + cogains('a', 'b') + subfunctionalization('a', 'b') + neofunctionalization('a', 'b')"
    params = np.array([logit(0.1), logit(0.2), 0.5, 1, 1, 0.5, 0.5, 0.05, 0.05])
    model = make_model(nm.phylo.simulate_joint(100, formula, params=params, rng=1), formula, "auto")
    families, patterns, _ = model.layout()
    prepared = tuple(model.counters), tuple(families), patterns
    independent = nm.phylo.loglike(model.trees, [0.05, 0.05, 0.1, 0.2, 0.1, 0.2, 0.5])
    assert abs(joint_loglike(*prepared, params * [1, 1, 0, 0, 0, 1, 1, 1, 1]) - independent) < 1e-9
    return Timing(per_call(joint_loglike, *prepared, params), Peer("geese 0.0-9000", 50e-6, ELSEWHERE))


def whole_command(tree):
    files = [str(data_file(f"gene-families/{name}")) for name in (tree, "PF01347.gaf")]
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        arguments = ["netmodels", "report", files[0], "--annotations", files[1], "--seed", "1", "-o", str(page)]
        seconds = process_time(
            f"import runpy, sys; sys.argv = {arguments!r}; runpy.run_module('netmodels', run_name='__main__')"
        )
        assert "vote" in page.read_text(encoding="utf-8")
    return Timing(seconds, apart=True)


@benchmark("netmodels report on PF01347 and its GAF, from Newick", seconds=20)
def family_from_newick():
    return whole_command("PF01347.nw.gz")


@benchmark("netmodels report on PF01347 and its GAF, from phyloXML", seconds=20)
def family_from_phyloxml():
    return whole_command("PF01347_reconciled.xml.gz")


@benchmark("Parse an ontology of 45,000 made-up terms", seconds=3)
def ontology():
    rest = f'namespace: biological_process\ndef: "{"word " * 50}" [GOC:x]\n' + 'synonym: "another name" EXACT []\n' * 3
    stanzas = [
        f"[Term]\nid: GO:{k:07}\nname: term {k}\n{rest}"
        + (f"is_a: GO:{k // 2:07} ! parent\nrelationship: part_of GO:{k // 3:07} ! whole\n" if k else "")
        for k in range(45_000)
    ]
    text = "format-version: 1.2\n\n" + "\n".join(stanzas)
    assert len(parse_obo(text, "made up").names) == 45_000
    return Timing(cpu_time(lambda: parse_obo(text, "made up")), remark=f"{len(text) / 1e6:.0f} MB")


def held_out_scores(trees, folds=5):
    """Leave-one-out scores of `fit_evolution`'s mode, with the parameters fitted without the tree that is scored."""
    fold = pd.factorize(trees.annotations.tree)[0] % folds
    predictions = np.empty(len(fold))
    for number in range(folds):
        train, test = (
            evolution.make_model(make_sets(nm.read_trees(trees, annotations=trees.annotations[rows])), False)
            for rows in (fold != number, fold == number)
        )
        params = train.table(train.natural(find_mode(train, train.prepared.forest)))
        predictions[fold == number] = left_out(solve(test.prepared.forest, params), test.prepared.annotated)
    return pd.concat(
        [nm.phylo.score(trees.annotations.value, predictions), against_baselines(make_sets(trees), predictions)]
    )


if __name__ == "__main__":
    print(held_out_scores(nm.datasets.load("panther")).round(3))
