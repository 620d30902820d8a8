"""Photograph a page, figures or widgets in a real browser.

    python tools/screenshot.py report.html -o shot.png      # a page
    python tools/screenshot.py script.py -o shot.png        # the list `shown` that the script defines

`shown` may hold plotly figures and anything with an HTML form. If it holds widgets, pass --live to run it in Voila;
the first slider of each is then moved a step before the picture. A tall picture is cut into shot.png, shot-2.png, ...
"""

import argparse
import contextlib
import runpy
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tools.browser import serving, visiting  # noqa: E402

SLICE = 1900  # pixels


def static_page(script: Path, folder: str) -> str:
    from plotly.offline import get_plotlyjs

    parts = [
        item.to_html(full_html=False, include_plotlyjs=False)
        if hasattr(item, "to_html") and hasattr(item, "layout")
        else item._repr_html_()
        for item in runpy.run_path(str(script))["shown"]
    ]
    page = Path(folder, "shown.html")
    page.write_text(f"<meta charset=utf-8><script>{get_plotlyjs()}</script>{'<hr>'.join(parts)}", encoding="utf-8")
    return page.as_uri()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--width", type=int, default=1000)
    parser.add_argument("--live", action="store_true")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        if arguments.live:
            address = stack.enter_context(serving([arguments.file.read_text(), "display(*shown)"]))
        elif arguments.file.suffix == ".py":
            address = static_page(arguments.file, stack.enter_context(tempfile.TemporaryDirectory()))
        else:
            address = arguments.file.resolve().as_uri()
        page, errors, outside = stack.enter_context(visiting(arguments.width, 6000 if arguments.live else 600))
        page.goto(address)
        if arguments.live:
            page.wait_for_selector(".js-plotly-plot .main-svg, .jp-RenderedText[data-mime-type*=stderr] .ansi-red-fg")
            page.wait_for_timeout(3000)
            for widget in page.query_selector_all(".jp-OutputArea-output"):
                if handle := widget.query_selector(".noUi-handle"):
                    handle.press("ArrowRight")
        page.wait_for_timeout(4000 if arguments.live else 1000)
        outputs = page.query_selector_all(".jp-OutputArea-output" if arguments.live else "html, main")
        height = int(max(box["y"] + box["height"] for output in outputs if (box := output.bounding_box())))
        for number, top in enumerate(range(0, height, SLICE)):
            path = arguments.output.with_stem(arguments.output.stem + (f"-{number + 1}" if number else ""))
            area = {"x": 0, "y": top, "width": arguments.width, "height": min(SLICE, height - top)}
            page.screenshot(path=path, full_page=True, clip=area)
            print(path)
        for problem in [*errors, *(f"outside request: {url}" for url in outside)]:
            print(problem[:200], file=sys.stderr)


if __name__ == "__main__":
    main()
