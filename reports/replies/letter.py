"""The letter to a resident."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from noisecore.language import msg, msg_in
from noisecore.settings import Settings
from processing.complaints.check import Finding
from processing.flights.tracks.approach import Flyover
from reports.parts.letter import author_signature, letter, simulation_warning
from reports.render import to_html, to_pdf
from reports.render.blocks import Block, Column, Document, Paragraph, Pictures, Table
from reports.render.file_names import safe_name
from reports.replies import calculated, levels, track, wording
from reports.wording import NBSP, Wording, missing

FLIGHTS_LISTED = 5

_ON_AVERAGE = {
    "day": msg(
        "Averaged over that whole day, aircraft noise at the point was {level}, which is above the "
        "separate limit of {limit} for the average."
    ),
    "night": msg(
        "Averaged over that whole night, aircraft noise at the point was {level}, which is above the "
        "separate limit of {limit} for the average."
    ),
}


@dataclass(frozen=True)
class Reply:
    name: str
    # For an e-mail.
    text: str
    document: Document
    subject: str

    def files(self) -> dict[str, bytes]:
        files = {f"{self.name}.pdf": to_pdf(self.document), f"{self.name}.txt": self.text.encode()}
        # Plain text cannot carry a picture into an e-mail.
        if any(isinstance(block, Pictures) for block in self.document.blocks):
            files[f"{self.name}.html"] = to_html(self.document).encode()
        return files


def write_reply(
    settings: Settings,
    lang: str,
    number: str,
    details: Mapping[str, Any],
    finding: Finding,
    zone: str | None,
    zone_basis: str,
    today: date,
    period_exceedance: Mapping[str, Any] | None = None,
    tracks: Sequence[Flyover] = (),
) -> Reply:
    """`period_exceedance` is the row of an L_Aeq exceedance in the same day or night."""
    t = Wording.of(settings, lang)
    heard = finding.question.at.tz_convert(t.timezone)
    day, clock, name = (
        t.long_date(heard),
        t.clock(heard, seconds=False),
        wording.one_line(details["name"] or ""),
    )
    thanks = t("Thank you for telling us about the noise on {day} at about {clock}.", day=day, clock=clock)
    house = wording.one_line(details.get("matched_address") or "")
    if house and details.get("by_slip"):
        thanks += " " + t(
            "Our list has no address spelt as yours is. "
            "We took it to be {address}; please tell us if it is not.",
            address=house,
        )
    elif house:
        thanks += " " + t("We took your address to be {address}; please tell us if it is not.", address=house)
    setting = [wording.limit(t, finding), wording.zone(t, zone, zone_basis), _weather(t, finding)]
    paragraphs = [
        t("Dear {name},", name=name) if name else t("Dear resident,"),
        f"{thanks} {wording.method(t, finding)}",
        wording.conclusion(t, finding),
        levels.measured(t, finding),
        _on_average(t, period_exceedance) if period_exceedance else "",
        calculated.estimate(t, finding),
        " ".join(filter(None, setting)),
        _closing(t, finding, number),
    ]
    paragraphs = [paragraph for paragraph in paragraphs if paragraph]
    subject = t("Your complaint about aircraft noise")
    to = [details[field] for field in ("name", "address", "contact") if details[field]]
    body: list[Block] = [Paragraph(paragraph) for paragraph in paragraphs]
    enclosure = [
        *_flights(t, finding),
        *track.enclosure(finding, tracks, settings, t),
        *levels.enclosure(t, finding),
    ]
    document = letter(settings, t, to, subject, body, today, number, enclosure)
    signature = author_signature(settings, t)
    signed = "\n".join(filter(None, (signature.name, signature.title, settings.airport.name_in(lang))))
    text = "\n\n".join(filter(None, [simulation_warning(settings, t), *paragraphs, signed]))
    return Reply(f"reply-{safe_name(number)}-{lang}", text + "\n", document, subject)


def _on_average(t: Wording, exceedance: Mapping[str, Any]) -> str:
    level, limit = t.level(exceedance["value"]), wording.dba(t, exceedance["limit"])
    text = t(_ON_AVERAGE[exceedance["period"]], level=level, limit=limit)
    doubt = t("This figure is not confirmed.")
    return f"{text} {doubt}" if exceedance["status"] == "unconfirmed" else text


def _weather(t: Wording, finding: Finding) -> str:
    wind, warmth, wet = (finding.weather[name] for name in ("wind_ms", "temperature_c", "precipitation"))
    parts = [
        "" if missing(wind) else t("wind {speed}\u00a0m/s", speed=t.brief(wind)),
        "" if missing(warmth) else f"{t.number(warmth, 0, signed=True)}{NBSP}°C",
        "" if missing(wet) else t("rain or snow") if wet else t(msg_in("in a letter", "dry")),
    ]
    weather = ", ".join(filter(None, parts))
    return weather and t("The weather at the time: {weather}.", weather=weather)


def _closing(t: Wording, finding: Finding, number: str) -> str:
    opening = {
        "limit_exceeded": t("We are sorry for the disturbance."),
        "within_limits": t("We know that noise within the limit can still disturb."),
        "no_aircraft": t("If the time may have been different, tell us and we will look again."),
        "calculated_above": t("We are sorry for the disturbance."),
        "calculated_within": t("This does not mean that there was no noise."),
        "cannot_tell": t("This does not mean that there was no noise."),
    }[finding.verdict]
    request = t("If you write to us again, please quote {number}.", number=number)
    return f"{opening} {request}"


def _described(t: Wording, flight: Mapping[Any, Any]) -> list[str]:
    if not flight["flight_sure"]:
        return [t(msg_in("flight", "not established")), t.text(None), t.text(None)]
    return [
        t.text(flight["flight"]),
        t.text(flight["aircraft_type"]),
        t.term("operation", flight["operation"]),
    ]


def _flights(t: Wording, finding: Finding) -> list[Block]:
    if finding.flights.empty:
        return []
    estimated = bool(finding.flights["estimated_high"].notna().any())
    columns = [
        Column(t("Time")),
        Column(t("Flight")),
        Column(t(msg_in("type", "Aircraft"))),
        Column(t("Operation"), wide=True),
        Column(t("Point")),
        Column(t("Measured, dBA"), numeric=True),
        Column(t("Calculated at the address, dBA"), numeric=True),
    ]
    listed = finding.flights.head(FLIGHTS_LISTED)
    # The letter itself speaks of the witness.
    witness = finding.witness["point"] if finding.witness else None
    rows = [
        [
            t.clock(flight["corrected_time"], seconds=False),
            *_described(t, flight),
            t.text(flight["point"]),
            t.number(flight["lamax"]),
            calculated.cell(t, flight),
        ]
        for flight in listed.to_dict("records")
    ]
    width = len(columns) if estimated else -1
    cards = sorted(finding.sound_cards & set(listed["point"]) - {witness})
    card = t(
        "The levels at {names} come from a microphone and a computer, which is no type-approved instrument, "
        "so they are indicative.",
        names=", ".join(cards),
    )
    caption = t("Enclosure: the flights that you most likely heard")
    return [
        Table(
            columns[:width],
            [row[:width] for row in rows],
            caption,
            footnote=" ".join(filter(None, [calculated.footnote(t, finding), card if cards else ""])),
            small=True,
        )
    ]
