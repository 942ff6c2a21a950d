"""A simulated month taken through the real broker, the archive and processing to the bulletin."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from aeronoise.demo.addresses import simulated_houses
from aeronoise.demo.complaints import simulated_complaints
from aeronoise.demo.folder import claimed, write_config
from aeronoise.demo.rules import flight_rules
from aeronoise.demo.simulation import TIMEZONE, Simulation, simulate
from aeronoise.office.addresses.stored import add_houses
from aeronoise.office.complaints import ComplaintHandler, store_complaints
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.results.export import write_csv
from aeronoise.results.queries import Results
from aeronoise.station.service import Station
from ingest.delivery.broker import free_ports
from ingest.delivery.replay import send_tables
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.periods import Calendar, Month
from noisecore.settings import Settings, load_settings

_TRACK_DAYS = _HISTORY_DAYS = 2
_MARKED = "\n[documents]\nsimulated = true\n"
_SENT = ("events", "movements", "weather", "calibrations")

# Called with a stage's title and size; what it yields is told how much of that is done.
Stage = Callable[[str, int], AbstractContextManager[Callable[[int], object]]]


@dataclass(frozen=True)
class Demo:
    month: Month
    last: date
    config: Path
    results: Results
    bulletins: list[str]
    truth: Path


def last_full_month(now: pd.Timestamp) -> Month:
    """A month's last night ends on the morning of the 1st."""
    return Month.of(Calendar(TIMEZONE).date_of(now)).shifted(-1)


def run_demo(folder: Path, stage: Stage, seed: int = 1, days: int = 31) -> Demo:
    month = last_full_month(pd.Timestamp.now("UTC"))
    last = min(month.last, month.first + timedelta(days=days - 1))
    with claimed(folder):
        simulation = _simulated(month.first, last, seed, stage)
        config = write_config(folder, simulation.config + flight_rules() + _MARKED + _port_tables())
        settings = load_settings(config)
        truth = _write_truth(simulation, folder / "truth")
        _send(simulation, settings, stage)
        results = Results(settings)
        with stage(msg("Matching events to flights and computing levels"), 0):
            with results.archive.transaction() as transaction:
                for kind in simulation.records.keys() - _SENT:
                    transaction.add(kind, simulation.records[kind], "demo")
                add_houses(results.archive, transaction, simulated_houses(settings), "demo")
            store_complaints(settings, results.archive, simulated_complaints(simulation, settings), "demo")
            results.derived.process()
        with stage(msg("Checking complaints"), 0):
            ComplaintHandler(results).check_new()
        with stage(msg("Writing the bulletin in Russian and English"), 0):
            issued = issue_bulletin(results, month, out=folder / "bulletins")
    return Demo(month, last, config, results, issued.locations, truth)


def catch_up(demo: Demo, until: pd.Timestamp, stage: Stage, seed: int) -> pd.Timestamp:
    """Yesterday and today, so that the points have no gap in the last 24 hours. Earlier dates stay empty.

    Returns where the records now end, which on the morning of the 1st may be after `until`.
    """
    results, day = demo.results, timedelta(days=1)
    last = results.calendar.date_of(until - pd.Timedelta(seconds=1))
    first = max(last - day, demo.last + day)
    if first > last:
        end: pd.Timestamp = results.calendar.segments(demo.last, demo.last)["end"].max()
        return end
    with stage(msg("Simulating {first} to {last}", first=first, last=last), 0):
        recent = simulate(first, last, seed=seed, track_days=2, history_days=2, faults=False, until=until)
        with results.archive.transaction() as transaction:
            for kind, rows in recent.records.items():
                transaction.add(kind, rows, "demo")
    return until


def _simulated(first: date, last: date, seed: int, stage: Stage) -> Simulation:
    with stage(
        msg("Simulating {first} to {last}", first=first, last=last), (last - first).days + 1
    ) as progress:
        return simulate(
            first, last, seed=seed, track_days=_TRACK_DAYS, history_days=_HISTORY_DAYS, progress=progress
        )


def _port_tables() -> str:
    """Ports that are free now, so that the demo can run beside a real station."""
    mqtt, web = free_ports(2)
    return f"\n[mqtt]\nport = {mqtt}\n\n[web]\nport = {web}\n"


def _write_truth(simulation: Simulation, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for name, table in (("events", simulation.truth), ("levels", simulation.true_levels)):
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(table, TIMEZONE, file)
    return folder


def _send(simulation: Simulation, settings: Settings, stage: Stage) -> None:
    any_port = settings.model_copy(update={"mqtt": settings.mqtt.model_copy(update={"port": 0})})
    with Station(any_port, jobs=False) as station:
        for kind in _SENT:
            rows = simulation.records[kind]
            with stage(
                msg("Sending {count} records over MQTT: {kind}", count=f"{len(rows):,}", kind=kind), len(rows)
            ) as progress:
                tally = send_tables(station.settings, kind, [rows], progress)
            if tally.refused:
                raise AeronoiseError(
                    msg(
                        "the station refused simulated {kind}: {reason}",
                        kind=kind,
                        reason=next(iter(tally.reasons)),
                    )
                )
