"""A month's figures, taken from one state of the archive."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from aeronoise.office.complaints import statistics
from aeronoise.office.documents import tables
from aeronoise.office.documents.rule_tables import rule_figures
from aeronoise.office.zones.comparing import compare
from aeronoise.office.zones.predicting import predict
from aeronoise.results.predictions import PredictedLevels
from aeronoise.results.queries import Results
from noisecore.geometry import airport_plane
from noisecore.periods import Month
from processing.compliance.verdicts import verdicts
from processing.prediction.maps.mapping import ZoneMap
from processing.statistics import intervals, overview, places, profiles, quality, rankings
from processing.zones.comparison import Comparison
from reports.bulletin.figures import Figures
from reports.bulletin.places import Atlas, map_svg, zone_notes
from reports.wording import Wording

# The month before, and the same month a year before.
COMPARED_WITH = (-1, -12)

_EVENT_COLUMNS = [
    *(*quality.ACCOUNT_COLUMNS, "corrected_time", "period", "lamax", "confirmed", "excluded", "matched_by"),
    *("flight", "operation", "designator", "known_type", "airline", "override_reason", "predicted_lamax"),
]
_ZONE_COLUMNS = [
    *("point", "first", "last", "period", "measured_zone", "predicted_zone", "worse", "measured_laeq"),
    *("predicted_laeq", "measured_lamax", "predicted_lamax", "basis", "low_coverage", "provisional"),
]
_CHECK_COLUMNS = [
    *(
        "point",
        "first",
        "period",
        "noise_model",
        "usual_zone",
        "zone_verdict",
        "laeq_difference",
        "laeq_margin",
    ),
    *("usual_type", "usual_lamax", "predicted_usual", "usual_difference", "lamax_margin"),
]
_HOUR_COLUMNS = [
    *("point", "hour", "period", "energy", "low_energy", "measured_s", "total_energy", "total_s", "events"),
]
_TREND_COLUMNS = {
    **dict.fromkeys(("month", "point", "period"), "str"),
    **dict.fromkeys(("laeq", "laeq_before", "change"), "float"),
    "notes": "str",
    "doubts": "int64",
}


@dataclass(frozen=True)
class BulletinData:
    """`results` are frozen. Each part is worked out when it is first wanted.

    A revision with no `zone_checks` called a zone worse by its loudest event, and is rebuilt `by_loudest`.
    """

    results: Results
    month: Month
    last: date
    by_loudest: bool = False

    @cached_property
    def figures(self) -> Figures:
        results, settings, span = self.results, self.results.settings, (self.month.first, self.last)
        events = tables.by_the_right_clock(results.events(*span, columns=_EVENT_COLUMNS))
        account, sums, found = (
            results.account(*span),
            results.periods(*span),
            tables.exceedances(results, *span),
        )
        overall = tables.levels(results, account, *span, None, "all")
        counted, movements = events[events["counted"]], results.movements(*span)
        named = quality.without_doubtful_names(counted)
        loud = found[(found["status"] == "violation") & (found["kind"] == "lamax")]
        share = overall["point"].map(profiles.aircraft_share(sums)).where(overall["period"] == "24h")
        trends, earlier = _against_earlier_months(results, self.month, account)
        checks = results.records("calibrations", *span).sort_values(["time", "point"], ignore_index=True)
        unknown = counted.loc[~counted["known_type"], "designator"].rename("aircraft_type")
        findings = results.findings(*span).rename(columns={"kind": "finding", "value": "amount"})
        return Figures(
            month=self.month,
            last=self.last,
            points=places.points_and_limits(settings, overall["point"].unique(), *span),
            sound_cards=places.sound_card_points(sums),
            aircraft_limits=places.aircraft_limits(settings, *span),
            verdicts=tables.with_ranges(verdicts(account, found, settings)),
            trends=trends,
            earlier=earlier,
            monthly=overall.assign(aircraft_share=share.astype(float)),
            weekly=tables.levels(results, account, *span, None, "week"),
            daily=tables.levels(results, account, *span, None, "day"),
            exceedances=found,
            **_rankings(rankings.with_energies(named), loud),
            rules=rule_figures(results, *span),
            distribution=profiles.distribution(counted),
            hourly=profiles.hourly_profile(results.derived.table("hours", *span, columns=_HOUR_COLUMNS)),
            runways=profiles.runway_use(movements),
            runups=profiles.runups(movements),
            **self._zone_tables(),
            flyover_errors=self._flyover_errors(events),
            complaints=_complaints(results, self.month),
            accounts=quality.event_accounts(events),
            decisions=_decisions(events),
            outages=tables.outages(results, *span),
            gaps=tables.gaps(results, *span),
            flight_data=_flight_data(results, *span),
            open_doubts=tables.open_doubts(results, *span),
            calibrations=quality.judged_checks(checks, settings.validity),
            findings=findings[["time", "end", "point", "finding", "amount"]],
            unknown_types=unknown.groupby(unknown).size().rename("events").reset_index(),
        )

    def atlas(self, t: Wording) -> Atlas:
        settings, zone_map = self.results.settings, self._zone_map
        has_places = zone_map or airport_plane(settings)
        return Atlas(
            map_svg(settings, zone_map, self.last, t) if has_places else None,
            zone_notes(self._zones.notes, zone_map.notes if zone_map else [], t),
        )

    def _zone_tables(self) -> dict[str, pd.DataFrame]:
        table = self._zones.table
        if self.by_loudest:
            # The zones' letters are in alphabetical order, and a missing one compares as false.
            return {
                "zones": table.assign(worse=table["measured_zone"] > table["predicted_zone"])[_ZONE_COLUMNS]
            }
        found = {"zones": table[_ZONE_COLUMNS]}
        if table["predicted_zone"].notna().any():
            checks = table.rename(columns={"model": "noise_model", "verdict": "zone_verdict"})
            found["zone_checks"] = checks[_CHECK_COLUMNS]
        return found

    def _flyover_errors(self, events: pd.DataFrame) -> pd.DataFrame | None:
        if self.by_loudest or events["predicted_lamax"].isna().all():
            return None
        errors = PredictedLevels(self.results, self.month.first, self.last).errors()
        return errors.rename(columns={"events": "compared"}) if len(errors) else None

    @cached_property
    def _zones(self) -> Comparison:
        return compare(self.results, self.month.first, self.last)

    @cached_property
    def _zone_map(self) -> ZoneMap | None:
        return predict(self.results, self.month.first, self.last).zone_map()


def _rankings(events: pd.DataFrame, violations: pd.DataFrame) -> dict[str, pd.DataFrame]:
    kind = ["designator", "operation"]
    # A level that may be another flight's must not count for or against anyone.
    sure = events[events["confirmed"]]
    place, alike = ["point", "operation"], ["point", "operation", "designator"]
    comparisons = rankings.against_peers(sure, "airline", alike)
    of_types = rankings.against_peers(sure, "designator", place)
    among_types, offenders = rankings.like_for_like(of_types, kind), rankings.offenders(violations, events)
    return {
        "offenders": offenders,
        # Tables of their own, so that the others keep the checksums that issued bulletins hold.
        "airline_intervals": intervals.mean_intervals(events, ["airline"])
        .merge(intervals.difference_intervals(sure, comparisons, "airline", alike, ["airline"]), "left")
        .merge(intervals.rate_intervals(offenders, events), "left"),
        "type_intervals": intervals.difference_intervals(sure, of_types, "designator", place, kind),
        "operations": rankings.ranking(events, ["operation"]),
        "types": rankings.ranking(events, kind).merge(
            among_types[[*kind, "difference"]], how="left", on=kind
        ),
        "airlines": rankings.ranking(events, ["airline"]),
        "types_by_point": rankings.ranking(events, kind, within=("point",)),
        "airlines_by_point": rankings.ranking(events, ["airline"], within=("point",)),
        "airline_operations": rankings.ranking(events, ["airline", "operation"], within=("point",)),
        "like_for_like": rankings.like_for_like(comparisons, ["airline"]),
        "comparisons": comparisons,
    }


def _against_earlier_months(
    results: Results, month: Month, account: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each point's change of level, and each earlier month's count of violations."""
    trends = [pd.DataFrame(columns=list(_TREND_COLUMNS)).astype(_TREND_COLUMNS)]
    totals = []
    for other in map(month.shifted, COMPARED_WITH):
        span, violations, coverage = (other.first, other.last), np.nan, 0.0
        if results.derived.months(*span) and (before := results.account(*span))["coverage"].any():
            trends.append(overview.changes(account, before).assign(month=str(other)))
            violations = (results.exceedances(*span)["status"] == "violation").sum()
            coverage = before["measured_s"].sum() / before["length_s"].sum()
        totals.append({"month": str(other), "violations": violations, "coverage": coverage})
    return pd.concat(trends, ignore_index=True), pd.DataFrame(totals).astype({"violations": "Int64"})


def _flight_data(results: Results, first: date, last: date) -> pd.DataFrame:
    """A row for every date, unless nothing at all was recorded."""
    found = results.flight_data(first, last).rename(columns={"status": "flight_data"})
    if found.empty:
        return found
    dates = pd.DataFrame({"date": pd.date_range(first, last, unit="us")})
    counts = ("movements", "tracked_flights")
    table = dates.merge(found, how="left").fillna({"flight_data": "none", **dict.fromkeys(counts, 0)})
    return table.astype(dict.fromkeys(counts, int))


def _complaints(results: Results, month: Month) -> pd.DataFrame:
    counts = statistics(results, month)
    # Only where a place is known, so that issued bulletins keep their checksums.
    places = {"places": counts.places, "placed": counts.total - counts.place_unknown} if counts.places else {}
    tallies = {
        "all": {"complaints": counts.total, "complainants": counts.complainants, **places},
        "verdict": counts.by_verdict,
        "period": counts.by_period,
        "point": counts.by_point,
    }
    rows = [(by, key, count) for by, tally in tallies.items() for key, count in tally.items() if counts.total]
    return pd.DataFrame(rows, columns=["by", "key", "complaints"])


def _decisions(events: pd.DataFrame) -> pd.DataFrame:
    decided = events[events["excluded"] | (events["matched_by"] == "operator")]
    return decided[["time", "point", "lamax", "flight"]].assign(
        action=decided["excluded"].map({True: "exclude", False: "reassign"}).astype("str"),
        reason=decided["override_reason"],
    )
