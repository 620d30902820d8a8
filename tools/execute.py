"""Run a notebook's cells in this process, as nbdev-test does, but pass over those whose public data are missing.

Exits with 0 if all ran, with 3 if some were skipped, and with 1 on any other error.
"""

import argparse
import os
import re
import sys
from pathlib import Path

from execnb.shell import CaptureShell
from fastcore.nbio import read_nb, write_nb

SKIPPED = 3


def run(path: Path, slow: bool, save: bool) -> int:
    notebook, shell, missing = read_nb(path), CaptureShell(), None
    skip = re.compile(rf"^#\s*\|\s*(notest|eval:\s*false{'' if slow else '|slow'})\b", re.MULTILINE)
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type != "code" or skip.search(cell.source):
            continue
        shell.cell(cell)
        error, shell.exc = shell.exc, None
        if error is None:
            continue
        if type(error).__name__ == "DataUnavailable":
            missing = missing or error
        elif not (missing and isinstance(error, NameError)):  # a later cell that needs what a skipped one defines
            details = [line for output in cell.outputs for line in output.get("traceback", [])]
            print(f"{path}, cell {number + 1}:\n{cell.source}\n", *details, repr(error), sep="\n", file=sys.__stderr__)
            return 1
        cell.outputs = []
    if save:
        write_nb(notebook, path)
    if missing:
        print(missing, file=sys.__stderr__)
    return SKIPPED if missing else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("--slow", action="store_true", help="run the cells marked `#| slow` too")
    parser.add_argument("--save", action="store_true", help="write the outputs into the notebook")
    arguments = parser.parse_args()
    notebook_path = arguments.notebook.resolve()
    os.environ["PLOTLY_RENDERER"] = "plotly_mimetype"
    os.chdir(notebook_path.parent)
    sys.exit(run(notebook_path, arguments.slow, arguments.save))
