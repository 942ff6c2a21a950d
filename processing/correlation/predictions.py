"""Every flight's predicted level at every point: to weigh its matches, and then for its events."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from noisecore.altimetry import HeightBasis
from noisecore.periods import epoch_seconds
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.plausibility import Expected
from processing.correlation.log.guess import SOUND_MS
from processing.correlation.log.traffic import WAY, numbered
from processing.correlation.tracks import TrackedFlights
from processing.correlation.tracks.flown import tracks_of
from processing.correlation.tracks.passes import Passes
from processing.prediction.doc29.take_off import ROLLING_MS
from processing.prediction.flyovers import Basis, FlyoverModel

BASES = pd.array([basis.name for basis in Basis], dtype="str")
# An event farther in time from its flight's closest approach is not of that pass.
_SAME_PASS_S = 180
# An aircraft that made no movement here has a departure's noise if it climbs this steeply, else an arrival's.
_CLIMBING = 0.02
_HEIGHT_ERROR_M = {HeightBasis.uncorrected.value: 300.0, HeightBasis.no_elevation.value: np.inf}
_DB_PER_DECADE, _NEAREST_M = 27, 50
_BATCH_PATHS = 1500


def _passes(
    model: FlyoverModel, tracked: TrackedFlights, flight: Ints, flights: pd.DataFrame
) -> pd.DataFrame:
    """`flight` is each pass's row of `flights`. Levels are NaN where the track cannot give them."""
    passes = tracked.passes
    levels, departing = np.full((2, len(passes)), np.nan), np.zeros(len(passes), dtype=bool)
    for rows in _batches(passes, pd.factorize(flights["aircraft_type"])[0][flight]):
        tracks = tracks_of(tracked.flown, passes.path[rows])
        path, point, slant_m = passes.path[rows], passes.point[rows], passes.slant_m[rows]
        closest = tracks.along_at(path, passes.heard[rows] - slant_m / SOUND_MS)
        stretch = np.column_stack([tracks.begins[path], closest, tracks.ends[path]])
        # An aircraft that comes round again makes another event, so its track is cut halfway between the two.
        again = np.flatnonzero((np.diff(path) == 0) & (np.diff(point) == 0))
        stretch[again, 2] = stretch[again + 1, 0] = (closest[again] + closest[again + 1]) / 2
        moved, leaves = (
            flights["operation"].isin(names).to_numpy()[flight[rows]]
            for names in (["arrival", "departure"], ["departure"])
        )
        departing[rows] = np.where(moved, leaves, tracks.at(closest)[-1] > _CLIMBING)
        types = flights["aircraft_type"].array.take(flight[rows])
        asked = {"aircraft_type": types, "departing": departing[rows], "slant_m": slant_m, "place": point}
        levels[:, rows] = model.by_track(tracks, pd.DataFrame(asked), stretch)
    table = {"flight": flight, "stand": passes.point, "heard": passes.heard, "departing": departing}
    rough = np.isin(passes.height_basis, list(_HEIGHT_ERROR_M))
    # The place is beside a part of the roll that the track does not show.
    rough |= departing & ~passes.whole & (passes.speed_ms > ROLLING_MS)
    loudest = levels[1] + _lower_db(passes)
    return pd.DataFrame(table).assign(sel=levels[0], lamax=levels[1], loudest=loudest, rough=rough)


def _batches(passes: Passes, kind: Ints) -> list[Ints]:
    """The measured passes, of whole paths and few types at a time, by path, point and time."""
    rows = np.flatnonzero(passes.measured)
    of_path = np.zeros(passes.path.max(initial=0) + 1, dtype=np.int64)
    of_path[passes.path] = kind
    rows = rows[
        np.lexsort([passes.heard[rows], passes.point[rows], passes.path[rows], of_path[passes.path[rows]]])
    ]
    firsts = np.flatnonzero(np.diff(passes.path[rows], prepend=-1))
    return np.split(rows, firsts[::_BATCH_PATHS])[1:]


def _lower_db(passes: Passes) -> Floats:
    """How much louder each pass was if it was as low as a doubtful height allows."""
    error_m = pd.Series(passes.height_basis).map(_HEIGHT_ERROR_M).fillna(0).to_numpy()
    height = passes.height_m.clip(min=0)
    nearest = np.sqrt((passes.slant_m**2 - height**2).clip(min=0) + (height - error_m).clip(min=0) ** 2)
    louder: Floats = _DB_PER_DECADE * np.log10(passes.slant_m.clip(_NEAREST_M) / nearest.clip(_NEAREST_M))
    return louder


def with_types(flights: pd.DataFrame, rows: Ints, names: "pd.Series[str]") -> pd.DataFrame:
    """Missing types filled in from the `names` that tracks or events give to some `rows` of the flights."""
    said = names.set_axis(pd.Index(rows)).dropna()
    said = said[~said.index.duplicated()].reindex(flights.index)
    return flights.assign(aircraft_type=flights["aircraft_type"].fillna(said))


@dataclass(frozen=True)
class Predictions:
    """A stand is a point at one of its positions."""

    model: FlyoverModel
    flights: pd.DataFrame
    passes: pd.DataFrame
    stands: int

    @classmethod
    def of(
        cls,
        flights: pd.DataFrame,
        tracked: TrackedFlights,
        flight_of_pass: Ints,
        places: Floats,
        settings: Settings,
    ) -> "Predictions":
        flights = with_types(
            flights, flight_of_pass, tracked.aircraft["aircraft_type"].iloc[tracked.passes.path]
        )
        model = FlyoverModel(settings, places)
        return cls(model, flights, _passes(model, tracked, flight_of_pass, flights), len(places))

    @cached_property
    def expected(self) -> Expected | None:
        """None where nothing can be predicted."""
        routes, passes = self.model.by_route(self.flights), self.passes.dropna()
        if passes.empty and np.isnan(routes.loudest).all():
            return None
        low, high = routes.quietest[1, routes.kind], routes.loudest[1, routes.kind]
        cell = passes["flight"].to_numpy(), passes["stand"].to_numpy()
        low[cell] = high[cell] = np.nan
        np.fmin.at(low, cell, passes["lamax"].to_numpy())
        np.fmax.at(high, cell, passes["loudest"].to_numpy())
        tracked = np.zeros(low.shape, dtype=bool)
        tracked[cell] = True
        departing = (self.flights["operation"] == "departure").to_numpy()
        aircraft = self.model.aircraft(self.flights["aircraft_type"], departing)
        kind = 2 * (pd.factorize(aircraft["type"])[0] + 1) + departing
        return Expected(
            low, high, tracked, aircraft["stand_in"].to_numpy(), kind, numbered(self.flights, WAY)
        )

    def of_events(self, events: pd.DataFrame, noises: NoiseEvents) -> pd.DataFrame:
        """Columns for matched events. Those from `stand` to `type` are only for learning from."""
        table = self.at(events, events["movement"].to_numpy(), noises.point, noises.seconds)
        unnamed = (events["flight"].isna() | (events["source"] == "other")).to_numpy()
        reason = np.select([events["source"] == "runup", unnamed], [Basis.runup, Basis.no_flight], -1)
        table.loc[reason >= 0, ["sel", "lamax"]] = np.nan
        known = table["lamax"].notna()
        return table[["stand", "stand_in", "phase", "way", "type"]].assign(
            predicted_sel=table["sel"],
            predicted_lamax=table["lamax"],
            prediction_basis=BASES.take(np.where(reason >= 0, reason, table["basis"])),
            prediction_aircraft=table["prediction_aircraft"].where(known),
            prediction_approximate=(table["stand_in"] | table["rough"]).astype("boolean").where(known),
        )

    def unheard(self, events: pd.DataFrame, least_db: "pd.Series[float]") -> pd.DataFrame:
        """Flyovers from each stand's `least_db` up that made no event, between its first and its last."""
        loudest = self.expected.high if self.expected else np.full((len(self.flights), self.stands), np.nan)
        span = pd.Series(epoch_seconds(events["corrected_time"])).groupby(events["stand"].to_numpy())
        since, until, least = (
            values.reindex(range(self.stands)).to_numpy() for values in (span.min(), span.max(), least_db)
        )
        seconds, passes = (
            epoch_seconds(self.flights["time"])[:, None].repeat(self.stands, axis=1),
            self.passes,
        )
        seconds[passes["flight"], passes["stand"]] = passes["heard"]
        silent: Mask = (loudest >= least) & (seconds >= since) & (seconds <= until)
        named = events.loc[events["movement"] >= 0, ["movement", "stand"]]
        silent[named["movement"], named["stand"]] = False
        flight, stand = np.nonzero(silent)
        return self.at(self.flights, flight, stand, seconds[silent], rows=flight).dropna(subset="lamax")

    def at(
        self, flights: pd.DataFrame, flight: Ints, stand: Ints, seconds: Floats, rows: Ints | None = None
    ) -> pd.DataFrame:
        """Flyovers by their row of our flights, or -1, and their `rows` of a table that describes them."""
        rows = np.arange(len(flights)) if rows is None else rows
        routes = self.model.by_route(flights)
        kind, found = routes.kind[rows], self._passes_at(flight, stand, seconds)
        tracked = found["lamax"].notna().to_numpy()
        sel, lamax = np.where(tracked, found[["sel", "lamax"]].to_numpy().T, routes.levels[:, kind, stand])
        basis = np.where(tracked, Basis.track, routes.basis[kind, stand])
        departing = np.where(
            tracked, found["departing"] == 1, (flights["operation"] == "departure").to_numpy()[rows]
        )
        types = pd.Series(flights["aircraft_type"].array.take(rows))
        passing = found["flight"].notna().to_numpy()
        types[passing] = self.flights["aircraft_type"].array.take(flight[passing])
        placed = passing | ~np.isnan(routes.loudest[1, kind, stand])
        aircraft = self.model.aircraft(types[placed], departing[placed])
        aircraft = aircraft.reindex(types.index)
        basis[passing & aircraft["prediction_aircraft"].isna()] = Basis.no_aircraft_data
        way = np.full(len(rows), -1) if (tracked | np.isnan(lamax)).all() else numbered(flights, WAY)[rows]
        return aircraft.assign(
            stand_in=aircraft["stand_in"] == 1,
            stand=stand,
            sel=sel,
            lamax=lamax,
            basis=basis,
            phase=departing * 1,
            way=np.where(tracked, -1, way),
            rough=tracked & (found["rough"] == 1),
        ).set_axis(flights.index[rows])

    def _passes_at(self, flight: Ints, stand: Ints, seconds: Floats) -> pd.DataFrame:
        """Each flyover's pass; all NaN where it has none."""
        if self.passes.empty:
            return pd.DataFrame(
                np.broadcast_to(np.nan, (len(flight), self.passes.shape[1])),
                columns=self.passes.columns,
                copy=False,
            )
        cell = self.passes["flight"] * self.stands + self.passes["stand"]
        known = pd.DataFrame({"cell": cell, "heard": self.passes["heard"], "row": np.arange(len(cell))})
        asked = pd.DataFrame({"cell": flight * self.stands + stand, "heard": seconds})
        asked = asked[asked["cell"].isin(cell)].sort_values("heard")
        row = np.full(len(flight), -1)
        found = pd.merge_asof(
            asked,
            known.sort_values("heard"),
            on="heard",
            by="cell",
            direction="nearest",
            tolerance=_SAME_PASS_S,
        )
        row[asked.index] = found["row"].fillna(-1)
        return self.passes.astype(float).reindex(row).reset_index(drop=True)
