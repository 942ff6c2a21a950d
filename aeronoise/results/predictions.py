"""Calculated levels at any place, refined by what the points measured. Never a measurement."""

from collections import deque
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from aeronoise.results.queries import Results
from noisecore.errors import ConfigError
from noisecore.geometry import Plane, airport_plane
from noisecore.language import msg
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.levels.residuals.places import EVENT_COLUMNS, flyovers_at, measured_flyovers
from processing.levels.residuals.refinement import Refinement

# A flight is heard within this of its time on the runway, and its track begins or ends within it.
_MARGIN = timedelta(minutes=30)
_WEATHER_MARGIN = timedelta(hours=12)
_LEARNT: deque[tuple[Settings, object, Refinement]] = deque(maxlen=2)


class PredictedLevels:
    """The Doc 29 model as refined by the events from `first` to `last`, which are inclusive.

    model = PredictedLevels(results, first, last)
    model.at(lat, lon, start, end)   # each flight's level at a place, with its range
    model.errors()                   # the model's error at each point
    model.refinement.laeq_range      # half the range of a sum of `exposure`, and what it rests on
    """

    def __init__(self, results: Results, first: date | None = None, last: date | None = None) -> None:
        self._results, self._first, self._last = results.frozen(), first, last

    @cached_property
    def refinement(self) -> Refinement:
        """Kept for the next question of these dates, since learning takes longer than all the rest."""
        results, dates = self._results, (self._first, self._last)
        key = (*dates, *map(results.derived.plan().fingerprint, results.derived.months(*dates)))
        for settings, known, refinement in list(_LEARNT):
            if settings is results.settings and known == key:
                return refinement
        events = results.events(*dates, columns=EVENT_COLUMNS)
        refinement = Refinement(measured_flyovers(events, results.settings))
        if not results.derived.failures:
            _LEARNT.append((results.settings, key, refinement))
        return refinement

    def errors(self) -> pd.DataFrame:
        """A row for each point with predicted events. Errors are measured less predicted, in dB.

        `sel_error` and `lamax_error` are means, `_mae` mean absolute errors, and `laeq_error` that of the
        events' summed energy. `left_out` is the same after refinement by the other points alone.
        `approximate_share` of the events rest on a stand-in aircraft or an uncorrected height.
        """
        return self.refinement.errors

    def at(self, lat: float, lon: float, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        """A row for each flight that passed the place from `start` up to `end`, in order of `time`.

        `time` is when its track came closest, or else its time on the runway. A flight has its `flight`,
        `aircraft_type`, `operation`, `runway`, `route` and `slant_m`, and the prediction's `prediction_basis`
        and `prediction_approximate`. `sel` and `lamax` are refined, and nine flights in ten lie from `_low`
        to `_high`. `range_basis` is `measured` (by leaving points out), `extrapolated` (to a level unlike
        any measured) or `assumed` (too few points). Sum `exposure`, not `sel`, for an L_Aeq.

        Where the route is unknown, only the range has values, and spans the routes. Other flights with no
        prediction have none at all, and `prediction_basis` says why.
        """
        return self.at_places([(lat, lon)], start, end).drop(columns="place")

    def at_places(
        self, places: list[tuple[float, float]], start: pd.Timestamp, end: pd.Timestamp
    ) -> pd.DataFrame:
        """The same for several places of latitude and longitude, numbered by `place`."""
        xy = np.column_stack(self._plane.to_xy(*np.array(places, dtype=float).reshape(-1, 2).T))
        calendar = self._results.calendar
        parts: list[pd.DataFrame] = []
        month = Month.of(calendar.date_of(start))
        while not parts or calendar.bounds(month.first, month.last)[0] < end:
            since, until = calendar.bounds(month.first, month.last)
            parts.append(self._flyovers(xy, max(start, since), min(end, until)))
            month = month.shifted(1)
        flights = pd.concat(parts, ignore_index=True)
        found = self.refinement.refined(flights)
        for side, route in (("low", "quietest"), ("high", "loudest")):
            levels = {f"predicted_{metric}": flights[f"{route}_{metric}"] for metric in ("sel", "lamax")}
            edge = self.refinement.refined(flights.assign(**levels))
            names = [f"sel_{side}", f"lamax_{side}", "range_basis"]
            found[names] = found[names].fillna(edge[names])
        named = ["place", "time", "flight", "aircraft_type", "operation", "runway", "route", "slant_m"]
        table = flights[[*named, "prediction_basis", "prediction_approximate"]].join(found.round(1))
        return table.sort_values(["place", "time"], ignore_index=True)

    @cached_property
    def _plane(self) -> Plane:
        if (plane := airport_plane(self._results.settings)) is None:
            raise ConfigError(
                msg("levels cannot be calculated without a position; set [airport] lat and lon")
            )
        return plane

    def _flyovers(self, places: np.ndarray, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        results, since, until = self._results, start - _MARGIN, max(start, end) + _MARGIN
        dates = results.calendar.date_of(since), results.calendar.date_of(until)
        snapshot, movements = results.snapshot(), results.movements(*dates)
        flyovers = flyovers_at(
            places,
            movements[movements["time"].between(since, until)],
            snapshot.read("tracks", since, until),
            snapshot.read("weather", since - _WEATHER_MARGIN, until + _WEATHER_MARGIN),
            results.settings,
        )
        return flyovers[flyovers["time"].between(start, end, inclusive="left")]
