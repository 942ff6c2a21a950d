"""What the bulletin and the notices take from the crossings."""

from datetime import date

import pandas as pd

from aeronoise.results.crossings import crossings
from aeronoise.results.queries import Results
from noisecore.archive.files import to_frame
from processing.flights.rules.outcomes import BREACHES, Status
from processing.month.declared.crossings import CROSSINGS
from processing.statistics.rule_shares import airline_shares, kept_shares
from reports.bulletin.flight_rules import RuleFigures

_BREACH_COLUMNS = [
    *("time", "gate", "rule", "flight", "airline", "aircraft_type", "operation", "runway", "route"),
    *("rule_status", "rule_reason", "height_m", "offset_m", "limit_m", "height_basis", "lat", "lon"),
]


def rule_figures(results: Results, first: date, last: date) -> RuleFigures | None:
    if not results.settings.flight_rules:
        return None
    rows = crossings(results, first, last)
    unknown = rows["reason_code"][rows["status"] == Status.unknown].rename("rule_reason")
    return RuleFigures(
        rule_shares=kept_shares(rows, ["rule", "gate"]),
        airline_shares=airline_shares(rows),
        breaches=_breaches(rows),
        rule_doubts=unknown.value_counts().sort_index().rename("cases").reset_index(),
        tracked_dates=rows["date"][rows["lat"].notna()].nunique(),
    )


def notified_breaches(results: Results, first: date, last: date) -> pd.DataFrame:
    names = [rule.name for rule in results.settings.flight_rules if rule.notify]
    return _breaches(
        crossings(results, first, last, names) if names else to_frame(CROSSINGS.schema.empty_table())
    )


def _breaches(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["status"].isin(BREACHES)].reset_index(drop=True)
    return rows.rename(columns={"status": "rule_status", "reason_code": "rule_reason"})[_BREACH_COLUMNS]
