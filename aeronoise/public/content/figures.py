"""The levels and zones that the site shows. They are worked out in a child process, never for a request."""

import logging
import pickle
import threading
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import pandas as pd

from aeronoise.office.zones.predicting import predict
from aeronoise.public.content.embargo import public_until
from aeronoise.results.queries import Results
from aeronoise.web.lookup.queries import with_limit
from noisecore.errors import AeronoiseError
from noisecore.periods import ONE_DAY, Month
from noisecore.settings import Settings
from processing.prediction.maps.mapping import ZoneMap

log = logging.getLogger(__name__)

# A change to one of these is somebody's own doing, and does not wait for the usual renewal.
_DONE_BY_HAND = ("overrides", "imports", "withdrawals", "outages")


@dataclass(frozen=True)
class MonthFigures:
    """Rows of the levels by date and of the verdicts, up to `last`. They name no flight or airline."""

    month: Month
    last: date
    daily: pd.DataFrame
    verdicts: pd.DataFrame
    basis: object
    # Its last dates were processed alone, so a few matches may change.
    interim: bool


@dataclass(frozen=True)
class Figures:
    as_of: pd.Timestamp
    # The latest first.
    months: dict[Month, MonthFigures]
    zones: ZoneMap | None
    zones_basis: object

    @cached_property
    def latest(self) -> MonthFigures | None:
        """The last month with any measurement."""
        measured = (each for each in self.months.values() if each.verdicts["coverage"].any())
        return next(measured, next(iter(self.months.values()), None))


def last_public_date(results: Results) -> date:
    """The last whose night has ended, and is no longer withheld."""
    return results.calendar.date_of(public_until(results.settings)) - ONE_DAY


def pressing(results: Results) -> object:
    """Differs when the figures should be renewed at once."""
    snapshot = results.snapshot()
    by_hand = [sum(snapshot.day_digests(kind).values()) for kind in _DONE_BY_HAND]
    return last_public_date(results), by_hand, bool(snapshot.files("events"))


def work_out(results: Results, before: Figures | None = None) -> Figures:
    """What has not changed since `before` is taken from it."""
    results, now = results.frozen(), pd.Timestamp.now("UTC")
    last, plan, months = last_public_date(results), results.derived.plan(), {}
    for month in results.derived.months(None, last)[::-1][: results.settings.public.months]:
        # A week's allowance reaches back into the month before.
        basis = min(last, month.last), plan.fingerprint(month), plan.fingerprint(month.shifted(-1))
        known = before and before.months.get(month)
        try:
            months[month] = (
                known if known and known.basis == basis else _month(results, month, basis[0], basis)
            )
        except AeronoiseError as error:
            log.warning("the public site leaves out %s: %s", month, error)
    zones_basis = pressing(results)
    if before and before.zones_basis == zones_basis:
        return Figures(now, months, before.zones, zones_basis)
    try:
        return Figures(now, months, predict(results, None, last).zone_map(), zones_basis)
    except AeronoiseError as error:
        log.warning("the public site leaves out the zones: %s", error)
        return Figures(now, months, None, None)


def _month(results: Results, month: Month, last: date, basis: object) -> MonthFigures:
    # A point that the configuration lacks may be a trial, or named after whoever houses it.
    span = month.first, last, [point.id for point in results.settings.points] or None
    daily = results.levels(*span)
    daily = with_limit(daily[daily["period"] != "24h"], "laeq", results.settings)
    interim = bool(results.derived.interim(month.first, last))
    return MonthFigures(month, last, daily, results.verdicts(*span), basis, interim)


def renew_file(path: Path, settings: Settings, _: threading.Event) -> None:
    """The child's work. The file carries the figures to the site, and to the next child."""
    figures = work_out(Results(settings), read_file(path) if path.exists() else None)
    unfinished = path.with_suffix(".new")
    unfinished.write_bytes(pickle.dumps(figures))
    unfinished.replace(path)


def read_file(path: Path) -> Figures:
    figures: Figures = pickle.loads(path.read_bytes())
    return figures
