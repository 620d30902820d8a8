"""What holds for the package as a whole: its layers, its public names, and its examples."""

import ast
import doctest
import inspect
import re
import runpy
import shutil
import subprocess
import sys
from unittest import mock

import pytest

import netmodels as nm
from netmodels.core.errors import collect_doubts
from netmodels.ergm.terms.registry import TERMS
from tests.support import ROOT
from tools.interface import RESULTS, listing, public_objects

FAMILIES = ["degree", "mechanisms", "roots", "growth", "events", "ergm", "phylo"]
MAY_IMPORT = {"core": set(), "graphs": {"core"}, "data": {"core", "graphs"}, "mcmc": {"core", "graphs"}}
MAY_IMPORT |= {"datasets": {"core", "graphs", "data"}}
MAY_IMPORT |= {family: {"core", "graphs", "data", "mcmc"} for family in FAMILIES}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = list(path.relative_to(ROOT).parts[: -node.level]) if node.level else []
            names = [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
        else:
            continue
        yield from ((name + ["everything"])[1] for name in names if name[0] == "netmodels")


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way(package):
    for path in (ROOT / "netmodels" / package).rglob("*.py"):
        assert set(imported_packages(path)) <= MAY_IMPORT[package] | {package}, path


def test_every_package_has_a_layer():
    assert {path.parent.name for path in ROOT.glob("netmodels/*/__init__.py")} == {*MAY_IMPORT, "app"}


def test_modules_lie_where_their_notebooks_do():
    for notebook in ROOT.glob("nbs/**/*.ipynb"):
        if module := re.search(r"default_exp ([\w.]+)", notebook.read_text(encoding="utf-8")):
            folders = notebook.relative_to(ROOT / "nbs").parts[:-1]
            assert module[1] == ".".join([*folders, notebook.stem.partition("_")[2]])


def test_no_check_of_a_notebook_is_exported():
    for path in ROOT.glob("netmodels/**/*.py"):
        assert not any(isinstance(node, ast.Assert) for node in ast.parse(path.read_bytes()).body), path


def loaded_after(code):
    command = [sys.executable, "-c", f"import sys, netmodels as nm; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_importing_loads_nothing_heavy():
    assert not loaded_after("nm.__version__") & {"numpy", "pandas", "numba"}


def test_estimation_loads_no_plots():
    assert not loaded_after("; ".join(f"nm.{family}.fit" for family in FAMILIES)) & {"plotly", "ipywidgets"}


def test_the_public_interface_is_the_recorded_one():
    """A line that is gone or changed breaks users' programs. For an addition, run `python -m tools.interface`."""
    assert listing().splitlines() == (ROOT / "tests/interface.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("option", ["rng=None", "workers='auto'", "progress='auto'", "level=0.95", "checkpoint=None"])
def test_a_common_option_has_one_default(option):
    name = option.partition("=")[0]
    assert set(re.findall(rf"\b{name}=[^,)]+", listing())) == {option}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_families_work_alike(family):
    lines = [line for line in listing().splitlines() if line.startswith(f"nm.{family}.")]
    assert f"nm.{family}.explore(*, rng=None)" in lines
    fits = [line for line in lines if re.fullmatch(r"[\w.]+Fit", line)]
    assert fits
    for fit in fits:
        calls = dict(line.removeprefix(f"{fit}.").partition("(")[::2] for line in lines if line.startswith(f"{fit}."))
        assert {"plot", "explore", "summary", "save", "conf_int"} <= calls.keys()
        for method in ("gof", "simulate", "bootstrap"):
            assert {"replicates", "rng", "workers", "progress"} <= set(re.findall(r"(\w+)=", calls[method])), (
                fit,
                method,
            )


@pytest.mark.parametrize(
    ("name", "member"),
    [*public_objects(), *((cls.__name__, cls) for cls in RESULTS)],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_docstrings_have_examples_that_run(name, member):
    assert member.__doc__ and (">>>" in member.__doc__ or not inspect.isfunction(member))
    assert name.rpartition(".")[2] != member.__module__.rpartition(".")[2]  # the module would shadow it
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    with collect_doubts():
        for test in doctest.DocTestFinder().find(member, name, globs={}):
            assert runner.run(test).failed == 0


@pytest.mark.parametrize("page", [page.name for page in sorted(ROOT.glob("docs/*.md")) if b">>> " in page.read_bytes()])
def test_the_examples_of_the_manual_give_what_they_show(page, tmp_path, monkeypatch, dataset):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").replace("\n```", "\n\n```")
    for name in re.findall(r'>>> .*datasets\.load\("(\w+)"', text):
        dataset(name)  # skips the test if it is missing
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    with collect_doubts(), mock.patch.dict(TERMS):  # an example registers a term
        assert (
            doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(examples).failed == 0
        )


def test_the_examples_of_the_readme_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "readme.py").write_text("\n".join(examples), encoding="utf-8")
    with collect_doubts():
        made = runpy.run_path("readme.py")
    assert isinstance(made["report"], nm.Report) and (tmp_path / "report.html").exists()


def test_make_works_in_a_folder_with_a_space(tmp_path):
    folder = tmp_path / "my work"
    (folder / ".venv/bin").mkdir(parents=True)
    shutil.copy(ROOT / "Makefile", folder)
    (folder / ".venv/bin/netmodels").write_text('#!/bin/sh\necho "$2" > report.html\n')
    (folder / ".venv/bin/netmodels").chmod(0o755)
    subprocess.run(["make", "-o", ".venv/.base", "demo", "FILE=my ties.csv"], cwd=folder, check=True)
    assert (folder / "report.html").read_text() == "my ties.csv\n"
