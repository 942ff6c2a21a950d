"""The protocol and the act of a point's measurements."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from aeronoise.office.documents import tables
from aeronoise.office.documents.output import Written, rendered
from aeronoise.office.files import write_files
from aeronoise.results.queries import Results
from noisecore import decibels
from noisecore.errors import AeronoiseError
from noisecore.language import ENGLISH, msg, msg_in
from noisecore.settings import Settings
from noisecore.settings.points import Point
from processing.levels.account import over
from processing.statistics import places, quality, rankings
from reports.parts.methods import method_notes
from reports.parts.sheets import workbook
from reports.protocol.conclusion import reservations
from reports.protocol.documents import act, protocol, protocol_title
from reports.protocol.measurements import Measurements
from reports.render.file_names import distinct_names
from reports.wording import Wording

_LISTED = [
    *("time", "date", "period", "lamax", "exposure", "method", "duration", "background", "counted", "source"),
    *("flight", "airline", "aircraft_type", "operation", "runway", "confidence", *tables.WEATHER, "flags"),
    *("unchecked", "stored_time", "doubts"),
]
_READ = [
    *(name for name in _LISTED if name != "stored_time"),
    *("corrected_time", "point", "designator", "unchecked_conditions"),
]
_CONDITIONS = ["background", "wind_ms", "temperature_c", "humidity"]


def write_protocols(
    results: Results,
    points: Sequence[str],
    first: date | None,
    last: date | None,
    folder: Path,
    languages: Sequence[str] | None = None,
    purpose: str = "",
) -> Written:
    """An open end of the range is the point's first or last measured date."""
    results, settings = results.whole(), results.settings
    # Every point is checked before anything is written.
    measured = {
        name: _measurements(results, point, first, last) for point, name in distinct_names(points).items()
    }
    written = Written([], [])
    for name, measurements in measured.items():
        for lang in dict.fromkeys(languages or settings.documents.languages):
            t = Wording.of(settings, lang)
            data = replace(measurements, places=t.places(measurements.places))
            of_protocol, of_act = (
                f"{settings.airport.icao}-{kind}-{name}-{data.first}-{data.last}-{lang}"
                for kind in ("protocol", "act")
            )
            files = rendered(protocol(data, settings, t), of_protocol)
            files[f"{of_protocol}.xlsx"] = _workbook(data, settings, t)
            files |= rendered(act(data, purpose, settings, t), of_act)
            written.paths.extend(write_files(folder, files))
        if blanks := _blanks(measurements.point, settings):
            written.remarks.append(
                msg(
                    "Left blank for {point}; fill in by hand, or set: {keys}.",
                    point=measurements.point.id,
                    keys=", ".join(blanks),
                )
            )
    return written


def _measurements(results: Results, point: str, first: date | None, last: date | None) -> Measurements:
    settings, sums = results.settings, results.periods(first, last, [point])
    dates = sums.loc[sums["measured_s"] > 0, "date"]
    if dates.empty:
        others = ", ".join(results.periods(first, last)["point"].unique()) or msg_in("list", "none")
        raise AeronoiseError(
            msg(
                'point "{point}" has no measurements on those dates; the points that do: {others}',
                point=point,
                others=others,
            )
        )
    first, last = first or dates.min().date(), min(last or dates.max().date(), tables.today(results))
    span = (first, last, [point])
    events, account = tables.by_the_right_clock(results.events(*span, columns=_READ)), results.account(*span)
    counted, totals = events[events["counted"]], over(account, ["period"])
    totals = totals[["period", "length_s", "measured_s", "averaging_s", "presumed_s", "silent_s"]].assign(
        exposure=decibels.level(totals["energy"]), time_db=decibels.level(totals["averaging_s"])
    )
    return Measurements(
        point=settings.point(point) or Point.model_construct(id=point),
        first=first,
        last=last,
        places=places.points_and_limits(settings, [point], first, last),
        aircraft_limits=places.aircraft_limits(settings, first, last),
        verdicts=tables.with_ranges(results.verdicts(*span)),
        daily=tables.levels(results, account, *span, "day"),
        sums=totals.merge(tables.levels(results, account, *span, "all"), on="period"),
        conditions=counted[_CONDITIONS].describe().loc[["count", "min", "50%", "max"]],
        types=rankings.ranking(
            rankings.with_energies(quality.without_doubtful_names(counted)), ["designator", "operation"]
        ),
        events=events[_LISTED],
        exceedances=tables.exceedances(results, *span),
        accounts=quality.event_accounts(events),
        calibrations=quality.judged_checks(results.records("calibrations", *span), settings.validity),
        outages=tables.outages(results, *span),
        gaps=tables.gaps(results, *span),
        sound_card=bool(places.sound_card_points(sums)),
    )


def _workbook(data: Measurements, settings: Settings, t: Wording) -> bytes:
    names = (
        "verdicts",
        "daily",
        "events",
        "exceedances",
        "types",
        "aircraft_limits",
        "calibrations",
        "outages",
        "gaps",
        "accounts",
    )
    about = [(t(msg_in("line of a workbook", "Note")), note) for note in reservations(data, t)]
    about += [
        (t(msg_in("line of a workbook", "Method")), note) for note in method_notes(data.accounts, settings, t)
    ]
    return workbook(
        protocol_title(data, t), about, {name: getattr(data, name) for name in names}, settings, t
    )


def _blanks(point: Point, settings: Settings) -> list[str]:
    of_point = ("surface", "microphone_height_m", "instrument", "certificate")
    of_office = ("organisation", "author", "approver", "operating_mode", "acoustic_passport")
    return [
        *(f"points.{key}" for key in of_point if getattr(point, key) is None),
        *(f"documents.{key}" for key in of_office if not getattr(settings.documents, key)(ENGLISH)),
    ]
