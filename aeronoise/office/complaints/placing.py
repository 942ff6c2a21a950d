"""Giving a complaint the position of its address."""

from collections.abc import Collection, Mapping
from functools import cached_property

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.addresses import Address, AddressList, Match, address_list
from aeronoise.office.addresses.nominatim import NominatimError, ask_nominatim
from aeronoise.office.complaints.known import KnownComplaints
from aeronoise.office.complaints.marks import has_position, place_keys
from aeronoise.office.complaints.personal import Entry, PersonalFiles, latest_details
from noisecore.archive import Archive
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import joined, msg
from noisecore.records.addresses import ADDRESSES
from noisecore.records.complaints import STEPS
from noisecore.settings import Settings

# The address is no longer matched, as after the list that had it was withdrawn.
NO_PLACE: Entry = {}


class AddressError(UsageError):
    """An address was not found, or fits several houses."""

    def __init__(self, match: Match, has_list: bool = True) -> None:
        super().__init__(unplaced_because(match, has_list))
        self.match = match


def unplaced_because(match: Match, has_list: bool = True) -> str:
    if match.candidates:
        heading = msg("the address is not certain; give it exactly as one of these:")
        more = [msg("Others that fit: {count}. Add the town or the building.", count=match.more)]
        return joined("\n  ", [heading, *(each.label for each in match.candidates), *more * bool(match.more)])
    if has_list:
        return msg("the address list has no such house; check the street and number, or give lat and lon")
    return msg(
        "there is no address list; load one with `aeronoise import addresses FILE`, or give lat and lon"
    )


class AddressFinder:
    """The list is read only when an address is asked for."""

    def __init__(self, settings: Settings, archive: Archive) -> None:
        self._settings, self._archive = settings, archive

    @cached_property
    def has_list(self) -> bool:
        return bool(self._archive.snapshot().files(ADDRESSES.name))

    @cached_property
    def addresses(self) -> AddressList:
        return address_list(self._archive)

    def in_list(self, typed: str) -> Match:
        return self.addresses.find(typed) if self.has_list else Match("none")

    def find(self, typed: str) -> tuple[Match, str]:
        """The match and its source. The outside service, if any, is asked only what the list lacks."""
        match = self.in_list(typed)
        if self.asks_outside(match):
            return ask_nominatim(self._settings, typed), "nominatim"
        return match, "list"

    def asks_outside(self, in_list: Match) -> bool:
        return in_list.status == "none" and bool(self._settings.complaints.nominatim_url)

    def require(self, typed: str) -> Address:
        if (match := self.find(typed)[0]).address is None:
            raise self.refusal(match)
        return match.address

    def refusal(self, match: Match) -> AddressError:
        return AddressError(match, self.has_list or self.asks_outside(match))


class Placer:
    """Matches the addresses of stored complaints. What stays unplaced is named, with the reason."""

    def __init__(self, settings: Settings, archive: Archive) -> None:
        self._settings, self._archive = settings, archive
        self.unplaced: dict[str, AeronoiseError] = {}

    def refresh(self, complaints: pd.DataFrame, by: str | None, answered_too: bool = False) -> list[str]:
        """Place rows of the register by today's list, and return the numbers of those that moved.

        Unless `answered_too`, one that was answered stays where the answer put it.
        """
        finder, personal = AddressFinder(self._settings, self._archive), PersonalFiles(self._archive)
        is_open = complaints["status"].isin(["new", "checked"]) | answered_too
        complaints = complaints[(is_open | complaints["place"].isna()) & ~complaints["erased"]]
        entries = personal.entries(complaints["id"].tolist())
        asked = {(entry["id"], entry["asked"]) for entry in entries if "asked" in entry}
        details, places, failure = latest_details(entries), {}, None
        unanswered = [n for n in complaints.loc[is_open, "id"] if n in details]
        for number in unanswered:
            address = details[number]["address"]
            if (place := place_by_list(finder, details[number])) is not None:
                places[number] = place
            if not (place == NO_PLACE or (place is None and needs_matching(details[number]))):
                continue
            match = finder.in_list(address)
            if finder.asks_outside(match) and (number, address) not in asked and not failure:
                try:
                    match = finder.find(address)[0]
                except NominatimError as error:
                    failure = error
                else:
                    self._note_asked(number, address)
            if match.address:
                places[number] = place_of(match.address, "nominatim")
            else:
                self.unplaced[number] = (not match.candidates and failure) or finder.refusal(match)
        uncounted = [n for n in complaints.loc[complaints["place"].isna(), "id"] if n in details]
        uncounted = [number for number in uncounted if place_keys(details[number])]
        times = dict(zip(complaints["id"], complaints["time"], strict=True))
        store_places(self._settings, self._archive, times, places, by, uncounted)
        return list(places)

    def _note_asked(self, number: str, address: str) -> None:
        """The service's rules forbid sending one question again and again."""
        personal = PersonalFiles(self._archive)
        with personal.lock:
            if number in personal.details([number]):
                personal.add([{"id": number, "asked": address}])


def needs_matching(details: Entry) -> bool:
    """A position or a point that came with the complaint stands."""
    return bool(details["address"]) and not has_position(details) and not details["point"]


def place_of(address: Address, matched_by: str) -> Entry:
    """`matched_by` is list, nominatim or clerk."""
    return {
        "lat": address.lat,
        "lon": address.lon,
        "matched_address": address.label,
        "matched_by": matched_by,
    } | ({"by_slip": True} if address.by_slip else {})


def place_by_list(finder: AddressFinder, details: Entry) -> Entry | None:
    """The place that today's list gives, if that is not the one that the complaint has."""
    source, place = details.get("matched_by"), None
    if source == "clerk":
        # The clerk chose the house, and the list may have corrected its position.
        chosen = finder.has_list and finder.addresses.labelled(details["matched_address"] or "")
        place = place_of(chosen, "clerk") if chosen else None
    elif source or needs_matching(details):
        found = finder.in_list(details["address"]).address
        place = place_of(found, "list") if found else NO_PLACE if source == "list" else None
    return None if place and place.items() <= details.items() else place


def store_places(
    settings: Settings,
    archive: Archive,
    times: Mapping[str, pd.Timestamp],
    places: Mapping[str, Entry],
    by: str | None,
    uncounted: Collection[str] = (),
) -> None:
    """Place complaints, and give a mark of their place to the `uncounted` that have one to count."""
    if not (numbers := [*places, *(number for number in uncounted if number not in places)]):
        return
    personal = PersonalFiles(archive)
    with personal.lock:
        known = KnownComplaints(settings, archive, pd.Series([times[number] for number in numbers]))
        given = {entry["id"]: entry["details"] for entry in known.entries if "details" in entry}
        done, entries, steps = pd.Timestamp.now("UTC"), [], []
        # One may have been erased since it was read.
        for number in filter(given.__contains__, numbers):
            details = known.details[number]
            if number in places:
                details = given[number] | places[number]
                entries.append({"id": number, "place": places[number]})
            elif not place_keys(details):
                continue
            filed = known.filed(known.states[number]["date"], details)
            if number not in places:
                filed["point"] = known.states[number]["point"]
            steps.append(
                {"id": number, "time": times[number], "done": done, "action": "place", "by": by} | filed
            )
        personal.add(entries)
        if steps:
            archive.append(STEPS.name, pd.DataFrame(steps), "desk")
            audit.record(archive, "complaint.place", " ".join(str(step["id"]) for step in steps))
