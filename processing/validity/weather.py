"""The weather at a point and time, and whether GOST 22283-88 §2.4 allows measuring in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.decibels import Floats, rounded
from noisecore.periods import epoch_seconds
from noisecore.settings.limits import Validity
from noisecore.spans import Spans
from noisecore.standards import gost
from processing.doubts import BAD_WEATHER, Bits, Condition, Doubt, has, marked

# A point's mast may sense wind alone, so each quantity falls back on the airport's by itself.
QUANTITIES = ("wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation")
_JUDGED = ("wind_ms", "temperature_c", "humidity", "precipitation")

Conditions = dict[str, Floats]


@dataclass(frozen=True)
class _Readings:
    times: Floats
    values: Floats

    def nearest(self, times: Floats, fresh_s: float) -> Floats:
        if not self.times.size:
            return np.full(len(times), np.nan)
        index = np.searchsorted(self._midpoints(), times, side="right")
        return np.where(np.abs(self.times[index] - times) <= fresh_s, self.values[index], np.nan)

    def changes(self, fresh_s: float) -> Floats:
        """Every instant at which the nearest fresh reading may change."""
        return np.concatenate([self._midpoints(), self.times - fresh_s, self.times + fresh_s])

    def _midpoints(self) -> Floats:
        return (self.times[1:] + self.times[:-1]) / 2


def _readings(reports: pd.DataFrame) -> dict[str, _Readings]:
    times = epoch_seconds(reports["time"])
    columns = {name: reports[name].to_numpy(dtype=float, na_value=np.nan) for name in QUANTITIES}
    return {name: _Readings(times[~np.isnan(v)], v[~np.isnan(v)]) for name, v in columns.items()}


class Weather:
    """Reports in time order. The nearest fresh one counts, a point's own before the airport's."""

    def __init__(self, reports: pd.DataFrame, rules: Validity) -> None:
        self._rules = rules
        self._fresh_s = rules.weather_fresh_minutes * 60
        self._airport = _readings(reports[reports["point"].isna()])
        self._own = {str(point): _readings(rows) for point, rows in reports.groupby("point")}
        self.ruled_out = BAD_WEATHER | Doubt.no_weather if rules.missing_weather_invalidates else BAD_WEATHER
        self._invalid: dict[str | None, Spans] = {}

    def at(self, point: str | None, times: Floats) -> Conditions:
        """Each quantity, and `attenuation` at 8 kHz in dB/100 m; NaN where unknown."""
        found = {name: readings.nearest(times, self._fresh_s) for name, readings in self._airport.items()}
        for name, readings in self._own.get(point or "", {}).items():
            own = readings.nearest(times, self._fresh_s)
            found[name] = np.where(np.isnan(own), found[name], own)
        return found | {"attenuation": gost.attenuation_8khz(found["temperature_c"], found["humidity"])}

    def doubts(self, conditions: Conditions) -> Bits:
        rules, unchecked = self._rules, self.unchecked(conditions)
        nothing = np.logical_and.reduce([np.isnan(conditions[name]) for name in _JUDGED])
        return marked(
            {
                Doubt.precipitation: (conditions["precipitation"] > 0) & rules.precipitation_invalidates,
                Doubt.wind: rounded(conditions["wind_ms"]) > rules.max_wind_ms,
                Doubt.attenuation: rounded(conditions["attenuation"]) > rules.max_attenuation_db,
                Doubt.no_weather: unchecked != 0 if rules.missing_weather_invalidates else nothing,
            }
        )

    def unchecked(self, conditions: Conditions) -> Bits:
        matters = self._rules.precipitation_invalidates
        return marked(
            {
                Condition.precipitation: np.isnan(conditions["precipitation"]) & matters,
                Condition.wind: np.isnan(conditions["wind_ms"]),
                Condition.attenuation: np.isnan(conditions["attenuation"]),
            }
        )

    def invalid_time(self, point: str) -> Spans:
        key = point if point in self._own else None
        if key not in self._invalid:
            sources = [*self._airport.values(), *self._own.get(point, {}).values()]
            far = [-1e12, 1e12]
            edges = np.unique(np.concatenate([far, *(source.changes(self._fresh_s) for source in sources)]))
            invalid = has(self.doubts(self.at(key, (edges[1:] + edges[:-1]) / 2)), self.ruled_out)
            self._invalid[key] = Spans.of(edges[:-1][invalid], edges[1:][invalid])
        return self._invalid[key]
