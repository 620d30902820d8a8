import pytest

from tests.support import ROOT, skip_unless_ci
from tools.execute import NOTEBOOKS, SKIPPED, run_apart


@pytest.mark.notebook
@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.relative_to(ROOT / "nbs").as_posix())
def test_notebook_runs_and_its_checks_hold(notebook):
    status, message = run_apart(notebook)
    if status == SKIPPED:
        skip_unless_ci(f"cells were skipped: {message}")
    assert status == 0, message
