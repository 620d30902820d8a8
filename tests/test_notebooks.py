import subprocess
import sys

import pytest

from tests.support import ROOT, skip_unless_ci
from tools.execute import NOTEBOOKS, SKIPPED


@pytest.mark.notebook
@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.relative_to(ROOT / "nbs").as_posix())
def test_notebook_runs_and_its_checks_hold(notebook):
    command = [sys.executable, ROOT / "tools/execute.py", "--keep", notebook]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == SKIPPED:
        skip_unless_ci(f"cells were skipped: {done.stderr.splitlines()[-1]}")
    assert done.returncode == 0, done.stderr
