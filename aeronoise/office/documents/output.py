"""Finished documents as files."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from aeronoise.results.expired import without_tracks
from aeronoise.results.queries import Results
from noisecore.language import Message, joined, msg
from reports.parts.reservations import open_doubts_note
from reports.render import to_html, to_pdf
from reports.render.blocks import Document
from reports.wording import Wording


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    # What whoever sends the files should know.
    remarks: list[str]


def review_remark(open_doubts: pd.DataFrame, t: Wording) -> Message:
    note = open_doubts_note(open_doubts, t)
    return note if open_doubts.empty else joined(" ", [note, msg("Run `aeronoise review` to settle them.")])


def lack_remarks(results: Results, first: date, last: date) -> list[str]:
    """What the figures of these dates were worked out without. The results are frozen, and have been read."""
    failed = msg(
        "{month} could not be processed, so an exceedance in the week that began in it may be shown as "
        "allowed though the allowance was spent: {error}"
    )
    expired = msg(
        "The tracks of {month} were deleted under retention.tracks_months, so flights are named by the "
        "movement log alone, and no gate or corridor is judged."
    )
    return [
        *(failed.filled(month=month, error=error) for month, error in results.derived.failures.items()),
        *(
            expired.filled(month=month)
            for month in without_tracks(results.snapshot(), results.calendar, first, last)
        ),
    ]


def rendered(document: Document, stem: str) -> dict[str, bytes]:
    return {f"{stem}.pdf": to_pdf(document), f"{stem}.html": to_html(document).encode()}
