"""The complaint form as it was typed, and what is wrong with it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime, time
from typing import Any, Self

import pandas as pd
from email_validator import EmailNotValidError, validate_email

from aeronoise.office.addresses import Address
from aeronoise.office.moments import moment_of
from aeronoise.public.content.places import is_near, locate, position_in
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.records.tables import EARLIEST
from noisecore.settings import Settings
from processing.flights.tracks.approach import Place
from reports.wording import Wording

LONGEST = {"address": 300, "name": 150, "email": 150, "phone": 40, "text": 4000, "flight": 100}
# The choice of a resident whose house is not among those offered.
NONE_OF_THESE = "-"

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# A telephone's clock may be a little fast.
_AHEAD = pd.Timedelta(minutes=5)


def consent_text(settings: Settings, t: Wording) -> str:
    office = settings.documents.organisation(t.lang) or settings.airport.name_in(t.lang)
    return settings.public.consent(t.lang) or t(
        "I agree that {office} stores and uses the details that I give here to examine my complaint and to "
        "answer it. They are not published. I can ask for them to be erased at any time.",
        office=office,
    )


@dataclass(frozen=True)
class Typed:
    address: str = ""
    # The house chosen where several fit, and the address for which they were offered.
    house: str = ""
    asked: str = ""
    # A mark on the map.
    lat: str = ""
    lon: str = ""
    date: str = ""
    clock: str = ""
    # Which of the two, in the hour that the clocks repeat.
    fold: str = ""
    flight: str = ""
    text: str = ""
    name: str = ""
    email: str = ""
    phone: str = ""
    consent: str = ""
    # Random, and the same each time that one filled-in form is sent.
    ticket: str = ""
    step: str = ""

    @classmethod
    def of(cls, sent: Mapping[str, Any]) -> Self:
        values = {each.name: _CONTROLS.sub("", str(sent.get(each.name, ""))).strip() for each in fields(cls)}
        return cls(
            **{name: text if name == "text" else " ".join(text.split()) for name, text in values.items()}
        )


@dataclass
class Checked:
    """`errors` has a message for each field that is wrong, or that needs a choice."""

    errors: dict[str, str] = field(default_factory=dict)
    at: datetime | None = None
    address: str = ""
    place: Place | None = None
    houses: tuple[Address, ...] = ()
    repeated_hour: bool = False


def check_place(results: Results, typed: Typed) -> Checked:
    """An address that the list lacks is no error: the clerk will find it."""
    checked = Checked(address=typed.address, place=position_in(f"{typed.lat} {typed.lon}"))
    if too_long := _too_long(typed, "address"):
        return Checked(too_long)
    if not typed.address and not checked.place:
        checked.errors["address"] = msg("Type your address.")
    elif not checked.place:
        match = locate(results, typed.address)
        choice = typed.house if typed.asked == typed.address else ""
        # What looks like a slip may be a street that the list lacks, and the resident is here to be asked.
        sure = match.address if match.address and not match.address.by_slip else None
        house = sure or next((each for each in match.candidates if each.label == choice), None)
        checked.houses = () if sure else match.candidates
        if house:
            checked.place, checked.address = (house.lat, house.lon), house.label
        elif checked.houses and choice != NONE_OF_THESE:
            checked.errors["house"] = msg("Choose your house from the list.")
    if checked.place and not is_near(results.settings, checked.place):
        checked.errors["address"] = msg("This place is too far from the airport. Please check it.")
    return checked


def check_where_and_when(results: Results, typed: Typed) -> Checked:
    checked, zone = check_place(results, typed), Wording.of(results.settings, "en").zone
    try:
        # As a browser without a date picker lets it be typed, too.
        day: date = moment_of(f"{typed.date} 12:00", "UTC").date()
    except UsageError:
        checked.errors["date"] = msg("Give the date of the noise.")
    if not (clock := re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(:[0-5][0-9])?", typed.clock)):
        checked.errors["clock"] = msg("Give the time of the noise, such as 23:15.")
    if not clock or "date" in checked.errors:
        return checked
    first, second = (datetime.combine(day, time(int(clock[1]), int(clock[2]), fold=n), zone) for n in (0, 1))
    checked.at = second if typed.fold == "1" else first
    checked.repeated_hour = first.timestamp() < second.timestamp()
    if checked.repeated_hour and typed.fold not in ("0", "1"):
        checked.errors["fold"] = msg("The clocks went back that night, so this time came twice. Choose one.")
    elif first.timestamp() > second.timestamp():
        checked.errors["clock"] = msg("The clocks went forward that night and skipped this time.")
    elif checked.at < EARLIEST:
        checked.errors["date"] = msg("Give the date of the noise.")
    elif checked.at > pd.Timestamp.now("UTC") + _AHEAD:
        checked.errors["date"] = msg("That time has not come yet. Please check the date.")
    return checked


def check_person(typed: Typed) -> dict[str, str]:
    errors: dict[str, str] = {}
    if not typed.name:
        errors["name"] = msg("Type your name.")
    try:
        if typed.email:
            validate_email(typed.email[:1000], check_deliverability=False)
    except EmailNotValidError:
        errors["email"] = msg("This e-mail address seems to have a slip. Correct it, or leave it empty.")
    if typed.phone and not re.fullmatch(r"\+?[\d\s().-]{5,}", typed.phone):
        errors["phone"] = msg("Type the telephone number in digits, or leave it empty.")
    if typed.consent != "yes":
        errors["consent"] = msg("We need your consent to handle the complaint.")
    return errors | _too_long(typed, "flight", "text", "name", "email", "phone")


def _too_long(typed: Typed, *names: str) -> dict[str, str]:
    over = (name for name in names if len(getattr(typed, name)) > LONGEST[name])
    return {name: msg("Please keep this to {most} characters.", most=LONGEST[name]) for name in over}
