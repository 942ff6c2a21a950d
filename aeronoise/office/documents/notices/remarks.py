"""What whoever drafts the notices should know."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from aeronoise.office.documents import tables
from aeronoise.office.documents.notices.register import Notice, State
from aeronoise.office.documents.numbered import Number
from aeronoise.office.documents.output import lack_remarks, review_remark
from aeronoise.results.queries import Results
from noisecore.language import msg
from noisecore.periods import Month
from processing.doubts import Doubt, has
from reports.wording import Wording
from reports.wording.notices import NOTICE_TERMS


def about_month(
    results: Results, month: Month, last: date, loud: pd.DataFrame, breaches: pd.DataFrame, lang: str
) -> list[str]:
    written = len(loud) + len(breaches) > 0
    if not results.periods(month.first, last)["measured_s"].any():
        none = msg("There are no measurements for {month}, so no notice was written.", month=month)
        return _about_breaches(breaches) if written else [none]
    return [
        *_about_noise(tables.exceedances(results, month.first, last), loud, month, last, written),
        review_remark(tables.open_doubts(results, month.first, last), Wording(lang)),
        *_about_breaches(breaches),
        *lack_remarks(results, month.first, last),
    ]


def about_notices(notices: Sequence[Notice], before: Mapping[Number, State]) -> list[str]:
    lines: list[str] = []
    for notice in notices:
        over = notice.state in (State.SUPERSEDED, State.WITHDRAWN)
        if notice.corrects or (over and before.get(notice.number) == notice.state):
            continue
        values = {"number": notice.number, "airline": notice.airline, "count": len(notice.entries)}
        if notice.number not in before:
            lines.append(msg("{number} to {airline}: a new draft. Entries: {count}.", **values))
        else:
            state = NOTICE_TERMS["notice_state"][notice.state]
            lines.append(msg("{number} to {airline}: {state}. Entries: {count}.", state=state, **values))
    if any(notice.state == State.DRAFT for notice in notices):
        lines.append(msg("A draft is marked as one until `aeronoise notice approve NUMBER`."))
    return lines


def about_waived(count: int) -> list[str]:
    return (
        [msg("Violations that were withdrawn, and enter no new notice: {count}.", count=count)]
        if count
        else []
    )


def _about_breaches(breaches: pd.DataFrame) -> list[str]:
    named = breaches["airline"].notna()
    of_airlines = msg(
        "Airlines that broke the flight rules: {airlines}. Breaches: {count}.",
        airlines=breaches["airline"].nunique(),
        count=named.sum(),
    )
    of_none = msg(
        "Breaches of the flight rules with no known airline, listed in the no-airline files: {count}.",
        count=(~named).sum(),
    )
    return [line for applies, line in ((named.any(), of_airlines), ((~named).any(), of_none)) if applies]


def _about_noise(
    found: pd.DataFrame, loud: pd.DataFrame, month: Month, last: date, written: bool
) -> list[str]:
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
                "Airlines with violations: {airlines}. Violations: {violations}.",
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


def leftovers(folder: Path, pattern: str, written: list[Path], holds: Callable[[Path], bool]) -> list[str]:
    """An airline may have been cleared since the last run, and its old letter must not go out.

    `holds` tells whether a letter in a language that was not asked for is that of a notice which stands.
    """
    lists = {_without_language(path) for path in written if "-no-airline-" in path.name}
    ours = (path for path in folder.glob(pattern) if re.search("-(notice|correction|no-airline)-", path.name))
    others = (path for path in ours if path not in written and _without_language(path) not in lists)
    stale = sorted(path.name for path in others if not holds(path))
    warning = msg(
        "Do not send these earlier files in {folder}, which no longer hold: {files}",
        folder=folder,
        files=", ".join(stale),
    )
    return [warning] if stale else []


def _without_language(path: Path) -> str:
    return path.stem.rpartition("-")[0]
