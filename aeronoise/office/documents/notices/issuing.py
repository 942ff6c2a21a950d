"""Putting a draft into the archive: a notice's or a letter of correction's."""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from aeronoise.office import audit
from aeronoise.office.documents.notices.register import FAIR, Notice, Register, language_of
from aeronoise.office.documents.numbered import Number
from aeronoise.office.documents.record import Record, attachments, provenance
from noisecore.archive.store import digest
from noisecore.periods import Month
from reports.notice.marks import Reference

# A draft's files in one language, with or without its mark.
Maker = Callable[[Reference, str, str, bool], dict[str, bytes]]

_PRINTED = ("simulated", "organisation", "contact", "author", "author_title")


class Drafts:
    """The register's results are frozen, and its lock is held."""

    def __init__(self, register: Register, month: Month, last: date) -> None:
        self._register, self._month, results = register, month, register.results
        now = datetime.now(UTC)
        self._kept = attachments(results.settings, ["documents"])
        self._record = provenance(results, month.first, last, now, self._kept)
        self._day = now.astimezone(ZoneInfo(results.settings.airport.timezone)).date()

    def record(self, airline: str, figures: dict[str, str], **more: object) -> Record:
        """Another airline's address is no change to this one's letter."""
        settings = self._record["settings"]
        printed = [
            {name: value for name, value in settings.items() if name not in ("documents", "zones", "limits")},
            [settings["documents"][key] for key in _PRINTED],
            settings["documents"]["airlines"].get(airline),
            self._record["attachments"],
            more.get("follows"),
        ]
        return self._record | {"airline": airline, "figures": figures, "printed": digest(printed), **more}

    def store(self, record: Record, stem: str, plain: bool, make: Maker, languages: Sequence[str]) -> Notice:
        """Without `plain`, the files' names get the serial number, to tell them from an earlier letter's."""
        register = self._register
        number = register.store.next_number(self._month)
        record = record | {
            "stem": stem if plain else f"{stem}-{number.serial:03}",
            "day": self._day.isoformat(),
            "by": audit.actor().name,
        }
        # Made before anything is stored, so that a failure uses up no number.
        files = _both_ways(number, record, make, languages)
        register.store.start(number.folder, record, self._kept, files)
        audit.record(register.results.archive, "notice.draft", number)
        return Notice(register.store.find(number), ())

    def complete(self, draft: Notice, make: Maker, languages: Sequence[str]) -> None:
        """Add the languages that it lacks."""
        present = {language_of(name) for name in draft.issue.files}
        missing = [lang for lang in languages if lang not in present]
        self._register.store.add(
            draft.issue.folder, _both_ways(draft.number, draft.issue.record, make, missing)
        )


def reference_of(number: Number, record: Record) -> Reference:
    return Reference(str(number), date.fromisoformat(record["day"]), record.get("follows", ()))


def _both_ways(number: Number, record: Record, make: Maker, languages: Sequence[str]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    reference = reference_of(number, record)
    for lang in languages:
        files |= {
            f"{FAIR}/{name}": file for name, file in make(reference, record["stem"], lang, False).items()
        }
        files |= make(reference, record["stem"], lang, True)
    return files
