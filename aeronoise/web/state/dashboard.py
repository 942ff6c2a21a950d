"""What the requests of one dashboard share."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Annotated, Any

import pandas as pd
from fastapi import Depends, Request

from aeronoise.office.zones.predicting import predict
from aeronoise.results.queries import Results
from aeronoise.station.health.status import Status, status
from aeronoise.web.access.logins import Logins
from aeronoise.web.lookup.queries import EVENT_COLUMNS, with_limit
from aeronoise.web.state.backlog import Backlog
from aeronoise.web.state.caches import Fragments, Kept
from aeronoise.web.state.latest import LatestEvents
from aeronoise.web.state.views import View, Views
from noisecore.periods import ONE_DAY
from noisecore.settings import Settings
from processing.prediction.zones import Prediction

# Any new record makes its month stale, so pages share one snapshot for this long.
VIEW_S = 60
HEALTH_S, SILENCES_S, ZONES_S = 10, 300, 3600
_PREDICTIONS_KEPT = 6
# A change to one of these is somebody's own doing, and shows at once.
_DONE_BY_HAND = ("overrides", "imports", "withdrawals", "outages")


@dataclass(frozen=True)
class LastDate:
    """The processed results that the live page shows beside the raw events."""

    day: date
    as_of: pd.Timestamp
    # Rows of levels by point and period, for the day and the night.
    levels: dict[tuple[str, str], dict[Hashable, Any]]
    exceedances: pd.DataFrame
    # point, time, flight, aircraft_type, operation, source, possible, standing
    matches: pd.DataFrame
    findings: pd.DataFrame
    interim: bool


class DashboardState:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Pages say which figures are interim. Programs and exports get the final ones.
        self.results, self.final = Results(settings, interim=True), Results(settings)
        self.logins = Logins(settings.web, self.results.archive)
        self.latest = LatestEvents(self.results.archive)
        self.health: Kept[Status] = Kept(self._health, HEALTH_S)
        self._silences = Kept(self._recent_silences, SILENCES_S)
        self.last_date = Kept(self._last_date, VIEW_S)
        self._predictions = lru_cache(_PREDICTIONS_KEPT)(self._kept_prediction)
        self._views = Views(self.now, VIEW_S)
        self.fragments = Fragments()
        self.backlog = Backlog()
        self.issuing = threading.Lock()

    def now(self) -> View:
        return View(self.results.frozen(), pd.Timestamp.now("UTC"))

    def view(self) -> View:
        return self._views.ready(self.changes())

    def _newest_view(self) -> View:
        """For work in the background, which can wait for a month to be built."""
        return self._views.newest.get(self.changes())

    def predicted(self, first: date | None = None, last: date | None = None) -> Prediction:
        """From the traffic of these dates, or else of the latest months."""
        return self._predictions(first, last).get(self.changes())

    def _kept_prediction(self, first: date | None, last: date | None) -> Kept[Prediction]:
        return Kept(lambda: predict(self.view().results, first, last), ZONES_S)

    def changes(self) -> Hashable:
        """Differs after any decision, import or outage, whichever process stored it."""
        snapshot = self.results.snapshot()
        sums = (sum(sum(file.days.values()) for file in snapshot.files(kind)) for kind in _DONE_BY_HAND)
        return (*sums, bool(snapshot.files("events")))

    def _health(self) -> Status:
        """It never waits for processing, so it learns of a point that misses its flights a little late."""
        health, silences = status(self.results, findings=False), self._silences.at_hand()
        return health if silences is None else health.knowing(silences)

    def _recent_silences(self) -> pd.DataFrame:
        view = self._newest_view()
        today = view.results.calendar.date_of(view.as_of)
        return view.results.month_findings(today - ONE_DAY, today)

    def _last_date(self) -> LastDate:
        view = self._newest_view()
        results, day = view.results, view.last_date
        events = with_limit(results.events(day, day, columns=EVENT_COLUMNS), "lamax", self.settings)
        named = ["point", "time", "flight", "aircraft_type", "operation", "source", "possible", "standing"]
        rows, exceedances = results.levels(day, day), results.exceedances(day, day)
        rows = with_limit(rows[rows["period"] != "24h"], "laeq", self.settings)
        levels = {(row["point"], row["period"]): row for row in rows.to_dict("records")}
        return LastDate(
            day,
            view.as_of,
            levels,
            exceedances,
            events[named],
            results.findings(day, day, build=False),
            bool(results.derived.interim(day, day)),
        )


def state_of(request: Request) -> DashboardState:
    dashboard: DashboardState = request.app.state.office
    return dashboard


TheOffice = Annotated[DashboardState, Depends(state_of)]
