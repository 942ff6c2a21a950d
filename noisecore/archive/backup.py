"""Copying the archive while it is in use, bringing it back, and mending it from a copy."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import orjson

from noisecore.archive import FORMAT_VERSION, MARKER, Archive
from noisecore.archive.clips import RECENT
from noisecore.archive.expiry import expired_records
from noisecore.archive.files import REPEATS
from noisecore.archive.log import FOLDER as LOG
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import FolderStore, Store, checksum, open_store, read_checked
from noisecore.archive.trail import AUDIT, set_aside
from noisecore.archive.upkeep import upkeep_lock
from noisecore.archive.verify import (
    DAMAGED,
    MISSING,
    PERSONAL,
    RAW,
    Finding,
    Report,
    file_state,
    sound_log,
    undisturbed,
    verify,
)
from noisecore.errors import ArchiveError, DamagedFileError, UsageError
from noisecore.language import joined, msg, msg_in
from noisecore.settings.airport import Storage

MANIFEST = "backup.json"
# Results are rebuilt from the records, and working files belong to one machine.
# A clip that nothing holds must not outlive its term in a copy.
NOT_COPIED = ("derived/", "local/", f"{RECENT}/")
# Stands in for the archive's marker until a restore has ended, so that nothing reads half an archive.
_RESTORING = orjson.dumps({"restore": "unfinished"})


@dataclass(frozen=True)
class Manifest:
    """Written last, so a backup is whole as of its manifest whenever it was interrupted."""

    airport: str
    format: int
    # None until the first backup to this place has ended.
    made: str | None
    records: int
    # For each name in the archive: where its copy lies, and its checksum.
    files: dict[str, list[str]]
    # Records that retention has deleted, and which are therefore not missing.
    expired: int = 0


def backup_store(location: str, storage: Storage) -> Store:
    """A folder, or s3://bucket/prefix at the archive's own endpoint."""
    if not location.startswith("s3://"):
        if "://" in location:
            raise UsageError(msg('"{location}" should be a folder or s3://bucket/prefix', location=location))
        location = str(Path(location).expanduser().resolve())
    here = storage.path if storage.on_s3 else str(Path(storage.path).resolve())
    if Path(location).is_relative_to(here) or Path(here).is_relative_to(location):
        raise UsageError(
            msg("a backup must lie apart from the archive, which is at {path}", path=storage.path)
        )
    return open_store(storage.model_copy(update={"path": location.rstrip("/")}))


def backup(archive: Archive, airport: str, target: Store) -> Manifest:
    """Copy to an empty place, or bring an earlier backup up to date. Every file is checked on the way."""
    source = archive.store
    if not source.list(LOG):
        raise ArchiveError(msg("there are no records at {location} to back up", location=source.location))
    earlier = _earlier_backup(target, airport)
    with upkeep_lock(archive):
        state, entries, faults = sound_log(source)
        if faults:
            name, wrong, _ = faults[0]
            raise DamagedFileError(
                msg(
                    "{location}/{name} is {state}. Run `aeronoise verify`.",
                    location=source.location,
                    name=name,
                    state=wrong,
                )
            )
        listed = state.files
        records = sum(file.rows for file in listed.values() if not file.table.endswith(REPEATS))
        expired = expired_records(Snapshot(source, listed.values()))
        if records + expired < earlier.records + earlier.expired:
            raise ArchiveError(
                msg(
                    "the backup at {location} has {earlier} records and the archive only {records}, so "
                    "the backup was left alone. Run `aeronoise verify`, or back up to a new place.",
                    location=target.location,
                    earlier=earlier.records,
                    records=records,
                )
            )
        if earlier.made is None:
            if isinstance(target, FolderStore):
                # It will hold residents' personal details.
                target.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            target.write(MANIFEST, seal(vars(earlier)))
        files = {}
        for name, file in listed.items():
            files[name] = _copy(target, name, read_checked(source, name, file.sha256), earlier)
        for name in entries:
            files[name] = _copy(target, name, source.read(name), earlier)
    for name in source.list(""):
        if not name.startswith((f"{RAW}/", f"{LOG}/", *NOT_COPIED)):
            with suppress(FileNotFoundError):  # Erased since the listing.
                if name.startswith((f"{PERSONAL}/", f"{AUDIT}/")):
                    read_sealed(source, name)
                files[name] = _copy(target, name, source.read(name), earlier)
    if MARKER not in files:
        raise DamagedFileError(
            msg(
                "{location}/{file} is missing. Run `aeronoise verify`.", location=source.location, file=MARKER
            )
        )
    made = datetime.now(UTC).isoformat(timespec="seconds")
    manifest = Manifest(airport, FORMAT_VERSION, made, records, files, expired)
    target.write(MANIFEST, seal(vars(manifest)))
    # Only within the archive's own folders, so that a file that someone put beside them stays.
    folders = tuple({f"{name.partition('/')[0]}/" for name in (*files, *earlier.files)})
    for name in target.list("").keys() - {copy for copy, _ in files.values()}:
        if name.startswith(folders):
            target.delete(name)
    return manifest


def verify_backup(source: Store) -> Report:
    files = _finished_manifest(source).files.values()
    states = ((copy, file_state(source, copy, sha256)) for copy, sha256 in sorted(files))
    return Report(len(files), [Finding(copy, state, msg("in the backup")) for copy, state in states if state])


def restore(source: Store, airport: str, storage: Storage) -> Manifest:
    """Fill an empty archive. Nothing is written unless the whole backup is sound."""
    manifest = _finished_manifest(source, airport)
    target = open_store(storage)
    _require_empty(storage, target)
    if faults := verify_backup(source).faults:
        raise DamagedFileError(
            msg(
                "the backup at {location} is not sound, so nothing was restored: {faults}",
                location=source.location,
                faults=joined(
                    ", ",
                    (
                        msg_in("file", "{file} is {state}", file=fault.file, state=fault.state)
                        for fault in faults[:10]
                    ),
                ),
            )
        )
    with undisturbed(storage):
        target.write(MARKER, _RESTORING)
        # What an interrupted restore left may be of another backup.
        for name in (target.list(LOG) | target.list(RAW)).keys() - manifest.files.keys():
            target.delete(name)
        for name in sorted(manifest.files, key=lambda name: name == MARKER):
            set_aside(target, name, manifest.files[name][1])
            target.write(name, read_checked(source, *manifest.files[name]))
    return manifest


def mend(source: Store, airport: str, storage: Storage) -> tuple[list[str], list[Finding]]:
    """Replace damaged and missing files by their copies. Returns those mended, and the faults that remain."""
    files = _finished_manifest(source, airport).files
    target = open_store(storage)
    if _is_restoring(target):
        raise ArchiveError(
            msg(
                "a restore to {location} was interrupted; run it again, without --mend",
                location=target.location,
            )
        )
    mended: list[str] = []
    while True:
        # A mended entry of the log may name more damaged files.
        faults = verify(storage).faults
        mendable = [
            fault.file
            for fault in faults
            if fault.state in (DAMAGED, MISSING)
            and fault.file in files.keys() - set(mended)
            and not file_state(source, *files[fault.file])
        ]
        if not mendable:
            return mended, faults
        with undisturbed(storage):
            for name in mendable:
                target.write(name, read_checked(source, *files[name]))
        mended += mendable


def _copy(target: Store, name: str, content: bytes, earlier: Manifest) -> list[str]:
    sha256 = checksum(content)
    copy, earlier_sha256 = earlier.files.get(name, (name, sha256))
    if earlier_sha256 != sha256:
        # The earlier backup must stay whole until the new manifest replaces it.
        copy = f"{name}.{sha256[:12]}" if copy == name else name
    if file_state(target, copy, sha256):
        target.write(copy, content)
    return [copy, sha256]


def _manifest(store: Store, airport: str | None) -> Manifest:
    try:
        content = read_sealed(store, MANIFEST)
    except DamagedFileError:
        raise DamagedFileError(
            msg("{location}/{file} is damaged; use another backup", location=store.location, file=MANIFEST)
        ) from None
    if content["format"] > FORMAT_VERSION:
        raise ArchiveError(
            msg(
                "the backup at {location} has format {format}, but this aeronoise reads formats "
                "up to {newest}. Nothing was changed; upgrade aeronoise.",
                location=store.location,
                format=content["format"],
                newest=FORMAT_VERSION,
            )
        )
    manifest = Manifest(**content)
    if airport not in (None, manifest.airport):
        raise ArchiveError(
            msg(
                "the backup at {location} is of {other}, not of {airport}",
                location=store.location,
                other=manifest.airport,
                airport=airport,
            )
        )
    for name in (*manifest.files, *(copy for copy, _ in manifest.files.values())):
        if Path(name).anchor or ".." in Path(name).parts:
            raise DamagedFileError(
                msg(
                    "{location}/{file} names a file outside the archive: {name}",
                    location=store.location,
                    file=MANIFEST,
                    name=name,
                )
            )
    return manifest


def _finished_manifest(store: Store, airport: str | None = None) -> Manifest:
    try:
        manifest = _manifest(store, airport)
    except FileNotFoundError:
        raise ArchiveError(
            msg("there is no backup at {location}: it has no {file}", location=store.location, file=MANIFEST)
        ) from None
    if manifest.made is None:
        raise ArchiveError(
            msg("the backup at {location} was never finished; use another", location=store.location)
        )
    return manifest


def _earlier_backup(target: Store, airport: str) -> Manifest:
    try:
        return _manifest(target, airport)
    except FileNotFoundError:
        if target.list(""):
            raise ArchiveError(
                msg("{location} holds other files; back up to an empty place", location=target.location)
            ) from None
        return Manifest(airport, FORMAT_VERSION, None, 0, {})


def _is_restoring(store: Store) -> bool:
    return not file_state(store, MARKER, checksum(_RESTORING))


def _require_empty(storage: Storage, target: Store) -> None:
    if _is_restoring(target):
        return
    Archive(storage)
    # A station that has only been started has a trail, which stays beside the restored one.
    if any(name != MARKER and not name.startswith((*NOT_COPIED, f"{AUDIT}/")) for name in target.list("")):
        raise ArchiveError(
            msg(
                "{location} already holds data, and a restore never writes over any. Move it away or "
                "set another storage.path; to replace only damaged files, add --mend.",
                location=target.location,
            )
        )
