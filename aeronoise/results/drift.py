"""Drifts from prediction. They outlast what one month is built from, so they are found when asked for."""

from datetime import date

import pandas as pd

from aeronoise.results.derived import DerivedTables, Points
from noisecore.periods import Calendar, Month
from processing.correlation.common.findings import findings_table
from processing.levels.residuals.drift import MONTHS_BEFORE, drifts

_ERRORS = "prediction_errors"


def with_drifts(
    findings: pd.DataFrame,
    tables: DerivedTables,
    first: date | None,
    last: date | None,
    points: Points,
    build: bool,
) -> pd.DataFrame:
    """`findings` are the stored ones of the range's months."""
    tables, calendar, found = tables.around_failures(first or date.min), Calendar.of(tables.settings), []
    errors: dict[Month, pd.DataFrame] = {}

    def of_month(month: Month) -> pd.DataFrame:
        if month not in errors:
            errors[month] = tables.table(_ERRORS, month.first, month.last)
        return errors[month]

    steps = findings[findings["kind"] == "sensitivity_step"]
    for month in tables.months(first, last):
        # Only another point can tell a point's drift from the season's.
        if of_month(month)["point"].nunique() > 1 and (
            build or not tables.pending(month.shifted(-MONTHS_BEFORE).first, month.last)
        ):
            judged = pd.concat([of_month(month.shifted(-back)) for back in range(MONTHS_BEFORE + 1)])
            found += drifts(judged.reset_index(drop=True), month, steps, tables.settings)
    table = findings_table([each for each in found if not points or each.point in points], calendar)
    table = table.join(calendar.label(table["time"])[["date", "period"]])
    table = table[table["date"] <= pd.Timestamp(last)] if last else table
    if table.empty:
        return findings
    both = pd.concat([findings, table.astype(findings.dtypes)])
    return both.sort_values("time", kind="stable", ignore_index=True)
