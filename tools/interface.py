"""List the public names with their signatures. `python -m tools.interface` records them in tests/interface.txt."""

import argparse
import inspect
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import netmodels as nm
from netmodels.app.command_line import _parser
from netmodels.core.cluster import Slurm
from netmodels.core.comparison import Comparison
from netmodels.core.fit import Fit
from netmodels.core.goodness import GoodnessOfFit
from netmodels.core.resampling import Bootstrap
from netmodels.core.tables import Summary

RESULTS = [Fit, Summary, Bootstrap, GoodnessOfFit, Comparison, Slurm]  # users receive these, and never make one


def public_objects() -> Iterator[tuple[str, Any]]:
    """Each public function and class, by its name under `nm`."""
    for name in nm.__all__:
        member = getattr(nm, name)
        if inspect.ismodule(member):
            yield from ((f"{name}.{inner}", getattr(member, inner)) for inner in member.__all__)
        else:
            yield name, member


def public_members(cls: type) -> dict[str, Any]:
    """The methods and properties that the package gives a class."""
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("netmodels.")]
    found = {name: member for base in ours for name, member in vars(base).items() if not name.startswith("_")}
    kinds = property | cached_property | classmethod
    return {
        name: getattr(cls, name)
        for name, member in found.items()
        if inspect.isfunction(member) or isinstance(member, kinds)
    }


def public_fields(cls: type) -> set[str]:
    """The attributes that the package declares for a class's instances."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("netmodels.")]
    return {name for base in ours for name in inspect.get_annotations(base) if not name.startswith("_")}


def flags(parser: argparse.ArgumentParser) -> Iterator[str]:
    """Each flag of the command line, after its command."""
    for action in parser._actions:
        yield from (f"{parser.prog} {flag}" for flag in action.option_strings)
        for command in action.choices.values() if isinstance(action.choices, dict) else ():
            yield from flags(command)


def signature(function: Any) -> str:
    """The parameters and their defaults, without types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self" and not p.name.startswith("_")]
    return str(inspect.Signature(bare))


def is_called(member: Any) -> bool:
    """Whether users call it; of most classes they only receive instances."""
    return inspect.isfunction(member) or "Parameters\n" in (member.__doc__ or "")


def listing() -> str:
    lines = list(flags(_parser()))
    for name, member in [
        *((f"nm.{name}", member) for name, member in public_objects()),
        *((c.__name__, c) for c in RESULTS),
    ]:
        lines.append(name + (signature(member) if is_called(member) else ""))
        if inspect.isclass(member):
            lines += [f"{name}.{field}" for field in public_fields(member)]
            lines += [
                f"{name}.{inner}{signature(m) if callable(m) else ''}" for inner, m in public_members(member).items()
            ]
    return "\n".join(sorted(set(lines))) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "tests/interface.txt").write_text(listing(), encoding="utf-8")
