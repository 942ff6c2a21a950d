"""Naming the flight behind each noise event."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.periods import Calendar, epoch_seconds
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from processing.correlation.arrays import best_of, pairs_within
from processing.correlation.decisions import apply_decisions
from processing.correlation.findings import findings_table
from processing.correlation.flights import link
from processing.correlation.verdicts import Reason, Verdicts, described


@dataclass(frozen=True)
class Correlated:
    events: pd.DataFrame
    movements: pd.DataFrame
    learnt: pd.DataFrame
    findings: pd.DataFrame


def correlate(
    events: pd.DataFrame,
    movements: pd.DataFrame,
    tracks: pd.DataFrame,
    overrides: pd.DataFrame,
    settings: Settings,
) -> Correlated:
    index = events.index
    verdicts = Verdicts(len(events))
    verdicts.reason[events["flight"].notna().to_numpy()] = Reason.sender
    events, findings = apply_decisions(
        events.reset_index(drop=True), conform(KINDS["overrides"], overrides), verdicts
    )
    flights = conform(KINDS["movements"], movements).sort_values("time", ignore_index=True)
    seconds, times = epoch_seconds(events["time"]), epoch_seconds(flights["time"])
    verdicts.flight = link(events["flight"], events["operation"], seconds, flights)
    event, flight = pairs_within(seconds - 300, seconds + 300, times)
    usual = np.where(flights["operation"] == "arrival", -70.0, 70.0)
    score = np.exp(-0.5 * ((seconds[event] - times[flight] - usual[flight]) / 60) ** 2)
    best = best_of(event, score, len(events))
    rows = np.flatnonzero((best >= 0) & verdicts.open)
    verdicts.reason[rows], verdicts.flight[rows] = Reason.log, flight[best[rows]]
    verdicts.confidence[rows] = score[best[rows]] / (np.bincount(event, score)[rows] + 0.01)
    verdicts.delay_s[rows] = seconds[rows] - times[flight[best[rows]]]
    calendar = Calendar.of(settings)
    known = calendar.label(events["time"])["date"].isin(calendar.label(flights["time"])["date"])
    verdicts.reason[verdicts.open & ~known.to_numpy()] = Reason.no_data
    table = described(events, verdicts, flights).set_axis(index)
    learnt = table[table["delay_s"].notna()].groupby(
        ["point", "operation", "runway", "route", "aircraft_type"], dropna=False, as_index=False
    ).agg(events=("lamax", "size"), delay_s=("delay_s", "median"), spread_s=("delay_s", "std"), lamax=("lamax", "median"), lamax_spread=("lamax", "std"))
    return Correlated(table, flights.assign(derived=False), learnt, findings_table(findings))
