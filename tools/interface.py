"""List the public names with their signatures. `python -m tools.interface` records them in tests/interface.txt."""

import dataclasses
import inspect
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import netmodels as nm
from netmodels.core.comparison import Comparison
from netmodels.core.fit import Fit
from netmodels.core.goodness import GoodnessOfFit
from netmodels.core.resampling import Bootstrap
from netmodels.core.tables import Summary

RESULTS = [Fit, Summary, Bootstrap, GoodnessOfFit, Comparison]  # users receive these, and never make one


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


def signature(function: Any) -> str:
    """The parameters and their defaults, without types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self" and not p.name.startswith("_")]
    return str(inspect.Signature(bare))


def is_called(member: Any) -> bool:
    """Whether users call it; of most classes they only receive instances."""
    return inspect.isfunction(member) or "Parameters\n" in (member.__doc__ or "")


def listing() -> str:
    lines = []
    for name, member in [
        *((f"nm.{name}", member) for name, member in public_objects()),
        *((c.__name__, c) for c in RESULTS),
    ]:
        lines.append(name + (signature(member) if is_called(member) else ""))
        if inspect.isclass(member):
            fields = dataclasses.fields(member) if dataclasses.is_dataclass(member) else ()
            lines += [f"{name}.{field.name}" for field in fields if not field.name.startswith("_")]
            lines += [
                f"{name}.{inner}{signature(m) if callable(m) else ''}" for inner, m in public_members(member).items()
            ]
    return "\n".join(sorted(lines)) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "tests/interface.txt").write_text(listing(), encoding="utf-8")
