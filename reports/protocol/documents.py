"""The protocol's items in their order, and the act."""

from noisecore.language import msg_in
from noisecore.settings import Settings
from reports.parts.letter import BLANK, author_signature, letterhead
from reports.protocol.conclusion import conclusion
from reports.protocol.measurements import Measurements
from reports.protocol.results import TYPES_SHOWN, calculation, dates, events, types
from reports.protocol.setting import TO_FILL, conditions, equipment, places, time_and_place
from reports.render.blocks import Block, Corners, Document, Fields, Heading, Paragraph, Title
from reports.wording import Wording


def protocol_title(data: Measurements, t: Wording) -> str:
    return t("Measurement protocol, {subject}", subject=_subject(data, t))


def protocol(data: Measurements, number: str, settings: Settings, t: Wording) -> Document:
    items = {
        t("Time and place"): time_and_place(data, settings, t),
        t("Equipment"): equipment(data, t),
        t("Weather and background"): conditions(data, settings, t),
        t("Aircraft types"): [types(data, t)],
        t("Results"): [*dates(data, t), events(data, t)],
        t("Calculation of the equivalent level"): calculation(data, t),
        t("Conclusion"): conclusion(data, t),
    }
    title = t("Protocol of aircraft noise measurements No. {number}", number=number)
    blocks: list[Block] = [Title(title, _subject(data, t), centred=True), *_replacing(data, t)]
    for item, (heading, content) in enumerate(items.items(), start=1):
        blocks += [Heading(f"{item}. {heading}", level=2), *content]
    form = t("The form follows GOST 22283-88, Appendix 2. Its items 1–5 are a reconstruction from §2.6.")
    blocks += [Paragraph(form, small=True), *_signed(settings, t)]
    return Document(protocol_title(data, t), t.lang, letterhead(settings, t), blocks)


def act(data: Measurements, number: str, purpose: str, settings: Settings, t: Wording) -> Document:
    office = settings.documents
    approval = [
        t("APPROVED"),
        office.approver_title(t.lang) or t("Head of the organisation"),
        f"{BLANK} {office.approver(t.lang) or BLANK}",
        t(msg_in("to fill in by hand", "Date: {blank}", blank=BLANK)),
    ]
    usual = t("To check the aircraft noise at the point against its limits.")
    kinds = ", ".join(data.types["designator"].dropna().unique()[: 3 * TYPES_SHOWN])
    kinds += "…" * (data.types["designator"].nunique() > 3 * TYPES_SHOWN)
    facts = [
        (t("Purpose"), purpose or usual),
        *places(data, t),
        (t("The airport's mode of operation"), office.operating_mode(t.lang) or TO_FILL),
        (t("Aircraft types heard"), kinds or t(msg_in("aircraft types", "not known"))),
        (t("Acoustic passport, and use of its advice"), office.acoustic_passport(t.lang) or TO_FILL),
        (t("Enclosure"), protocol_title(data, t)),
    ]
    title = t("Act of aircraft noise measurements No. {number}", number=number)
    blocks: list[Block] = [
        Corners([], approval),
        Title(title, _subject(data, t), centred=True),
        *_replacing(data, t),
        Fields(facts),
        Heading(t("Results and conclusion"), level=2),
        *conclusion(data, t),
        *_signed(settings, t),
    ]
    name = t("Act of aircraft noise measurements, {subject}", subject=_subject(data, t))
    return Document(name, t.lang, letterhead(settings, t), blocks)


def _replacing(data: Measurements, t: Wording) -> list[Block]:
    return [Paragraph(t("This replaces No. {number}.", number=data.replaces))] if data.replaces else []


def _subject(data: Measurements, t: Wording) -> str:
    return t(
        msg_in(
            "subject of a protocol",
            "point {point}, {dates}",
            point=data.point.id,
            dates=t.dates(data.first, data.last),
        )
    )


def _signed(settings: Settings, t: Wording) -> list[Block]:
    office = settings.documents
    who = ", ".join(filter(None, (office.organisation(t.lang), office.city(t.lang)))) or TO_FILL
    made_by = t("Organisation that made the measurements: {organisation}", organisation=who)
    return [Paragraph(made_by), author_signature(settings, t)]
