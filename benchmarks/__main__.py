"""Run the benchmarks, each in a process of its own, and rewrite their rows in docs/benchmarks.md."""

import argparse
import importlib
import json
import os
import pkgutil
import resource
import subprocess
import sys

from benchmarks.harness import ROOT, STOPPED, Benchmark, Peer, Unavailable

MODULES = [m.name for m in pkgutil.iter_modules([str(ROOT / "benchmarks")]) if m.name not in ("harness", "__main__")]
PAGE = ROOT / "docs" / "benchmarks.md"
RESULTS = "| Part | Task | Time | Peak memory | Peer | Ratio | Target | Result |\n" + "| --- " * 8 + "|\n"
HEADLINES = RESULTS.replace("Task", "Job")
CONTEXT = "| Part | Task | Program | Its time | Source |\n" + "| --- " * 5 + "|\n"
HEADLINE_JOBS = {
    "degree": ["words"],
    "mechanisms": ["large"],
    "roots": ["million_fit", "divide_air_routes"],
    "growth": ["popularity"],
    "events": ["against_clogit", "frailties_college"],
    "ergm": ["magnolia_fit", "largest_fit"],
    "phylo": ["family_from_newick"],
    "report": ["les_miserables", "million_nodes"],
}
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def benchmarks_in(module: str) -> dict[str, Benchmark]:
    found = vars(importlib.import_module(f"benchmarks.{module}"))
    return {name: value for name, value in found.items() if isinstance(value, Benchmark)}


def measure(module: str, name: str) -> dict:
    from netmodels.datasets.fetching import DataUnavailable

    try:
        timing = benchmarks_in(module)[name].run()
    except (Unavailable, DataUnavailable) as error:
        return {"skipped": str(error)}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return timing._asdict() | {"megabytes": peak}


def duration(seconds: float) -> str:
    units = [(2 * 86400, 86400, "days"), (7200, 3600, "hours"), (1, 1, "s"), (1e-3, 1e-3, "ms"), (0, 1e-6, "µs")]
    size, name = next((size, name) for least, size, name in units if seconds >= least)
    return f"{figure(seconds / size)} {name}"


def figure(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.10g}"


def cells(case: Benchmark, result: dict) -> list[str]:
    seconds, peer = result["seconds"], result["peer"] and Peer(*result["peer"])
    is_fast = bool(peer and peer.source in ("", STOPPED) and case.speedup and peer.seconds / seconds >= case.speedup)
    peer = None if peer and peer.source else peer
    targets = {}
    if case.seconds:
        targets[duration(case.seconds)] = seconds <= case.seconds
    if case.speedup:
        targets[f"{figure(case.speedup)}×"] = is_fast
    if case.megabytes:
        targets[f"{case.megabytes:,.0f} MB"] = result["megabytes"] < case.megabytes
    verdict = "" if not targets else "met" if all(targets.values()) else "**missed**"
    return [
        duration(seconds),
        "" if result["apart"] else f"{result['megabytes']:,.0f} MB",
        f"{peer.name}: {duration(peer.seconds)}" if peer else "",
        f"{figure(peer.seconds / seconds)}×" if peer else "",
        ", ".join(targets),
        "; ".join(filter(None, [verdict, result["remark"]])),
    ]


def record(header: str, row: list[str]) -> None:
    """Put `row` in the page's table that has this `header`, and drop rows whose benchmark no longer exists."""
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(header)
    table, _, after = rest.partition("\n\n")
    lines = {tuple(line[2:].split(" | ")[:2]): line for line in [*table.splitlines(), f"| {' | '.join(row)} |"]}
    tasks = [(module, case.task) for module in MODULES for case in benchmarks_in(module).values()]
    kept = "\n".join(lines[task] for task in tasks if task in lines)
    PAGE.write_text(f"{before}{header}{kept}\n\n{after}", encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("modules", nargs="*", help=f"any of {', '.join(MODULES)}; by default all")
    parser.add_argument("-k", default="", metavar="WORD", help="only benchmarks with this word in their name or task")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(f"\n{json.dumps(measure(*arguments.modules, arguments.measure))}")
        return 0
    if unknown := set(arguments.modules) - set(MODULES):
        parser.error(f"no benchmarks called {', '.join(unknown)}")

    print(RESULTS, end="", flush=True)
    failures = 0
    for module in arguments.modules or MODULES:
        for name, case in benchmarks_in(module).items():
            if arguments.k.casefold() not in f"{name} {case.task}".casefold():
                continue
            command = [sys.executable, "-m", "benchmarks", module, "--measure", name]
            done = subprocess.run(command, cwd=ROOT, env=os.environ | ONE_THREAD, capture_output=True, text=True)
            if done.returncode:
                failures += 1
                print(done.stderr, file=sys.stderr)
                row = [""] * 5 + ["**failed**"]
            else:
                result = json.loads(done.stdout.splitlines()[-1])
                row = [""] * 5 + [f"skipped: {result['skipped']}"] if "skipped" in result else cells(case, result)
                if "skipped" not in result:
                    record(HEADLINES if name in HEADLINE_JOBS.get(module, []) else RESULTS, [module, case.task, *row])
                if result.get("peer") and (peer := Peer(*result["peer"])).source:
                    record(CONTEXT, [module, case.task, peer.name, duration(peer.seconds), peer.source])
            print(f"| {' | '.join([module, case.task, *row])} |", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
