"""Look for dead links in the built site, and open its pages in a browser. Run `python -m tools.site.check`."""

import functools
import sys
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tools.browser import page_problems, visiting
from tools.execute import ROOT

SITE = ROOT / "_site"


class Links(HTMLParser):
    def __init__(self, page: Path) -> None:
        super().__init__()
        self.ids, self.links, self.loads = set(), [], []
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list) -> None:
        found = dict(attrs)
        self.ids.add(found.get("id"))
        if address := found.get("href") or found.get("src"):
            (self.links if tag == "a" else self.loads).append(address)


links_of = functools.cache(Links)


@functools.cache
def is_alive(folder: Path, name: str, address: str) -> bool:
    parts = urlsplit(address)
    target = (folder / (unquote(parts.path) or name)).resolve()
    target = target / "index.html" if target.is_dir() else target
    return target.is_file() and (not parts.fragment or unquote(parts.fragment) in links_of(target).ids)


def link_problems(page: Path) -> Iterator[str]:
    found = links_of(page)
    yield from (f"outside resource: {address}" for address in found.loads if urlsplit(address).netloc)
    for address in {*found.links, *found.loads}:
        if not urlsplit(address).scheme and not is_alive(page.parent, page.name * address.startswith("#"), address):
            yield f"dead link: {address}"


def main() -> int:
    pages, problems = sorted(SITE.rglob("*.html")), []
    with visiting() as visit:
        for page in pages:
            visit.page.goto(page.as_uri())
            problems += [
                f"{page.relative_to(SITE)}: {problem}" for problem in [*link_problems(page), *page_problems(visit)]
            ]
        visit.page.goto((SITE / "index.html").as_uri())
        visit.page.locator("#quarto-search input").first.press_sequentially("transitivity")
        visit.page.wait_for_selector(".aa-Item:has-text('transitivity')", timeout=60_000)
    print(*problems, f"{len(pages)} pages, {len(problems)} problems", sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
