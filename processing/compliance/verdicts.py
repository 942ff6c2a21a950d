"""Whether a point complies over many days (GOST 22283-88 §2.1)."""

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import exceeds
from noisecore.settings import Settings
from noisecore.standards import gost
from processing.compliance.limits import limits_for
from processing.doubts import Doubt, codes, marked, unions
from processing.levels.account import whole_range
from processing.levels.sums import PERIOD_KEY

_KEY = ["point", "period"]
_STATUSES = {"violations": "violation", "allowed": "allowed", "unconfirmed": "unconfirmed"}
COLUMNS = [
    *(*_KEY, "verdict", "laeq", "limit", "laeq_verdict", "lamax", "events", "coverage", "measurements"),
    *(*_STATUSES, "notes", "laeq_low", "laeq_high", "doubts"),
]


def verdicts(
    account: pd.DataFrame,
    exceedances: pd.DataFrame,
    settings: Settings,
    open_ends: tuple[bool, bool] = (False, False),
) -> pd.DataFrame:
    """For each point, by day and by night. `laeq_verdict` judges the energy average alone.

    `exceeds` takes a violation or a low bound above the limit, and three measurements. `complies` takes
    three valid measurements, and no period or aircraft that may be above a limit. Between them lies
    `unconfirmed` where a noise was recorded that may be, and `no_verdict` where the data is lacking.
    """
    days = with_open_questions(account, exceedances, settings)
    table = whole_range(account, open_ends).set_index(_KEY)
    low, high, bounded = table["laeq_low"], table["laeq_high"], table["bounded"]

    def count(marks: "pd.Series[bool]", rows: pd.DataFrame = days) -> "pd.Series[int]":
        return rows.loc[marks, _KEY].groupby(_KEY).size().reindex(table.index, fill_value=0)

    # Where the limit changed within the range, it is averaged as the level is.
    allowed = (decibels.energy(days["limit"]) * days["measured_s"]).groupby([days[name] for name in _KEY])
    limit = gost.equivalent_level(allowed.sum().reindex(table.index), table["measured_s"])
    found = {name: count(exceedances["status"] == status, exceedances) for name, status in _STATUSES.items()}
    measurements = count(days["valid_measurement"])
    enough = count(days["measurement"] | days["violated"]) >= gost.MIN_MEASUREMENTS
    enough_valid = measurements >= gost.MIN_MEASUREMENTS
    on_average = np.select(
        [
            enough & exceeds(low, limit),
            ~enough_valid,
            exceeds(table["laeq"], limit),
            ~bounded | exceeds(high, limit),
        ],
        ["exceeds", "no_verdict", "unconfirmed", "no_verdict"],
        "complies",
    )
    open_questions = unions(days, _KEY, "open").reindex(table.index)
    verdict = np.select(
        [
            (enough & (found["violations"] > 0)) | (on_average == "exceeds"),
            ~enough_valid,
            (found["unconfirmed"] > 0) | (on_average == "unconfirmed"),
            open_questions != 0,
        ],
        ["exceeds", "no_verdict", "unconfirmed", "no_verdict"],
        on_average,
    )
    reasons = open_questions.astype(np.int64) | marked(
        {Doubt.few_measurements: ~enough, Doubt.few_valid: enough & ~enough_valid}
    )
    doubts = table["doubts"] | (reasons * np.isin(verdict, ("no_verdict", "unconfirmed")))
    return (
        table[["laeq", "lamax", "coverage"]]
        .assign(
            **found,
            verdict=pd.array(verdict, dtype="str"),
            laeq_verdict=pd.array(on_average, dtype="str"),
            limit=limit,
            events=table["events"].astype(int),
            measurements=measurements,
            laeq_low=low,
            laeq_high=high,
            doubts=doubts,
            notes=codes(doubts),
        )
        .reset_index()[COLUMNS]
    )


def with_open_questions(account: pd.DataFrame, exceedances: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Add each period's L_Aeq `limit`, whether it was `violated`, and the doubts that are `open`."""
    # A limit for some types alone cannot be held against a period's highest level; their events are listed.
    unnamed = account[PERIOD_KEY].assign(designator=None, group=None, known_type=False, operation=None)
    limit, lamax_limit = (limits_for(unnamed, kind, settings)["limit"] for kind in ("laeq", "lamax"))
    cells = pd.MultiIndex.from_frame(account[PERIOD_KEY])

    def listed(rows: "pd.Series[bool]") -> np.ndarray:
        return np.asarray(cells.isin(pd.MultiIndex.from_frame(exceedances.loc[rows, PERIOD_KEY])))

    decided = listed((exceedances["kind"] == "laeq") & (exceedances["status"] != "unconfirmed"))
    laeq_open = exceeds(account["laeq_high"], limit) & ~decided
    unconfirmed = exceedances.loc[exceedances["status"] == "unconfirmed", [*PERIOD_KEY, "doubts"]]
    of_listed = unions(unconfirmed, PERIOD_KEY)
    heard_open = laeq_open | exceeds(account["lamax_unsure"], lamax_limit)
    missed_open = (laeq_open & (account["missed_energy"] > 0)) | exceeds(account["missed_lamax"], lamax_limit)
    harmless = 0 if settings.validity.missing_weather_invalidates else Doubt.no_weather.value
    of_events = account["event_doubts"].astype(np.int64) & ~harmless
    doubts = (
        of_listed.reindex(cells, fill_value=0).to_numpy(dtype=np.int64)
        | of_events * heard_open
        | marked({Doubt.flights_missed: missed_open, Doubt.lacking: laeq_open & (account["lacking"] > 0)})
        | marked({Doubt.method_1: laeq_open & (account["doubts"] & Doubt.method_1.value > 0)})
    )
    doubts |= marked({Doubt.flagged_events: heard_open & (doubts == 0)})
    columns = {"limit": limit, "violated": listed(exceedances["status"] == "violation"), "open": doubts}
    return pd.concat([account, pd.DataFrame(columns)], axis=1)
