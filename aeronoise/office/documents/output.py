"""Finished documents as files."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from reports.parts.reservations import open_doubts_note
from reports.render import to_html, to_pdf
from reports.render.blocks import Document
from reports.wording import Wording


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    # What whoever sends the files should know.
    remarks: list[str]


def review_remark(open_doubts: pd.DataFrame) -> str:
    advice = " Run `aeronoise review` to settle them." * bool(len(open_doubts))
    return open_doubts_note(open_doubts, Wording("en")) + advice


def rendered(document: Document, stem: str) -> dict[str, bytes]:
    return {f"{stem}.pdf": to_pdf(document), f"{stem}.html": to_html(document).encode()}
