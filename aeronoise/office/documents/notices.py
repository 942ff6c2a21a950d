"""A month's notices to the airlines."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow.compute as pc

from aeronoise.office.clips import hold_for_notices
from aeronoise.office.documents import tables
from aeronoise.office.documents.breach_notices import breach_remarks, write_breach_notices
from aeronoise.office.documents.output import Written, rendered, review_remark
from aeronoise.office.documents.rule_tables import notified_breaches
from aeronoise.office.files import write_files
from aeronoise.results.flyovers import flyovers
from aeronoise.results.queries import Results
from aeronoise.results.time_histories import histories_around
from noisecore.language import ENGLISH, msg, msg_in
from noisecore.periods import Month
from processing.doubts import Doubt, has
from processing.flights.tracks.approach import Flyover
from processing.levels.time_history import TimeHistory
from processing.statistics.places import points_and_limits, sound_card_points
from processing.statistics.rankings import flight_count
from reports.notice.histories import DRAWN
from reports.notice.letter import Case, grounds, notice, reservations, subject
from reports.notice.tracks import TRACKS_DRAWN
from reports.parts.sheets import workbook
from reports.render.file_names import distinct_names
from reports.wording import Wording

_MORE_EVIDENCE = [
    "matched_by",
    "movement_time",
    "slant_m",
    "height_m",
    "height_basis",
    "background",
    "duration",
    "exposure",
    "unchecked_conditions",
]


def write_notices(
    results: Results,
    month: Month,
    folder: Path,
    languages: Sequence[str] | None = None,
    remarks_lang: str = ENGLISH,
) -> Written:
    """A letter and a workbook for each airline, and a list of the violations that have no airline.

    The remarks are Messages, with their numbers written for a reader of `remarks_lang`.
    """
    results, settings = results.whole(), results.settings
    last, day = tables.reported_until(results, month), tables.today(results)
    found = tables.exceedances(results, month.first, last)
    confirmed = found[found["status"] == "violation"]
    loud = _with_evidence(results, confirmed[confirmed["kind"] == "lamax"], month.first, last)
    checked = frozenset(results.records("calibrations", month.first, last)["point"])
    points = points_and_limits(settings, sorted(loud["point"].unique()), month.first, last)
    cards = sound_card_points(results.periods(month.first, last))
    breaches, prefix = notified_breaches(results, month.first, last), settings.airport.icao
    names = distinct_names([*loud["airline"].dropna(), *filter(None, breaches)])
    stems: dict[str | None, str] = {code: f"{prefix}-notice-{month}-{name}" for code, name in names.items()}
    stems[None], without_noise = f"{prefix}-no-airline-{month}", dict(breaches)
    histories, tracks = _histories(results, loud), _tracks(results, loud)
    hold_for_notices(results, month, loud)
    paths: list[Path] = []
    for key, rows in loud.groupby("airline", dropna=False):
        airline = key if isinstance(key, str) else None
        places = points[points["point"].isin(rows["point"])]
        stem, broken = stems[airline], without_noise.pop(airline, None)
        sheets = {"violations": rows} | ({} if broken is None else {"breaches": broken})
        drawn = [histories[index] for index in rows.index if index in histories]
        for lang in dict.fromkeys(languages or settings.documents.languages):
            t = Wording.of(settings, lang)
            case = Case(
                airline, month, last, rows, flight_count(rows), t.places(places), checked, drawn, cards
            )
            case = replace(case, breaches=broken, tracks=[tracks[row] for row in rows.index if row in tracks])
            about = [(t("Airline"), t.airline(airline))]
            notes = [*reservations(case, settings, t), *grounds(case, settings, t)]
            about += [(t(msg_in("line of a workbook", "Note")), note) for note in notes]
            book = workbook(subject(case, t), about, sheets, settings, t)
            files = rendered(notice(case, day, settings, t), f"{stem}-{lang}")
            paths += write_files(folder, files | {f"{stem}-{lang}.xlsx": book})
    paths += write_breach_notices(results, month, without_noise, stems, folder, languages)
    if results.periods(month.first, last)["measured_s"].any():
        remarks = [
            *_remarks(found, loud, month, last, written=bool(paths)),
            review_remark(tables.open_doubts(results, month.first, last), Wording(remarks_lang)),
        ]
    else:
        remarks = [msg("There are no measurements for {month}, so no notice was written.", month=month)]
        remarks *= not paths
    return Written(
        paths, remarks + breach_remarks(breaches) + _leftovers(folder, f"{prefix}-*-{month}-*", paths)
    )


def _with_evidence(results: Results, violations: pd.DataFrame, first: date, last: date) -> pd.DataFrame:
    loud = pc.field("lamax") >= min(violations["value"], default=float("inf"))
    events = results.derived.table(
        "events", first, last, columns=["point", "time", "lamax", *_MORE_EVIDENCE], where=loud
    )
    rows = violations.drop(columns=["status", "reason_codes", "laeq_low", "laeq_high"])
    evidence = tables.by_the_right_clock(events.drop(columns="lamax"))
    return rows.merge(evidence, on=["point", "stored_time"], how="left").sort_values(
        ["time", "point"], ignore_index=True
    )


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


def _remarks(found: pd.DataFrame, loud: pd.DataFrame, month: Month, last: date, written: bool) -> list[str]:
    named, statuses = loud["airline"].notna(), found["status"].value_counts()
    of_laeq = ((found["status"] == "violation") & (found["kind"] == "laeq")).sum()
    expired = ", ".join(found.loc[has(found["doubts"], Doubt.certificate), "point"].unique())
    lines = [
        (
            not written,
            msg("No flight has a confirmed violation in {month}, so no notice was written.", month=month),
        ),
        (
            named.any(),
            msg(
                "Airlines notified: {airlines}. Violations: {violations}.",
                airlines=loud["airline"].nunique(),
                violations=named.sum(),
            ),
        ),
        (
            (~named).any(),
            msg(
                "Violations with no known airline, listed in the no-airline files: {count}.",
                count=(~named).sum(),
            ),
        ),
        (
            of_laeq,
            msg(
                "Violations of L_Aeq, which belong to no single airline and are left out: {count}.",
                count=of_laeq,
            ),
        ),
        (
            "unconfirmed" in statuses,
            msg("Unconfirmed exceedances, left out: {count}.", count=statuses.get("unconfirmed")),
        ),
        (
            expired,
            msg(
                "Exceedances are unconfirmed because the meter's certificate had run out at {points}.",
                points=expired,
            ),
        ),
        (last < month.last, msg("The month has not ended, so the notices stop at {last}.", last=last)),
    ]
    return [line for applies, line in lines if applies]


def _leftovers(folder: Path, pattern: str, written: list[Path]) -> list[str]:
    """An airline may have been cleared since the last run, and its old letter must not go out."""
    current = {_without_language(path) for path in written}
    ours = (path for path in folder.glob(pattern) if "-notice-" in path.name or "-no-airline-" in path.name)
    stale = sorted(path.name for path in ours if _without_language(path) not in current)
    warning = msg(
        "Do not send these earlier files in {folder}, which no longer hold: {files}",
        folder=folder,
        files=", ".join(stale),
    )
    return [warning] if stale else []


def _without_language(path: Path) -> str:
    return path.stem.rpartition("-")[0]
