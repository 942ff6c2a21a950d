"""Renew the manual's pictures. It needs Chromium and pdftoppm.

python -m tools.pictures demo demo-out   # the READMEs' and the dashboard's, from a finished demo
python -m tools.pictures guides          # the guides', by following them
"""

import argparse
import io
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd
from PIL import Image

from aeronoise.cli import main as aeronoise
from aeronoise.public.content.figures import work_out
from aeronoise.public.server import PublicServer
from aeronoise.results.queries import Results
from aeronoise.web.server import WebServer
from noisecore.config_file import DEFAULT_CONFIG
from noisecore.periods import Month
from noisecore.settings import load_settings
from tests.browser import chromium

ROOT = Path(__file__).resolve().parent.parent
LANGUAGES = ("en", "ru")
GUIDES = ("first-bulletin", "routine", "complaint")
STEP = re.compile(r'(?ms)^```(\w+)\n(.*?)^```|<img src="images/(\w+)-')
COMPLAINT_NUMBER = re.compile(r"\b\d{6}-\w{6}\b")
WIDTH, MARGIN = 1280, 24


def save(picture: Image.Image, path: Path) -> None:
    """With a palette, which makes the file a third of the size."""
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


def pdf_page(path: Path, number: int, dpi: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-r", str(dpi), "-f", str(number), "-l", str(number), str(path)]
    return Image.open(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))


def top_of(page: Image.Image, least: float, most: float) -> Image.Image:
    """Cut in the widest blank between these shares of the page's height."""
    inked = np.flatnonzero(np.asarray(page.convert("L")).min(axis=1) < 250)
    rows = np.append(inked[(inked > least * page.height) & (inked < most * page.height)], most * page.height)
    widest = np.diff(rows).argmax()
    return page.crop((0, 0, page.width, int(min(rows[widest] + MARGIN, rows[widest + 1] - 1))))


def side_by_side(pages: list[Image.Image]) -> Image.Image:
    width, height, gap = *pages[0].size, 6
    sheet = Image.new("RGB", (len(pages) * (width + gap) + gap, height + 2 * gap), "#d0d5da")
    for place, page in enumerate(pages):
        sheet.paste(page, (gap + place * (width + gap), gap))
    return sheet


@contextmanager
def dashboard(folder: Path) -> Iterator[str]:
    settings = load_settings(folder / DEFAULT_CONFIG)
    with WebServer(settings.model_copy(update={"web": settings.web.model_copy(update={"port": 0})})) as web:
        yield web.url


def screenshot(browser: Any, address: str, **query: object) -> Image.Image:
    """The page down to the end of its map's cards, or else of its last card."""
    page = browser.new_page(viewport={"width": WIDTH, "height": 950}, reduced_motion="reduce")
    page.goto(f"{address}?{urlencode(query)}", wait_until="networkidle", timeout=300_000)
    page.wait_for_timeout(1500)
    mapped = page.locator("main .columns:has(.leaflet-container)")
    cards = (mapped if mapped.count() else page.locator("main")).first.locator(".card").all()
    foot = max(box["y"] + box["height"] for card in cards if (box := card.bounding_box()))
    clip = {"x": 0, "y": 0, "width": WIDTH, "height": foot + MARGIN // 2}
    picture = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
    page.close()
    return picture


def busy_moment(results: Results, month: Month) -> pd.Timestamp:
    """Of the month's last date's loud departures, the one with most flights around it."""
    events = results.events(month.last, month.last).dropna(subset="flight")
    near = pd.Timedelta(seconds=130)
    flights = [
        events.loc[(events["time"] - time).abs() < near, "flight"].nunique() for time in events["time"]
    ]
    loud = events.assign(flights=flights).query("operation == 'departure'").nlargest(20, "lamax")
    # A little after the maximum, when the point no longer hides the aircraft.
    return loud.nlargest(1, "flights")["time"].iloc[0] + pd.Timedelta(seconds=14)


def public_picture(browser: Any, folder: Path) -> None:
    settings = load_settings(folder / DEFAULT_CONFIG)
    settings = settings.model_copy(update={"public": settings.public.model_copy(update={"port": 0})})
    with PublicServer(settings, publishing=False) as server:
        server.site.publisher.figures = work_out(server.site.results)
        page = browser.new_page(viewport={"width": WIDTH, "height": 950})
        page.goto(f"{server.url}/?lang=en", timeout=300_000)
        row = page.locator(".points .card").first.bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": row["y"] + row["height"] + MARGIN // 2}
        save(
            Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))),
            ROOT / "docs/images/public.png",
        )


def demo_pictures(browser: Any, folder: Path) -> None:
    public_picture(browser, folder)
    images = ROOT / "docs/images"
    for lang in LANGUAGES:
        bulletin = min((folder / "bulletins").glob(f"*-{lang}.pdf"))
        save(side_by_side([pdf_page(bulletin, page, 80) for page in (1, 2)]), images / f"bulletin-{lang}.png")
    results = Results(load_settings(folder / DEFAULT_CONFIG))
    month = Month.of(results.calendar.date_of(results.snapshot().span("events")[0]))
    moment = busy_moment(results, month).isoformat()
    with dashboard(folder) as url:
        save(screenshot(browser, f"{url}/map", month=month, lang="en"), images / "dashboard.png")
        for lang in LANGUAGES:
            save(
                screenshot(browser, f"{url}/replay", time=moment, lang=lang),
                images / f"replay-{lang}.png",
            )


def guide_pictures(browser: Any, lang: str) -> None:
    """Run each guide's commands, and take each picture at its place among them."""
    # A complaint's history names the account that ran each command.
    os.environ.update(AERONOISE_LANG="en", LOGNAME="clerk")
    complaint = ""
    suffix = ".md" if lang == "en" else f".{lang}.md"
    text = "".join((ROOT / f"docs/guides/{name}{suffix}").read_text(encoding="utf-8") for name in GUIDES)
    for kind, block, name in STEP.findall(text):
        if kind == "sh":
            for line in block.splitlines():
                printed = run(COMPLAINT_NUMBER.sub(complaint, line))
                complaint = printed.split()[0] if "complaint add" in line else complaint
        elif kind == "toml":
            with Path(DEFAULT_CONFIG).open("a", encoding="utf-8") as file:
                file.write(block)
        elif name:
            save(
                guide_picture(browser, name, lang, complaint), ROOT / f"docs/guides/images/{name}-{lang}.png"
            )


def guide_picture(browser: Any, name: str, lang: str, complaint: str) -> Image.Image:
    if page := {"review": "/review", "complaint": f"/complaints/{complaint}"}.get(name):
        with dashboard(Path.cwd()) as url:
            return screenshot(browser, url + page, lang=lang)
    newest = max(Path.cwd().glob("*/*.pdf"), key=lambda path: path.stat().st_mtime)
    return top_of(pdf_page(newest, 1, 100), *((0.65, 0.75) if name == "bulletin" else (0, 0.9)))


def run(line: str) -> str:
    printed = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    match shlex.split(line, comments=True):
        case ["export", setting]:
            os.environ.update([setting.split("=")])
        case ["cp", "-r", source, target]:
            shutil.copytree(ROOT / source, target)
        case ["cd", folder]:
            os.chdir(folder)
        case ["aeronoise", *arguments]:
            try:
                with redirect_stdout(printed):
                    aeronoise(arguments)
            except SystemExit as end:
                if end.code:
                    raise
    printed.seek(0)
    return printed.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("which", choices=("demo", "guides"))
    parser.add_argument("folder", type=Path, nargs="?", default=Path("demo-out"))
    arguments = parser.parse_args()
    with chromium() as browser:
        if arguments.which == "demo":
            demo_pictures(browser, arguments.folder.absolute())
            return
        for lang in LANGUAGES:
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                guide_pictures(browser, lang)


if __name__ == "__main__":
    main()
