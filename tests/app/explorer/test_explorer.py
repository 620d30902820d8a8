"""The screen gives the report's answers, reaches every model, and never shows a result that is out of date."""

import functools
import html
import inspect
import io
import itertools
import operator
import threading
import time
import zipfile

import pytest

import netmodels as nm
from netmodels.app.explorer.models import MODELS, Model
from netmodels.app.explorer.reading import Upload
from netmodels.core.errors import collect_doubts
from netmodels.core.progress import Progress
from tests.support import run_code


@functools.cache
def files_for(family):
    """The text of each file, by its place on the screen."""
    if family == "phylo":
        labels = "leaf,value\na,1\nb,1\nc,1\nd,0\ne,0\nf,0\ng,0\nh,1\n"
        return {"data": "(((a:1,b:2):1,(c:1,d:1):2):1,((e:1,f:3):1,(g:2,h:1):1):1);", "annotations": labels}
    edges = nm.growth.simulate(40, alpha=0.5, beta=1, edges_per_step=12, nodes_per_step=3, rng=1).edges
    if family == "events":
        return {"data": edges.rename(columns={"source": "sender", "target": "receiver"}).to_csv(index=False)}
    ends = edges[["source", "target"]]  # a pair is listed one way only, or its direction would be in doubt
    return {"data": edges.assign(source=ends.min(axis=1), target=ends.max(axis=1)).to_csv(index=False)}


def opened(family, folder=None):
    explorer = nm.explore()
    for place, text in files_for(family).items():
        explorer._picker.files[place].put(Upload(name := f"it's {place}.txt", text.encode()))
        if folder:
            (folder / name).write_text(text)
    return explorer


def choose(explorer, function):
    model = next(model for model in MODELS if model.function == function)
    explorer._asker.question.value, explorer._asker.method.value = model.questions[0], model.label
    return model


def answer(explorer):
    explorer._button.click()
    explorer._runner.wait()
    assert not explorer._stage.busy
    return html.unescape(explorer._stage.markup)


def downloaded(explorer, action):
    explorer._stage.deliver = (files := []).append
    explorer._act(action, "")
    explorer._runner.wait()
    return files[0].content


def test_every_public_fit_is_on_the_menu():
    families = ["degree", "mechanisms", "roots", "growth", "events", "ergm", "phylo"]
    functions = [f"{family}.{name}" for family in families for name in getattr(nm, family).__all__]
    returned = {name: getattr(operator.attrgetter(name)(nm), "__annotations__", {}).get("return") for name in functions}
    fitting = {name for name, kind in returned.items() if getattr(kind, "__name__", str(kind)).endswith("Fit")}
    assert fitting == {model.function for model in MODELS}


@pytest.mark.parametrize("function", dict.fromkeys(model.function for model in MODELS))
def test_an_upload_reaches_a_checked_fit_that_the_code_repeats(function, tmp_path, monkeypatch):
    explorer = opened(function.partition(".")[0], tmp_path)
    model = choose(explorer, function)
    if function == "mechanisms.fit":
        explorer._asker.settings["candidates"].value = "chance, closure"
    shown = answer(explorer)
    assert explorer.gof is not None, shown[:2000]
    assert model.say(explorer.fit) in shown and ">nan<" not in shown and "nan" not in model.say(explorer.fit)
    monkeypatch.chdir(tmp_path)
    with collect_doubts():
        again = run_code(explorer._result.code.partition("check =")[0]).names["fit"]
    assert again.params.equals(explorer.fit.params)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.function)
def test_each_menu_starts_at_the_default_of_its_function(model):
    parameters = inspect.signature(operator.attrgetter(model.function)(nm)).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    defaults |= dict.fromkeys(model.switched_on, True)
    assert all(setting.name in defaults for setting in model.settings)
    assert all(next(iter(each.choices.values())) == defaults[each.name] for each in model.settings if each.choices)


def test_the_answers_are_those_of_the_report(tmp_path):
    explorer, network = nm.explore(), nm.datasets.load("karate")
    report = nm.report(network, rng=1)
    for question in ["communities", "origin", "homophily", "clustering", "power_law"]:
        explorer._asker.question.value = question
        shown, (claim,) = answer(explorer), explorer._result.claims
        assert claim.sentence == report.claims.sentence[claim.name] and claim.sentence in shown
    explorer._act("ask", "communities")
    explorer._runner.wait()  # it is known, so no button is needed
    assert isinstance(explorer.fit, nm.roots.DivisionFit)
    assert explorer._result.exhibit.picture.figure == explorer.fit.plot()
    (tmp_path / "fit").write_bytes(downloaded(explorer, "fit"))
    assert nm.load_fit(tmp_path / "fit").communities.equals(explorer.fit.communities)
    assert b"largest communities" in zipfile.ZipFile(io.BytesIO(downloaded(explorer, "tables"))).read("contents.csv")
    page = html.unescape(downloaded(explorer, "report").decode())
    assert all(sentence in page for sentence in report.claims.sentence)


@pytest.mark.parametrize(
    "text, n_pictures",
    [
        ("a,a\nb,b\n", 1),
        ("size\n0\n0\n", 0),
        ("size\n3\n", 1),
        ("((a,b),c);", 0),
        ("network,source,target\nx,a,b\n", 1),
    ],
)
def test_the_data_are_drawn_if_there_is_anything_to_draw(text, n_pictures):
    explorer = nm.explore()
    explorer._picker.files["data"].put(Upload("a.txt", text.encode()))
    assert explorer.data is not None and explorer._stage.markup.count('class="plot"') == n_pictures


def test_a_log_is_asked_about_its_messages_and_its_contacts():
    questions = {value for _, value in opened("events")._asker.question.options}
    assert {"habit", "reciprocity", "events", "communities"} <= questions and not {"aging", "phylo"} & questions


def test_a_change_or_a_failure_clears_the_result():
    explorer = nm.explore()
    choose(explorer, "roots.divide")
    explorer._asker.settings["n_groups"].value = "3"
    assert "These 3 groups" in answer(explorer) and "n_groups=3" in explorer._result.code
    explorer._asker.settings["n_groups"].value = "<b>many"
    assert explorer.fit is None and explorer.gof is None and "These 3 groups" not in explorer._stage.markup
    assert "'Groups'" in answer(explorer) and explorer.fit is None and "<b>many" not in explorer._stage.markup
    explorer._asker.settings["n_groups"].value = "2"
    answer(explorer)
    explorer._asker.question.value = "origin"
    assert explorer.fit is None and "These 2 groups" not in explorer._stage.markup


@pytest.mark.parametrize("function", ["ergm.fit", "events.fit", "events.pair_rate", "events.sender_rate"])
@pytest.mark.parametrize("directed", [True, False])
def test_every_offered_term_is_accepted(function, directed):
    explorer = opened(function.partition(".")[0])
    people = "".join(f"{node},{'xy'[node % 2]},{node % 7 + node / 50}\n" for node in range(40))
    explorer._picker.files["nodes"].put(Upload("people.csv", f'id,"the ""team""",âge\n{people}'.encode()))
    explorer._picker.settings["directed"].value = "directed" if directed else "undirected"
    model = next(model for model in MODELS if model.function == function)
    for offer in model.offers(explorer.data) if model.suits(explorer._reading.source) else ():
        with collect_doubts():
            if function == "ergm.fit":
                assert len(nm.ergm.statistics(explorer.data, offer.text))
            else:
                assert len(model.fit(explorer.data, offer.text, {}, 1).params)


def test_two_modes_get_terms_of_their_own():
    explorer = nm.explore()
    explorer._picker.files["data"].put(Upload("a.csv", b"source,target\na,x\nb,x\nb,y\nc,y\nd,x\nd,z\n"))
    explorer._picker.settings["two_mode"].value = "two kinds of node"
    explorer._picker.files["nodes"].put(Upload("b.csv", b"id,age\na,1\nb,1\nc,2\nd,2\nx,\ny,\nz,\n"))
    offers = [offer.text for offer in choose(explorer, "ergm.fit").offers(explorer.data)]
    assert 'b1factor("age")' in offers and 'b2factor("age")' not in offers
    assert all(len(nm.ergm.statistics(explorer.data, text)) for text in offers)


def test_waves_get_a_model_of_forming_and_lasting_ties():
    explorer, pairs = nm.explore(), list(itertools.combinations(range(7), 2))
    rows = [f"{wave},{i},{j}\n" for wave in (1, 2, 3) for i, j in pairs if j == i + 1 or (i + j + wave) % 3 == 0]
    explorer._picker.files["data"].put(Upload("a.csv", "".join(["network,source,target\n", *rows]).encode()))
    explorer._asker.question.value, explorer._asker.method.value = "ergm", "Build a model of waves"
    assert len(explorer._asker.formula.chips.children) == 2
    answer(explorer)
    assert explorer.fit.params.equals(nm.ergm.fit(explorer.data, "Form(~edges) + Persist(~edges)").params)
    explorer._asker.formula.add.value = "Form(~triangle)"
    assert len(nm.ergm.statistics(explorer.data, explorer._asker.formula.text.value).T) == 3


@pytest.mark.parametrize("interruption", ["cancel", "new data"])
def test_work_that_is_no_longer_wanted_stops_and_shows_nothing(interruption, monkeypatch):
    started, steps = threading.Event(), []

    def endless(*arguments):
        with Progress("Waiting", 60_000) as bar:
            for step in range(60_000):
                bar.update()
                started.set()
                steps.append(step)
                time.sleep(0.001)

    monkeypatch.setattr(Model, "fit", endless)
    explorer = nm.explore()
    choose(explorer, "roots.divide")
    explorer._button.click()
    assert started.wait(60) and "Waiting" in explorer._stage.busy
    if interruption == "cancel":
        explorer._act("cancel", "")
    else:
        explorer._picker.dataset.value = "les_miserables"
    explorer._runner.wait()
    assert len(steps) < 60_000 and not explorer._stage.busy and 'role="alert"' not in explorer._stage.markup
