"""What happens on which day."""

import sys
from dataclasses import dataclass

import pandas as pd

from benchmarks.year.airport import YEAR, local
from benchmarks.year.checks import Usage, rebuilt_by_the_release, usage


@dataclass(frozen=True)
class Day:
    """The clock skips to `at`. `happens` names what happens besides measuring and filing reports."""

    at: pd.Timestamp
    happens: tuple[str, ...] = ()


def day(text, *happens):
    return Day(local(text if text[:4].isdigit() else f"{YEAR}-{text}"), happens)


START = local(f"{YEAR}-01-01 07:00")
# On each 1st the month's records come in, and on the 2nd its bulletin is due.
_FIRSTS = {
    "03": ("kill_station",),
    "05": ("upgrade",),
    "06": ("no_log",),
    "07": ("full_disk",),
    "11": ("kill_collectors",),
}
WHOLE = sorted(
    [
        *(day(f"{month:02}-01 12:00", *_FIRSTS.get(f"{month:02}", ())) for month in range(2, 13)),
        *(day(f"{month:02}-02 03:00", "bulletin") for month in range(2, 13)),
        day("06-09 12:00"),
        day("06-10 12:00", "revise"),
        day("08-20 12:00", "clock_ahead"),
        day(f"{YEAR + 1}-01-01 12:00"),
        day(f"{YEAR + 1}-01-02 03:00", "bulletin"),
    ],
    key=lambda each: each.at,
)


def live(network, days) -> list[Usage]:
    """Returns the use of the machine at each bulletin."""
    used = []
    network.start()
    for today in days:
        print(f"{today.at:%Y-%m-%d}", *today.happens, file=sys.stderr, flush=True)
        if "upgrade" in today.happens:
            network.of_the_release = rebuilt_by_the_release(network)
            network.upgrade()
        if "bulletin" in today.happens:
            network.skip_to(today.at)
            network.wait_for_jobs(
                "bulletin", "process", "compact", "alerts", *["retention"] * network.upgraded
            )
            used.append(usage(network))
        else:
            _working_day(network, today)
        if "revise" in today.happens:
            network.wait_until_told()
            network.revise()
    return used


def _working_day(network, today):
    wrong = pd.Timedelta(days=400 if "clock_ahead" in today.happens else 0)
    network.skip_to(today.at, wrong)
    network.wait_for_jobs("process", "compact")
    if "full_disk" in today.happens:
        network.measure_with_full_disks()
    else:
        network.measure()
    if "kill_station" in today.happens:
        network.restart("station", kill=True)
    if "kill_collectors" in today.happens:
        network.restart("A", "C", kill=True)
    network.file_reports(log="no_log" not in today.happens)
    network.wait_for_records()
    if wrong:
        # So that the new records are processed under the wrong date, before it is put right.
        later = today.at + pd.Timedelta(hours=7)
        network.skip_to(later, wrong)
        network.wait_for_jobs("bulletin", "process", "compact", "retention")
        network.skip_to(later + pd.Timedelta(minutes=10))
