import subprocess
import sys

import pytest

from tests.support import ROOT, skip_unless_ci

NOTEBOOKS = sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


@pytest.mark.notebook
@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.relative_to(ROOT / "nbs").as_posix())
def test_notebook_runs_and_its_checks_hold(notebook):
    done = subprocess.run([sys.executable, ROOT / "tools/execute.py", notebook], capture_output=True, text=True)
    if done.returncode == 3:
        skip_unless_ci(f"cells were skipped: {done.stderr.splitlines()[-1]}")
    assert done.returncode == 0, done.stderr
