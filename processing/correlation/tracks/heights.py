"""Altitudes made into heights above the airport.

A height is an altitude less what the same instrument would read on the runway at that time.
"""

import numpy as np
import pandas as pd

from noisecore.altimetry import STANDARD_HPA, HeightBasis, pressure_altitude_m, qnh_hpa
from noisecore.geometry import Plane
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.findings import Finding
from processing.correlation.tracks.paths import aircraft_of

_AT_AIRPORT_M, _AROUND_M, _LOW_M = 5000, 30_000, 1500
# Higher up, cold or hot air puts a height by pressure tens of metres out.
_LOWEST_M = 200
# Pressure seldom moves by more than 3 hPa, or 25 m, in this time.
_PRESSURE_HOLDS_S, _AGREES_M = 3 * 3600, 25
# Transponders send the standard setting as 1012.8 or 1013.6.
_STANDARD_WITHIN_HPA = 0.6
_TOUCHDOWN_S, _UNDERGROUND_M = 6, -60
# No weather moves a pressure altitude farther, and the geoid lies no farther from the ellipsoid.
_MOST_PRESSURE_M, _MOST_GEOID_M = 700, 120
_TRANSPONDER_STEP_M = 7.62


def with_heights(
    tracks: pd.DataFrame, weather: pd.DataFrame | None, plane: Plane, settings: Settings
) -> pd.DataFrame:
    """Add `height_m` and `height_basis`, which is -1 on the ground and without an altitude."""
    altitude, pressure, geometric = (
        tracks[name].to_numpy() for name in ("altitude_m", "pressure_altitude_m", "geometric_altitude_m")
    )
    grounded = tracks["on_ground"].to_numpy(dtype=bool, na_value=False)
    configured = "elevation_m" in settings.airport.model_fields_set
    elevation_m = settings.airport.elevation_m if configured else _median(altitude[grounded])
    named = ~np.isnan(pressure) | ~np.isnan(geometric)
    height = np.where(np.isnan(altitude), np.where(np.isnan(pressure), geometric, pressure), altitude)
    height -= np.nan_to_num(elevation_m)
    basis = np.full(len(tracks), HeightBasis.reported, dtype=np.int8)
    basis[named | _in_transponder_steps(tracks, ~named & ~grounded)] = HeightBasis.uncorrected
    if np.isnan(elevation_m):
        basis[:] = HeightBasis.no_elevation
    if named.any():
        runway = _Runway(tracks, grounded, plane, settings, elevation_m if configured else np.nan)
        by_touchdown = runway.by_touchdowns()
        by_qnh = runway.by_qnh(weather, by_touchdown)
        by_pressure = pressure - np.where(np.isnan(by_qnh), by_touchdown, by_qnh)
        for way, corrected in (
            (HeightBasis.geometric, geometric - runway.geometric_aloft(by_pressure)),
            (HeightBasis.touchdown, pressure - by_touchdown),
            (HeightBasis.qnh, pressure - by_qnh),
            (HeightBasis.geometric, geometric - runway.geometric_on_ground()),
        ):
            known = ~np.isnan(corrected)
            height[known], basis[known] = corrected[known], way
    height[grounded], basis[grounded | np.isnan(height)] = 0, -1
    return tracks.assign(height_m=height, height_basis=basis)


class _Runway:
    """What an aircraft on the runway would report; NaN where nothing shows it."""

    def __init__(
        self, tracks: pd.DataFrame, grounded: Mask, plane: Plane, settings: Settings, elevation_m: float
    ) -> None:
        self._tracks, self._grounded, self._elevation_m = tracks, grounded, elevation_m
        self._seconds, self._aircraft = epoch_seconds(tracks["time"]), aircraft_of(tracks)
        self._pressure = tracks["pressure_altitude_m"].to_numpy()
        self._geometric = tracks["geometric_altitude_m"].to_numpy()
        away_m = np.hypot(*plane.to_xy(tracks["lat"].to_numpy(), tracks["lon"].to_numpy()))
        placed = settings.airport.lat is not None or bool(settings.runways)
        self._around, self._here = away_m < _AROUND_M, away_m < (_AT_AIRPORT_M if placed else _AROUND_M)

    def by_touchdowns(self) -> Floats:
        """The pressure altitude, from the last positions in the air of the landings around each time."""
        rows = np.flatnonzero(self._here & (self._grounded | ~np.isnan(self._pressure)))
        rows = rows[np.lexsort([self._seconds[rows], self._aircraft[rows]])]
        soon = (np.diff(self._aircraft[rows]) == 0) & (np.diff(self._seconds[rows]) <= _TOUCHDOWN_S)
        last = rows[:-1][soon & ~self._grounded[rows[:-1]] & self._grounded[rows[1:]]]
        last = last[~(np.abs(self._pressure[last] - self._elevation_m) > _MOST_PRESSURE_M)]
        return _followed(self._seconds, self._seconds[last], self._pressure[last])

    def by_qnh(self, weather: pd.DataFrame | None, by_touchdown: Floats) -> Floats:
        """The pressure altitude, from the crews' settings unless they are at odds with the rest."""
        by_metar = np.full(len(self._seconds), np.nan)
        if weather is not None and len(reports := weather[weather["metar"].notna()]):
            level = self._elevation_m + pressure_altitude_m(qnh_hpa(reports["metar"]))
            by_metar = _followed(self._seconds, epoch_seconds(reports["time"]), level)
        setting = self._tracks["altimeter_hpa"].to_numpy()
        rows = np.flatnonzero(self._around & (np.abs(setting - STANDARD_HPA) > _STANDARD_WITHIN_HPA))
        level = self._elevation_m + pressure_altitude_m(setting[rows])
        height = self._pressure[rows] - level
        # A crew that has set QFE seems to fly into the ground.
        qfe = np.isin(self._aircraft[rows], self._aircraft[rows[height < _UNDERGROUND_M]])
        usable = (height < _LOW_M) & ~qfe & ~self._grounded[rows]
        by_crews = _followed(self._seconds, self._seconds[rows[usable]], level[usable])
        at_odds = np.abs(by_crews - np.where(np.isnan(by_metar), by_touchdown, by_metar)) > _AGREES_M
        return np.where(np.isnan(by_crews) | at_odds, by_metar, by_crews)

    def geometric_on_ground(self) -> float:
        return self._geometric_from(self._here & self._grounded, self._geometric)

    def geometric_aloft(self, height: Floats) -> float:
        """From low aircraft whose height is known by pressure."""
        return self._geometric_from(
            self._around & ~self._grounded & (height < _LOWEST_M), self._geometric - height
        )

    def _geometric_from(self, rows: Mask, level: Floats) -> float:
        # One vote for each aircraft, however long it stood or circled.
        votes = pd.Series(level[rows]).groupby(self._aircraft[rows]).median()
        median = _median(np.asarray(votes, dtype=np.float64))
        return np.nan if abs(median - self._elevation_m) > _MOST_GEOID_M else median


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _followed(seconds: Floats, read_at: Floats, readings: Floats) -> Floats:
    """Through each hour's median of the readings; NaN where none is near in time."""
    table = pd.DataFrame({"at": read_at, "value": readings}).dropna()
    if table.empty:
        return np.full(len(seconds), np.nan)
    at, values = table.groupby(table["at"] // 3600).median().to_numpy().T
    after = np.searchsorted(at, seconds)
    earlier, later = (after - 1).clip(min=0), after.clip(max=len(at) - 1)
    nearest = np.where(seconds - at[earlier] < at[later] - seconds, earlier, later)
    bridged = at[later] - at[earlier] <= 2 * _PRESSURE_HOLDS_S
    value = np.where(bridged, np.interp(seconds, at, values), values[nearest])
    return np.where(np.abs(seconds - at[nearest]) <= _PRESSURE_HOLDS_S, value, np.nan)


def _in_transponder_steps(tracks: pd.DataFrame, rows: Mask) -> Mask:
    """Aircraft whose plain altitudes all lie on steps of 25 ft, as a transponder's raw ones do."""
    steps = tracks["altitude_m"].to_numpy() / _TRANSPONDER_STEP_M
    rows = rows & ~np.isnan(steps)
    on_step = rows & (np.abs(steps - steps.round()) < 0.002) & (steps != 0)
    if on_step.sum() <= 0.01 * rows.sum():
        return np.zeros(len(tracks), dtype=bool)
    aircraft = aircraft_of(tracks)
    return rows & (np.bincount(aircraft, on_step) > 0.9 * np.bincount(aircraft, rows))[aircraft]


def height_findings(seconds: Floats, basis: Ints, settings: Settings) -> list[Finding]:
    """For events with these times and bases of height."""
    unset = "elevation_m" not in settings.airport.model_fields_set
    faults = [
        (
            "height_uncorrected",
            basis == HeightBasis.uncorrected,
            msg(
                "heights are not corrected for air pressure or the geoid, and may be 300 m out; import the "
                "METAR reports of these hours, and the tracks as the receiver wrote them"
            ),
        ),
        (
            "elevation_unknown",
            basis == HeightBasis.no_elevation,
            msg(
                "the airport's elevation is unknown, so heights are above sea level; "
                "set [airport] elevation_m"
            ),
        ),
        (
            "elevation_unknown",
            unset & np.isin(basis, [HeightBasis.geometric, HeightBasis.touchdown]),
            msg(
                "the airport's elevation is unknown, so heights are measured from aircraft on the runway; "
                "set [airport] elevation_m"
            ),
        ),
    ]
    return [
        Finding(seconds[rows].min(), seconds[rows].max(), None, kind, float(rows.sum()), message)
        for kind, rows, message in faults
        if rows.any()
    ]
