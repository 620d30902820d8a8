"""What a benchmark is made of.

Each module beside this one holds the benchmarks of one family. A benchmark checks its answer with plain asserts, times
the work, and returns a `Timing`. It runs in a process of its own, whose peak memory is recorded::

    @benchmark("power_law on the word counts", speedup=50)
    def words():
        data = nm.datasets.load("words")
        answer = python_peer("powerlaw==2.0.0", CODE_THAT_PRINTS_JSON, values=...)
        assert abs(nm.degree.power_law(data).params["alpha"] - answer["alpha"]) < 1e-3
        return Timing(cpu_time(lambda: nm.degree.power_law(data)), Peer("powerlaw 2.0", answer["seconds"]))

Peers are installed on first use, into environments of their own. They are never dependencies of the package.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
STOPPED = "it ran beside us, and was stopped unfinished after this time"
ELSEWHERE, EXTRAPOLATED = "our run on another machine", "extrapolated from smaller runs on another machine"


class Peer(NamedTuple):
    """Another program's time for the same task. One that did not finish beside us has a `source`, and no ratio."""

    name: str
    seconds: float
    source: str = ""


class Timing(NamedTuple):
    """Our time, and a peer's if there is one. `apart` marks work done in another process, whose memory we miss."""

    seconds: float
    peer: Peer | None = None
    remark: str = ""
    apart: bool = False


class Benchmark(NamedTuple):
    task: str
    run: Callable[[], Timing]
    seconds: float | None
    speedup: float | None
    megabytes: float | None


class Unavailable(Exception):
    """A peer cannot be installed here."""


def benchmark(
    task: str, *, seconds: float | None = None, speedup: float | None = None, megabytes: float | None = None
) -> Callable[[Callable[[], Timing]], Benchmark]:
    """Declare a benchmark with its targets: at most `seconds`, `speedup` times the peer's speed, under `megabytes`."""
    return lambda run: Benchmark(task, run, seconds, speedup, megabytes)


def data_file(name: str) -> Path:
    """A public file that the catalogue does not hold."""
    if not (path := Path(os.environ.get("NETMODELS_DATA", ""), name)).is_file():
        raise Unavailable(f"needs {name} in NETMODELS_DATA")
    return path


def cpu_time(work: Callable[[], Any], *, warm_up: Callable[[], Any] | None = None, budget: float = 1.0) -> float:
    """The median CPU seconds of `work`, repeated for `budget` seconds, after one call of `warm_up` or of itself."""
    (warm_up or work)()
    times: list[float] = []
    while sum(times) < budget and len(times) < 10_000:
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def process_time(code: str, *, cold: bool = False) -> float:
    """The CPU seconds of a new Python process that runs `code`; if `cold`, with nothing compiled."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | ({"NETMODELS_CACHE": empty} if cold else {})
        for _ in range(1 if cold else 2):
            before = os.times()
            subprocess.run([sys.executable, "-c", code], env=environment, check=True, capture_output=True)
            after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _last_line_as_json(command: list, inputs: dict[str, Any]) -> Any:
    done = subprocess.run(command, input=json.dumps(inputs), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"The peer failed:\n{done.stderr[-2000:]}")
    return json.loads(done.stdout.strip().splitlines()[-1])


def python_peer(requirements: str, code: str, **inputs: Any) -> Any:
    """Run `code` with `requirements` installed. It finds `inputs` as variables, and prints JSON on its last line."""
    folder = ROOT / ".venv-peers"
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not folder.exists():
        venv.create(folder, with_pip=True)
    done = subprocess.run([python, "-m", "pip", "install", *requirements.split()], capture_output=True, text=True)
    if done.returncode:
        raise Unavailable(f"pip could not install {requirements}")
    preamble = "import json, sys, time; globals().update(json.load(sys.stdin))\n"
    return _last_line_as_json([python, "-c", preamble + code], inputs)


def conda_peer(package: str, code: str, **inputs: Any) -> Any:
    """Like `python_peer`, for a Python package that only conda-forge has."""
    folder = ROOT / f".venv-{package}"
    if not folder.exists():
        create = ["micromamba", "create", "-y", "-p", str(folder), "-c", "conda-forge", package]
        if not shutil.which("micromamba") or subprocess.run(create, capture_output=True).returncode:
            raise Unavailable(f"micromamba could not install {package}")
    preamble = "import json, sys, time; globals().update(json.load(sys.stdin))\n"
    return _last_line_as_json([folder / "bin" / "python", "-I", "-c", preamble + code], inputs)


def r_peer(code: str, **inputs: Any) -> Any:
    """Run R `code`. It finds `inputs` as variables, and ends in `answer(name = value, ...)`."""
    folder = ROOT / ".venv-r"
    if not shutil.which("micromamba"):
        raise Unavailable("R comes from conda-forge: install micromamba")
    if not folder.exists():
        create = ["micromamba", "create", "-y", "-p", str(folder), "-c", "conda-forge"]
        packages = ["r-ergm", "r-tergm", "r-igraph", "r-survival", "r-jsonlite"]
        if subprocess.run([*create, *packages], capture_output=True).returncode:
            raise Unavailable("micromamba could not install R")
    preamble = (
        'invisible(list2env(jsonlite::fromJSON(file("stdin")), globalenv()))\n'
        'answer <- function(...) cat("\\n", jsonlite::toJSON(list(...), auto_unbox = TRUE, digits = NA), "\\n")\n'
    )
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "peer.R")
        script.write_text(preamble + code, encoding="utf-8")
        return _last_line_as_json(["micromamba", "run", "-p", str(folder), "Rscript", script], inputs)
