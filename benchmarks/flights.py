"""How soon a day's flights are drawn, and a replay opens, on a long archive of a busy airport.

python -m benchmarks.flights [--days 365]

The time runs from asking for the page until Chromium has painted the tracks.
"""

import argparse
import statistics
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from aeronoise.results.flights import keep_tracks
from aeronoise.results.queries import Results
from aeronoise.web.server import WebServer
from benchmarks.archives import day_records, kept_archive
from benchmarks.days import POSITIONS, TRACKED
from tests.browser import chromium

LAST = date(2024, 12, 31)
TARGET_S = 2


def measure(results: Results, days: int) -> bool:
    day = LAST - timedelta(days // 2)
    log = day_records(day, full=True)["movements"]
    flown = log.assign(time=log["time"].dt.tz_convert(results.calendar.timezone)).iloc[len(log) // 2]
    dated = f"/flights?from={day}&to={day}"
    for name in results.archive.store.list(f"derived/flights-{day}"):
        results.archive.store.delete(name)
    with WebServer(results.settings) as server, chromium() as browser:
        page = browser.new_page(base_url=server.url, viewport={"width": 1280, "height": 900})
        page.set_default_timeout(300_000)

        def drawn_s(path: str, canvas: str = "canvas[data-drawn]") -> float:
            start = time.perf_counter()
            page.goto(path, wait_until="commit")
            page.wait_for_selector(canvas, state="attached")
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            return time.perf_counter() - start

        def median_s(path: str, canvas: str = "canvas[data-drawn]") -> float:
            return statistics.median(drawn_s(path, canvas) for _ in range(3))

        drawn_s(f"/flights?from={LAST}&to={LAST}")
        # A replay, or a flight's levels, would set the whole month building.
        page.route("**/*wait=1", lambda route: route.fulfill(body=""))
        unprepared = median_s(f"/replay?time={day}T12:00", "#replay[data-drawn]")
        every = "canvas[data-drawn]:not([data-drawn='0'])"
        print(f"A day that nothing has prepared, from its raw positions: {drawn_s(dated, every):.2f} s")
        # Other dates' tracks do not bear on this one's time, so one run of the station's job is enough.
        keep_tracks(results, within_s=20)
        seconds = median_s(dated, every)
        flights = page.get_attribute(every, "data-drawn")
        print(f"A day of {flights} flights, drawn: {seconds:.2f} s (target: under {TARGET_S} s)")
        print(f"Its density: {median_s(dated + '&draw=density'):.2f} s")
        one = median_s(f"/flight?flight={flown['flight']}&time={flown['time']:%Y-%m-%dT%H:%M}")
        print(f"One flight's track, its month not yet built: {one:.2f} s")
        replays = {
            "of a moment": f"time={day}T12:00&point=F001",
            "of a date": f"from={day}&to={day}",
            "of the whole archive": f"from={LAST - timedelta(days - 1)}&to={LAST}&time={day}T18:00",
            "without an address": "",
        }
        opened = {
            name: median_s(f"/replay?{query}", "#replay[data-drawn]") for name, query in replays.items()
        }
        opened["of a date that nothing has prepared"] = unprepared
        for name, each in opened.items():
            print(f"A replay {name}, opened: {each:.2f} s (target: under {TARGET_S} s)")
    return max(seconds, *opened.values()) < TARGET_S


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=365)
    days = parser.parse_args().days
    with tempfile.TemporaryDirectory() as scratch:
        first, kinds = LAST - timedelta(days - 1), ["events", "movements", "tracks"]
        results = kept_archive(Path(scratch), first, LAST, full=True, kinds=kinds)
        print(f"{days} days of {TRACKED} flights with {POSITIONS} positions each", flush=True)
        return 0 if measure(results, days) else 1


if __name__ == "__main__":
    raise SystemExit(main())
