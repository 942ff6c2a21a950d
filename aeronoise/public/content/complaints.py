"""Taking a resident's complaint, and finding its answer by the link."""

import hashlib
import re
from base64 import urlsafe_b64encode
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import orjson
import pandas as pd

from aeronoise.office import audit
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.office.complaints.register import Complaint, UnknownComplaintError, find
from aeronoise.office.hidden_flights import BLANK, HiddenFlights
from aeronoise.office.replies import approved_reply
from aeronoise.public.content.embargo import public_until
from aeronoise.public.content.form import Checked, Typed, consent_text
from aeronoise.results.queries import Results
from noisecore.archive.store import FolderStore
from noisecore.errors import UsageError
from noisecore.language import msg
from reports.parts.letter import author_signature
from reports.replies.wording import one_line
from reports.wording import Wording

# The month of the complaint's number, which says where to look, and 192 bits.
LINK = re.compile(r"[0-9]{4}[A-Za-z0-9_-]{32}")

_TALLY = "public-complaints.json"


class DailyCapError(UsageError):
    """The site has taken all the complaints that it may today."""


@dataclass(frozen=True)
class Answer:
    number: str
    heard: pd.Timestamp
    status: str
    # None until a clerk has approved a reply.
    text: str | None = None
    lang: str = ""


def _digest(link: str) -> str:
    return hashlib.sha256(link.encode()).hexdigest()


def link_for(typed: Typed, at: datetime) -> str:
    """The same form gives the same link. Its random ticket, which is never stored, is the secret."""
    secret = hashlib.sha256(orjson.dumps(replace(typed, step=""))).digest()[:24]
    return f"{at:%y%m}{urlsafe_b64encode(secret).decode()}"


def number_of(results: Results, link: str) -> str | None:
    if not LINK.fullmatch(link):
        return None
    digest, entries = _digest(link), PersonalFiles(results.archive).entries([link[:4]])
    return next((entry["id"] for entry in entries if entry.get("link") == digest), None)


def take(results: Results, typed: Typed, checked: Checked, t: Wording) -> str:
    """Store it, with the consent, and return its link. Call it from one thread."""
    assert checked.at
    settings, link, now = results.settings, link_for(typed, checked.at), datetime.now(UTC)
    if number_of(results, link):
        return link
    tally, today = FolderStore(settings.storage.state_folder), str(now.astimezone(t.zone).date())
    taken = 0
    with suppress(FileNotFoundError, orjson.JSONDecodeError):
        taken = orjson.loads(tally.read(_TALLY)).get(today, 0)
    if taken >= settings.public.complaints_per_day:
        raise DailyCapError(
            msg(
                "The site can take no more complaints today. Please send yours tomorrow, "
                "or write to the office."
            )
        )
    office = Wording(settings.web.language or settings.documents.languages[0])
    remarks = [msg("The resident chose the flight {flight}", flight=typed.flight)] if typed.flight else []
    if checked.houses and not checked.place:
        remarks.append(msg("The resident says that none of the houses offered is theirs"))
    lat, lon = checked.place or (None, None)
    with audit.acting("resident", audit.Via.PUBLIC):
        number = ComplaintHandler(results).add(
            checked.at,
            lat=lat,
            lon=lon,
            address=checked.address,
            name=typed.name,
            contact=", ".join(filter(None, (typed.email, typed.phone))),
            subject=". ".join(map(office, remarks)),
            channel=office(msg("public site ({language})", language=t.lang)),
            text=typed.text,
        )
    tally.write(_TALLY, orjson.dumps({today: taken + 1}))
    personal = PersonalFiles(results.archive)
    with personal.lock:
        if number not in personal.details([number]):
            raise UsageError(msg("This very complaint was erased on request. Reword it to send it again."))
        consent = {"text": consent_text(settings, t), "time": now.isoformat(), "lang": t.lang}
        # The consent covers no outside service, so the address counts as one that was already asked there.
        personal.add([{"id": number, "link": _digest(link), "consent": consent, "asked": checked.address}])
    return link


def answer_at(results: Results, link: str) -> Answer | None:
    if not (number := number_of(results, link)):
        return None
    try:
        complaint = find(results, number)
    except UnknownComplaintError:
        return None
    answer, reply = Answer(number, complaint.time, complaint.status), approved_reply(results.archive, number)
    if reply is None:
        return answer
    start, end = (complaint.time + side * pd.Timedelta(minutes=reply.window) for side in (-1, 1))
    if end >= public_until(results.settings):
        return answer
    text = _without_people(
        reply.text, complaint, author_signature(results.settings, Wording(reply.lang)).name, reply.lang
    )
    return replace(answer, text=HiddenFlights.between(results, start, end).blanked(text), lang=reply.lang)


def _without_people(text: str, complaint: Complaint, author: str, lang: str) -> str:
    """A link may be passed on. The greeting and the signature go, and any detail that the rest repeats."""
    t, paragraphs = Wording(lang), text.strip().split("\n\n")[:-1]
    before, _, after = t("Dear {name},", name="\0").partition("\0")
    text = "\n\n".join(each for each in paragraphs if not (each.startswith(before) and each.endswith(after)))
    personal = ("name", "contact", "address", "matched_address")
    details = [one_line(complaint.details[name] or "") for name in personal]
    # The longest first, since the house's label may hold the address as it was typed.
    for detail in sorted((*details, author), key=len, reverse=True):
        if len(detail) > 3:
            text = re.sub(rf"(?<!\w){re.escape(detail)}(?!\w)", BLANK, text)
    return text
