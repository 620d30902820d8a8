"""A reference page for every public name, from its docstring."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from netmodels.core.fit import Fit
from tools.interface import RESULTS, is_called, public_members, public_objects, signature
from tools.site.notebooks import fenced, front_matter


def _call(name: str, function: Any) -> str:
    lines = textwrap.wrap(name + signature(function), 80, subsequent_indent="    ", break_long_words=False)
    return fenced("\n".join(lines), "python")


def _entries(text: str) -> str:
    """A numpy list of names, each above its indented description, as a definition list."""
    entries = []
    for head, body in re.findall(r"^(\S.*)((?:\n(?: .*|$))*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        description = " ".join(body.split())
        entries.append(f"`{name}`{f' ({kind})' if kind else ''}" + (f"\n:   {description}" if description else ""))
    return "\n\n".join(entries)


def _docstring(member: Any) -> str:
    first, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member) or "", flags=re.MULTILINE)
    parts = [first]
    for title, text in zip(sections[::2], sections[1::2]):
        layout = {"Examples": lambda text: fenced(text, "python"), "Notes": str, "References": str}.get(title, _entries)
        parts += [f"**{title}**", layout(text)]
    return "\n\n".join(parts)


def reference_pages() -> Iterator[tuple[str, str]]:
    """The name and the Markdown of each page."""
    for name, member in [
        *((f"nm.{name}", member) for name, member in public_objects()),
        *((c.__name__, c) for c in RESULTS),
    ]:
        parts = [front_matter(name), _call(name, member) if is_called(member) else "", _docstring(member)]
        if inspect.isclass(member):
            if issubclass(member, Fit) and member is not Fit:
                parts.append("It also has the attributes of every [Fit](results.Fit.md).")
            for inner, method in public_members(member).items():
                parts += [f"## {inner}", _call(inner, method) if callable(method) else "", _docstring(method)]
        page = name.removeprefix("nm.") if name.startswith("nm.") else f"results.{name}"
        yield (
            page + "-class" * (inspect.isclass(member) and name.startswith("nm.")),
            "\n\n".join(filter(None, parts)) + "\n",
        )
