"""A point's figures for its protocol."""

from datetime import date

from aeronoise.office.documents import tables
from aeronoise.results.queries import Results
from noisecore import decibels
from noisecore.errors import AeronoiseError
from noisecore.language import msg, msg_in
from noisecore.settings.points import Point
from processing.levels.account import over
from processing.statistics import places, quality, rankings
from reports.protocol.measurements import Measurements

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


def measurements_of(results: Results, point: str, first: date | None, last: date | None) -> Measurements:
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
