"""Telling whether two complaints are one person's, however the name or number was typed."""

import re
import unicodedata

from aeronoise.office.complaints.personal import Entry

_EMAIL = re.compile(r"[\w.+-]+@[\w.-]+\w")
_TELEPHONE = re.compile(r"\d[\d\s().-]{4,}\d")


def name_key(text: str | None) -> str:
    """Without regard to case, punctuation, the order of words, or ё."""
    folded = unicodedata.normalize("NFKC", text or "").casefold().replace("ё", "е")
    return " ".join(sorted(re.findall(r"\w+", folded)))


def contact_keys(text: str | None) -> set[str]:
    """Each e-mail address, and the last ten digits of each telephone, so that +7 and 8 agree."""
    folded = (text or "").casefold()
    numbers = _TELEPHONE.findall(_EMAIL.sub(" ", folded))
    return {*_EMAIL.findall(folded), *(re.sub(r"\D", "", number)[-10:] for number in numbers)}


def marks_of(details: Entry) -> list[str]:
    """Complaints that share any of these are one person's. A name alone may be a namesake's."""
    name, address = name_key(details["name"]), name_key(details["address"])
    marks = sorted(contact_keys(details["contact"]))
    return [*marks, f"{name}|{address}"] if address or (name and not marks) else marks


def is_named(details: Entry, who: str) -> bool:
    """Whether `who` is this complaint's whole name, or one of its contacts."""
    if contact_keys(who) & contact_keys(details["contact"]):
        return True
    return bool(name_key(who)) and name_key(who) in (name_key(details["name"]), name_key(details["contact"]))
