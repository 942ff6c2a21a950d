"""What can be imported, and how the rows of each kind become records."""

import difflib
from dataclasses import dataclass

from ingest.files.formats.meter_log import LEVELS
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.records import KINDS
from noisecore.records.addresses import LISTED
from noisecore.records.complaints import INTAKE
from noisecore.records.fields import RecordKind


@dataclass(frozen=True)
class ImportKind:
    read_as: RecordKind
    # The kinds of record that it leaves in the archive.
    stores: tuple[str, ...]
    # Its rows hold personal details.
    private: bool = False


IMPORT_KINDS = {
    **{
        name: ImportKind(KINDS[name], (name,))
        for name in ("events", "movements", "tracks", "weather", "outages", "calibrations", "heartbeats")
    },
    "levels": ImportKind(LEVELS, ("events", "heartbeats", "calibrations", "history", "spectra")),
    "complaints": ImportKind(INTAKE, ("complaints", "complaint_steps"), private=True),
    "addresses": ImportKind(LISTED, ("addresses",)),
}


def import_kind(name: str) -> ImportKind:
    if name not in IMPORT_KINDS:
        nearest = difflib.get_close_matches(name.lower(), list(IMPORT_KINDS), n=1)
        mend = (
            msg("did you mean {name}?", name=nearest[0])
            if nearest
            else msg("choose one of {names}", names=", ".join(IMPORT_KINDS))
        )
        raise UsageError(msg('"{name}" is not a kind of record to import; {advice}', name=name, advice=mend))
    return IMPORT_KINDS[name]
