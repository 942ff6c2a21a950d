"""The published columns of each listing."""

import pandas as pd

EVENTS_BRIEF = [
    *("point", "time", "lamax", "sel", "duration", "source", "flight", "aircraft_type", "operation"),
    *("confidence", "flags"),
]
EVENTS = [
    *EVENTS_BRIEF,
    *("date", "period", "counted", "exposure", "method", "background", "airline", "runway", "route"),
    *("registration", "pad", "matched_by", "movement_time", "delay_s", "usual_delay_s", "reason_code"),
    *("runner_up", "reason", "slant_m", "height_m", "speed_ms", "wind_ms", "wind_direction"),
    *("temperature_c", "humidity", "precipitation", "origin"),
    *("aircraft_chance", "unchecked", "corrected_time"),
]
LEVELS_BRIEF = [
    *("point", "date", "period", "method", "laeq", "laeq_low", "laeq_high", "lamax", "events", "coverage"),
    *("uncertainty", "laeq_valid", "laeq_total", "unmatched", "notes"),
]
EXCEEDANCES_BRIEF = [
    "point",
    "date",
    "period",
    "kind",
    "time",
    "flight",
    "value",
    "limit",
    "status",
    "reason",
]


def published(table: pd.DataFrame) -> pd.DataFrame:
    """Without the typed doubts, which readers get as codes."""
    return table.drop(columns="doubts", errors="ignore")
