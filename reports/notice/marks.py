"""A letter's number, the mark of a draft, and the note that goes with it by mail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from noisecore.periods import Month
from noisecore.settings import Settings
from reports.parts.letter import simulation_warning
from reports.render.blocks import Block, Document, Note, Paragraph
from reports.wording import Wording


@dataclass(frozen=True)
class Reference:
    number: str
    day: date
    # The notices of the same month that the airline has had.
    follows: Sequence[str] = ()


def draft_mark(t: Wording) -> str:
    return t("DRAFT: not approved, do not send")


def as_draft(document: Document, t: Wording) -> Document:
    """Marked on every page, and in a box on the first."""
    warning = " · ".join(filter(None, (draft_mark(t), document.head.warning)))
    box = Note(t("This is a draft. Nobody has approved it, and it makes no claim."), "bad")
    return replace(document, head=replace(document.head, warning=warning), blocks=[box, *document.blocks])


def sequel(reference: Reference, t: Wording) -> list[Block]:
    text = t(
        "This notice adds to those sent earlier for the same month ({numbers}), and repeats none of "
        "their entries.",
        numbers=", ".join(reference.follows),
    )
    return [Paragraph(text)] if reference.follows else []


def covering_note(
    number: str, month: Month, corrects: str | None, settings: Settings, t: Wording
) -> tuple[str, str]:
    """The subject and the text of the mail."""
    airport, office = settings.airport.name_in(t.lang), settings.documents
    if corrects:
        subject = t("Correction {number} to notice {notice}", number=number, notice=corrects)
        text = t(
            "The attached letter corrects our notice {notice}. Please keep the two together.", notice=corrects
        )
    else:
        subject = t("Notice {number} for {month}", number=number, month=t.month(month))
        text = t(
            "The attached notice lists violations by your aircraft, with the evidence. In a reply, please "
            "quote its number, {number}, and the numbers of the entries.",
            number=number,
        )
    signed = [airport, *(each(t.lang) for each in (office.organisation, office.author, office.contact))]
    parts = (simulation_warning(settings, t), text, "\n".join(filter(None, signed)))
    return f"{airport}: {subject}", "\n\n".join(filter(None, parts))
