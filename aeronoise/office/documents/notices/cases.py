"""What an airline's notice is made of, and its files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from aeronoise.office.documents import tables
from aeronoise.office.documents.notices.entries import Entry, entries_of
from aeronoise.office.documents.output import rendered
from aeronoise.office.documents.record import table_digests
from aeronoise.office.documents.rule_tables import notified_breaches
from aeronoise.results.flyovers import flyovers
from aeronoise.results.queries import Results
from aeronoise.results.time_histories import histories_around
from noisecore.language import msg_in
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.flights.tracks.approach import Flyover
from processing.levels.time_history import TimeHistory
from processing.statistics.places import points_and_limits, sound_card_points
from processing.statistics.rankings import flight_count
from reports.notice.breaches import breach_grounds
from reports.notice.histories import DRAWN
from reports.notice.letter import Case, grounds, notice, reservations, subject
from reports.notice.marks import Reference, as_draft, draft_mark
from reports.notice.tracks import TRACKS_DRAWN
from reports.parts.sheets import workbook
from reports.wording import Wording

_MORE_EVIDENCE = [
    *("matched_by", "movement_time", "slant_m", "height_m", "height_basis", "background", "duration"),
    *("exposure", "unchecked_conditions"),
]


def month_rows(results: Results, month: Month, last: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every airline's confirmed violations of L_Amax, and its breaches of the flight rules."""
    found = tables.exceedances(results, month.first, last)
    violations = found[(found["status"] == "violation") & (found["kind"] == "lamax")]
    loud = pc.field("lamax") >= min(violations["value"], default=float("inf"))
    events = results.derived.table(
        "events", month.first, last, columns=["point", "time", "lamax", *_MORE_EVIDENCE], where=loud
    )
    rows = violations.drop(columns=["status", "reason_codes", "laeq_low", "laeq_high"]).merge(
        tables.by_the_right_clock(events.drop(columns="lamax")), on=["point", "stored_time"], how="left"
    )
    return rows.sort_values(["time", "point"], ignore_index=True), notified_breaches(
        results, month.first, last
    )


def chosen(
    loud: pd.DataFrame, breaches: pd.DataFrame, wanted: Sequence[bool]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`wanted` goes with `entries_of` these rows."""
    mask = np.array(wanted, dtype=bool)
    return loud[mask[: len(loud)]], breaches[mask[len(loud) :]]


def cases(
    results: Results, month: Month, last: date, loud: pd.DataFrame, breaches: pd.DataFrame
) -> Iterator[Case]:
    """One for each airline, and last for the rows that have none."""
    checked = frozenset(results.records("calibrations", month.first, last)["point"])
    points = points_and_limits(results.settings, sorted(loud["point"].unique()), month.first, last)
    cards = sound_card_points(results.periods(month.first, last))
    histories, tracks = _histories(results, loud), _tracks(results, loud)
    for airline in (*sorted({*loud["airline"].dropna(), *breaches["airline"].dropna()}), None):
        rows, broken = (
            each[each["airline"] == airline if airline else each["airline"].isna()]
            for each in (loud, breaches)
        )
        if rows.empty and broken.empty:
            continue
        own, numbers = set(rows["point"]), np.arange(len(rows) + len(broken)) + 1
        yield Case(
            airline,
            month,
            last,
            rows.assign(entry=numbers[: len(rows)]),
            flight_count(rows),
            points[points["point"].isin(own)],
            checked & own,
            [histories[row] for row in rows.index if row in histories],
            cards & own,
            broken.assign(entry=numbers[len(rows) :]) if len(broken) else None,
            [tracks[row] for row in rows.index if row in tracks],
        )


def case_entries(case: Case) -> list[Entry]:
    return entries_of(case.violations, case.breaches)


def case_digests(case: Case) -> dict[str, str]:
    levels = [each.level for each in case.histories if each]
    heights = [flyover.track.positions[["lat", "lon", "height_m"]] for _, flyover in case.tracks]
    return table_digests(
        {
            "violations": case.violations,
            "breaches": pd.DataFrame() if case.breaches is None else case.breaches,
            "points": case.points,
            "calibrations": pd.DataFrame({"point": sorted(case.checked)}),
            "sound_cards": pd.DataFrame({"point": sorted(case.sound_cards)}),
            "histories": pd.DataFrame({"level": np.concatenate([[], *levels])}),
            "tracks": pd.concat(heights) if heights else pd.DataFrame(),
        }
    )


def case_files(
    case: Case, reference: Reference, stem: str, settings: Settings, lang: str, draft: bool
) -> dict[str, bytes]:
    t = Wording.of(settings, lang)
    case = replace(case, points=t.places(case.points))
    sheets = {"violations": case.violations} | ({} if case.breaches is None else {"breaches": case.breaches})
    if len(case.violations) or case.breaches is None:
        notes = [*reservations(case, settings, t), *grounds(case, settings, t)]
    else:
        notes = breach_grounds(case.breaches, settings, t)
    about = [(t("Airline"), t.airline(case.airline))]
    about += [(t(msg_in("of a document", "Number")), reference.number)] * bool(reference.number)
    about += [(t(msg_in("line of a workbook", "Note")), note) for note in notes]
    book = workbook(subject(case, t), about, sheets, settings, t, draft_mark(t) if draft else "")
    document = notice(case, reference, settings, t)
    files = rendered(as_draft(document, t) if draft else document, f"{stem}-{lang}")
    return files | {f"{stem}-{lang}.xlsx": book}


def _histories(results: Results, loud: pd.DataFrame) -> dict[int, TimeHistory | None]:
    """Those of each airline's largest violations, by their rows."""
    ranked = loud.sort_values("excess", ascending=False, kind="stable")
    drawn = ranked.groupby("airline", dropna=False).head(DRAWN)
    events = drawn.rename(columns={"time": "corrected_time", "stored_time": "time", "value": "lamax"})
    return dict(zip(drawn.index, histories_around(results, events.to_dict("records")), strict=True))


def _tracks(results: Results, loud: pd.DataFrame) -> dict[int, tuple[str, Flyover]]:
    """Those of each airline's largest violations that were matched to a track, by their rows."""
    ranked = loud[loud["slant_m"].notna()].sort_values("excess", ascending=False, kind="stable")
    drawn = ranked.groupby("airline", dropna=False).head(TRACKS_DRAWN).sort_index()
    found = flyovers(results, drawn.rename(columns={"time": "corrected_time"}).to_dict("records"))
    rows = zip(drawn.index, drawn["point"], found, strict=True)
    return {row: (point, flyover) for row, point, flyover in rows if flyover and flyover.approach}
