"""Every page of the dashboard, on dates and points drawn at random, while records keep arriving.

A time runs from the request to the last byte of the page, without a network or a browser.
"""

import random
import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from fastapi.testclient import TestClient

from aeronoise.office.complaints import anonymous
from aeronoise.office.documents.notices.register import Register
from aeronoise.results.queries import Results
from aeronoise.web.app import create_app
from aeronoise.web.pages.render import url
from aeronoise.web.pages.replay import WINDOW_S
from noisecore.periods import Month

TARGET_S = 0.5
UNDATED = (
    *("/", "/live", "/live/levels", "/complaints", "/complaints/new", "/bulletins", "/notices", "/mail"),
    *("/audit", "/tokens", "/upload", "/api"),
)
# With nothing chosen, as the menu opens them.
LATEST = ("/summary", "/levels", "/events", "/exceedances", "/review", "/map", "/flights", "/replay")


def dated_pages(results: Results, day: date, draw: random.Random) -> dict[str, str]:
    month = Month.of(day)
    events = results.events(day, day, columns=["point", "time", "flight", "source"])
    event = events[events["source"] == "aircraft"].sample(random_state=draw.randrange(2**32)).iloc[0]
    point, moment, dates = event["point"], event["time"], {"first": month.first, "last": month.last}
    return {
        "/summary": url("/summary", month=month),
        "/levels": url("/levels", **dates, point=point),
        "/levels, a year": url("/levels", first=month.shifted(-11).first, last=day, by="month"),
        "/events": url("/events", first=day, last=day),
        "/events, a point's month": url("/events", **dates, point=point, counted=1),
        "/event": url("/event", point=point, time=moment),
        "/exceedances": url("/exceedances", first=month.first, last=day),
        "/review": url("/review", first=month.first, last=day),
        "/point": url("/point", point=point, time=moment),
        "/map": url("/map", month=month),
        "/flights": url("/flights", first=day, last=day),
        "/flight": url("/flight", flight=event["flight"], time=moment),
        "/crossings": url("/crossings", **dates),
        "/replay": url("/replay", time=moment),
        "/replay/window": url("/replay/window", number=int(moment.timestamp()) // WINDOW_S),
        "/complaints/NUMBER": f"/complaints/{draw.choice(list(anonymous(results, *dates.values())['id']))}",
    }


def visits(
    results: Results, days: dict[str, Sequence[date]], draw: random.Random
) -> dict[tuple[str, str], str]:
    """One address for each page and kind of date."""
    register = Register(results)
    notice = draw.choice(register.of_month(register.months()[-1]))
    pages = {(path, "latest"): path for path in (*UNDATED, *LATEST)}
    pages["/notices/NUMBER", "latest"] = f"/notices/{notice.number}"
    for kind, dates in days.items():
        pages |= {(name, kind): path for name, path in dated_pages(results, draw.choice(dates), draw).items()}
    return pages


def measure(results: Results, days: dict[str, Sequence[date]], times: int, arriving: bool = True) -> None:
    """The first round warms the server up, and is shown apart. An event arrives before each later one."""
    draw, seconds = random.Random(0), defaultdict(list)
    rounds = [visits(results, days, draw) for _ in range(times + 1)]
    newest = results.snapshot().span("events")[1]
    with TestClient(create_app(results.settings), base_url="http://127.0.0.1") as client:
        for turn, pages in enumerate(rounds):
            if turn and arriving:
                # Not seeded, or a kept archive would have it already.
                moment = newest - pd.Timedelta(milliseconds=random.randrange(1, 3_600_000))
                event = {"point": "F001", "time": moment, "lamax": 70.0}
                results.archive.append("events", pd.DataFrame([event]), "benchmark")
            for page, path in draw.sample(sorted(pages.items()), len(pages)):
                start = time.perf_counter()
                client.get(path).raise_for_status()
                seconds[page].append(time.perf_counter() - start)
    print(f"{'page':26}{'dates':8} first  median  95th percentile of {times} (target: {TARGET_S} s)")
    for (name, kind), (first, *others) in sorted(seconds.items()):
        median, p95 = np.percentile(others, [50, 95], method="inverted_cdf")
        print(f"{name:26}{kind:8}{first:6.2f}{median:8.2f}{p95:6.2f}{'  missed' if p95 > TARGET_S else ''}")
