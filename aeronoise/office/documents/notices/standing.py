"""Whether what notices state still holds. Drafting, approval, sending and corrections all ask here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache

import pandas as pd

from aeronoise.office.documents import tables
from aeronoise.office.documents.notices.entries import (
    NOISE,
    SAME_MOMENT,
    ZONES_APART,
    Entry,
    Identity,
    alterations,
    candidates,
    entries_of,
    matched,
)
from aeronoise.office.documents.notices.register import Change, Notice, State
from aeronoise.results.crossings import crossings
from aeronoise.results.derived import failure_of
from aeronoise.results.queries import Results
from noisecore.periods import Month
from processing.doubts import Doubt, has
from processing.flights.rules.outcomes import BREACHES

ALTERED, BY_OFFICE = "altered", "office"


@dataclass(frozen=True)
class _Question:
    """Equal for the same dates, records and settings."""

    first: date
    last: date
    state: tuple[str, ...]
    # Taken out when it is answered, so that the answer keeps no tables alive.
    results: list[Results] = field(compare=False)

    @classmethod
    def of(cls, results: Results, first: date, last: date) -> "_Question":
        # An allowance is counted from Monday.
        months = results.derived.months(first - timedelta(days=first.weekday()), last)
        builds = map(results.derived.plan().fingerprint, months)
        return cls(first, last, (results.settings.model_dump_json(), *builds), [results])


@lru_cache(4)
def _loud(question: _Question) -> pd.DataFrame:
    """One step on a notice asks this three times, and its page twice more."""
    results = question.results.pop()
    found = tables.exceedances(results, question.first, question.last)
    _require_built(results)
    return found[found["kind"] == "lamax"]


def _require_built(results: Results) -> None:
    """A month that cannot be built says nothing about a violation, either way."""
    if failures := results.derived.failures:
        raise failure_of(failures)


class Standing:
    """Frozen results, over a month and as far beyond it as these entries may have moved."""

    def __init__(self, results: Results, month: Month, entries: Sequence[Entry]) -> None:
        self._results = results
        self._rules = [rule.name for rule in results.settings.flight_rules]
        self._with_rules = any(entry.kind != NOISE for entry in entries)
        times = [entry.time for entry in entries]
        edges = (min(times) - ZONES_APART, max(times) + ZONES_APART) if times else ()
        dates = [month.first, month.last, *(results.calendar.date_of(pd.Timestamp(edge)) for edge in edges)]
        self._span: tuple[date, date] = min(dates), max(dates)

    def now(self, entries: Sequence[Entry]) -> dict[int, Entry]:
        """The violation that each is today, of whichever airline, by its number."""
        if not entries:
            return {}
        loud, rules = self._tables
        if rules is not None:
            rules = rules[rules["status"].isin(BREACHES)].rename(columns={"status": "rule_status"})
        violations = candidates(entries, loud[loud["status"] == "violation"])
        return matched(entries, entries_of(violations, rules), self._rules)

    def changes(self, notice: Notice) -> list[Change]:
        """Between what the airline was or would be told, and what holds."""
        withdrawn = {number for number, state in notice.entry_states.items() if state == State.WITHDRAWN}
        return self.compare(notice.latest, set(notice.told), withdrawn)

    def compare(self, entries: Sequence[Entry], told: set[int], withdrawn: set[int]) -> list[Change]:
        """Entries that were taken back are matched too, lest another be mistaken for theirs."""
        now = self.now(entries) if told - withdrawn else {}
        lost = [each for each in entries if each.number in told - withdrawn - now.keys()]
        instead = matched(lost, self._others(lost), self._rules) if lost else {}
        found = []
        for old in (each for each in entries if each.number in told):
            new = now.get(old.number)
            if old.number in withdrawn:
                found.append(Change(old, None, BY_OFFICE))
            elif new is None:
                found.append(Change(old, None, *self._why_not(old, instead.get(old.number))))
            elif new.airline != old.airline:
                found.append(Change(old, None, "other_airline" if new.airline else "no_airline"))
            elif alterations(old, new):
                found.append(Change(old, replace(new, number=old.number), ALTERED))
        return found

    @cached_property
    def _tables(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        loud = _loud(_Question.of(self._results, *self._span))
        rules = crossings(self._results, *self._span) if self._with_rules else None
        _require_built(self._results)
        return loud, rules

    def _others(self, entries: Sequence[Entry]) -> list[Entry]:
        """Exceedances that are no violations, with their reasons after the status."""
        loud = candidates(entries, self._tables[0][self._tables[0]["status"] != "violation"])
        return entries_of(loud.assign(status=loud["status"] + " " + loud["reason_codes"].fillna("")), None)

    def _why_not(self, old: Entry, instead: Entry | None) -> tuple[str, str]:
        if instead:
            status, _, codes = instead.status.partition(" ")
            return status, codes
        if old.kind != NOISE:
            return "no_breach" if old.place in self._rules else "no_rule", ""
        events = self._events
        away = (events["time"] - old.stored_time).abs()
        own = events[(events["point"] == old.place) & (away <= SAME_MOMENT)]
        if own.empty:
            return "no_record", ""
        if has(own["doubts"], Doubt.excluded).any():
            return "excluded", ""
        return "within_limit" if own["possible"].any() else "not_aircraft", ""

    @cached_property
    def _events(self) -> pd.DataFrame:
        columns = ["point", "time", "doubts", "possible"]
        return self._results.derived.table("events", *self._span, None, columns)


def holders(
    results: Results, month: Month, notices: Sequence[Notice]
) -> dict[Identity, list[tuple[Notice, int]]]:
    """For each of today's violations around a month, the notices that hold it, with its number in each."""
    start, end = results.calendar.bounds(month.first, month.last)
    held = [
        (notice, [each for each in notice.held if start - ZONES_APART <= each.time <= end + ZONES_APART])
        for notice in notices
    ]
    standing = Standing(results, month, [entry for _, entries in held for entry in entries])
    found = defaultdict(list)
    for notice, entries in held:
        for number, entry in standing.now(entries).items():
            found[entry.identity].append((notice, number))
    return dict(found)


def stated(notices: Sequence[Notice]) -> list[Entry]:
    return [entry for notice in notices for entry in notice.latest]


def same_changes(these: Sequence[Change], those: Sequence[Change]) -> bool:
    return len(these) == len(those) and all(
        (one.before, one.cause) == (other.before, other.cause)
        and not (one.after and other.after and alterations(one.after, other.after))
        for one, other in zip(these, those, strict=True)
    )
