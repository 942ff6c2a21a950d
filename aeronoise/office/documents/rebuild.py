"""Calculating a revision of the bulletin again, from the records and the configuration of its time."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from aeronoise.office.documents.bulletin_data import BulletinData
from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.documents.bulletins import FORMATS, bulletin_files
from aeronoise.office.documents.record import table_digests
from aeronoise.office.documents.reproduction import as_issued, require_the_same, write_rebuilt
from aeronoise.office.documents.revisions import stored_edition
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.language import msg, msg_in
from noisecore.periods import Month


def rebuild_bulletin(
    results: Results,
    month: Month,
    number: int,
    languages: Sequence[str] | None = None,
    formats: Sequence[str] = FORMATS,
    out: Path | None = None,
) -> list[Path]:
    """Raises unless every figure comes out the same. Changes nothing in the archive."""
    store = BulletinStore(results.archive)
    revisions = {revision.number: revision for revision in store.revisions(month)}
    if number not in revisions:
        issued = ", ".join(map(str, revisions)) or msg_in("list", "none")
        raise UsageError(
            msg(
                "the bulletin for {month} has no revision {number}; issued so far: {issued}",
                month=month,
                number=number,
                issued=issued,
            )
        )
    revision = revisions[number]
    with as_issued(results, revision) as then:
        by_loudest = not {"zone_checks", "flyover_errors"} & revision.record["figures"].keys()
        data = BulletinData(then, month, date.fromisoformat(revision.record["last"]), by_loudest)
        name = msg("revision {number} of {month}", number=number, month=month)
        require_the_same(table_digests(data.figures.tables()), revision, name)
        if out is None:
            return []
        issue, languages = stored_edition(store, revision), languages or then.settings.documents.languages
        return write_rebuilt(out, bulletin_files(data, issue, languages, formats))
