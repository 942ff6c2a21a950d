"""An operator's decisions, laid over the events before any matching."""

import numpy as np
import pandas as pd

from noisecore.language import msg
from noisecore.periods import epoch_seconds
from processing.correlation.common.findings import Finding
from processing.correlation.common.matches import Matches
from processing.correlation.common.reasons import Reason

EVENT_KEY = ["point", "time"]


def in_force(overrides: pd.DataFrame) -> pd.DataFrame:
    """Each event's latest decision, unless that is an undo."""
    latest = overrides.sort_values("decided", kind="stable").drop_duplicates(EVENT_KEY, keep="last")
    return latest[latest["action"] != "undo"]


def apply_decisions(
    events: pd.DataFrame, overrides: pd.DataFrame, matches: Matches
) -> tuple[pd.DataFrame, list[Finding]]:
    """The events as the operator left them, with source, excluded, override_reason and override_by.

    An exclusion says nothing of what made a noise, so such an event is still matched.
    """
    decisions = in_force(overrides).reset_index(drop=True)
    rows = np.full(len(events), -1)
    near = np.flatnonzero(events["time"].isin(decisions["time"]))
    if near.size:
        keys = pd.MultiIndex.from_frame(decisions[EVENT_KEY])
        rows[near] = keys.get_indexer(pd.MultiIndex.from_frame(events[EVENT_KEY].iloc[near]))
    decision = decisions.reindex(rows).set_axis(events.index)
    decided, excluded = rows >= 0, (decision["action"] == "exclude").to_numpy()
    reassigned = decided & ~excluded
    matches.reason[reassigned] = Reason.reassigned
    matches.aircraft[reassigned] = (decision["source"] != "other")[reassigned]
    # The sender's type and operation describe the sender's flight, and go with it.
    replaced = reassigned & (decision["flight"] != events["flight"]).to_numpy()
    events = events.assign(
        flight=events["flight"].mask(reassigned, decision["flight"]),
        operation=events["operation"].mask(replaced).mask(decision["source"] == "runup", "runup"),
        aircraft_type=events["aircraft_type"].mask(replaced),
        source=decision["source"].mask(excluded, "other"),
        excluded=excluded,
        override_reason=decision["reason"],
        override_by=decision["by"],
    )
    orphans = decisions[~decisions.index.isin(rows[decided])]
    message = msg("a decision of {author} concerns an event that is no longer in the archive")
    return events, [
        Finding(time, time, point, "override_orphan", np.nan, message.filled(author=by))
        for time, point, by in zip(
            epoch_seconds(orphans["time"]), orphans["point"], orphans["by"], strict=True
        )
    ]
