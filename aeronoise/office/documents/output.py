"""Finished documents as files."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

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


def rendered(document: Document, stem: str) -> dict[str, bytes]:
    return {f"{stem}.pdf": to_pdf(document), f"{stem}.html": to_html(document).encode()}
