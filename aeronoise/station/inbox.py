"""A folder that the station watches. A file dropped there is imported, and filed as done or refused."""

import logging
import os
import re
import shutil
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from aeronoise.office.importing.inputs import files_in, is_data_file, printable
from aeronoise.office.importing.kinds import IMPORT_KINDS
from aeronoise.office.importing.profiles import saved_profiles
from aeronoise.office.importing.register import withdraw_import
from aeronoise.office.importing.report import ImportReport
from aeronoise.office.importing.service import import_files
from noisecore.archive import Archive
from noisecore.errors import ArchiveError, ConfigError, UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

DONE, REFUSED, PERSONAL = "done", "refused", "personal"
_USUAL_KINDS = ("events", "movements", "tracks", "weather")

log = logging.getLogger(__name__)

Signature = tuple[int, int] | None


class _PersonalError(UsageError):
    """The file is of a kind that holds personal details."""


def personal_files(settings: Settings) -> list[Path]:
    """Those that were dropped in the inbox. They are plain, and no erasure reaches them."""
    inbox = settings.imports.inbox
    return sorted((inbox / REFUSED / PERSONAL).glob("*")) if inbox else []


class Inbox:
    """The subfolder that a file is in, or else the start of its name, gives its kind or its profile."""

    def __init__(
        self, settings: Settings, archive: Archive, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._settings, self._archive, self._clock = settings, archive, clock
        # Each waiting file's size and date, and since when it has had them.
        self._waiting: dict[Path, tuple[Signature, float]] = {}
        # Files that were imported but could not be moved away.
        self._stuck: dict[Path, Signature] = {}
        self._targets = {name: Profile(kind=name) for name in IMPORT_KINDS}
        for name, profile in settings.imports.profiles.items():
            if profile.kind is not None and profile.kind not in IMPORT_KINDS:
                raise ConfigError(
                    msg(
                        "imports.profiles.{name}.kind: should be one of {kinds}",
                        name=name,
                        kinds=", ".join(IMPORT_KINDS),
                    )
                )
            if kind := profile.kind or (name if name in IMPORT_KINDS else None):
                self._targets[name] = profile.model_copy(update={"kind": kind})

    def sweep(self) -> list[ImportReport]:
        """Import the files that have stopped changing. Archive errors are raised, and the file stays."""
        folder = self._settings.imports.inbox
        if folder is None:
            return []
        for name in (*_USUAL_KINDS, *(self._targets.keys() & self._settings.imports.profiles.keys())):
            (folder / name).mkdir(parents=True, exist_ok=True)
        now = self._clock()
        earlier, self._waiting = self._waiting, {}
        reports = []
        for path in self._dropped(folder):
            signature = _signature(path)
            if signature is None or self._stuck.get(path) == signature:
                continue
            known, since = earlier.get(path, (None, now))
            self._waiting[path] = (signature, since if known == signature else now)
            # An empty file is one whose copy has not begun.
            is_complete = (
                known == signature and signature[0] and now - since >= self._settings.imports.settle_s
            )
            if is_complete and (report := self._take(folder, path, signature)):
                reports.append(report)
        return reports

    def _dropped(self, folder: Path) -> list[Path]:
        entries = [entry for entry in sorted(folder.iterdir()) if entry.name not in (DONE, REFUSED)]
        subfolders = [entry for entry in entries if entry.is_dir() and not entry.name.startswith(".")]
        found = [*filter(is_data_file, entries), *(path for entry in subfolders for path in files_in(entry))]
        # A link would let whoever can write here have the station read any file of its own.
        return [path for path in found if path.resolve().is_relative_to(folder.resolve())]

    def _take(self, folder: Path, path: Path, signature: Signature) -> ImportReport | None:
        name = path.relative_to(folder)
        try:
            profile = self._profile(name.parts[0])
            report = import_files(self._settings, self._archive, profile.kind or "", [path], profile)
        except (ArchiveError, OSError):
            raise
        except Exception as error:
            # Left in place, one such file would fail every sweep and hold up those behind it.
            log.warning(
                "inbox: %s: %s", printable(str(name)), error, exc_info=not isinstance(error, UsageError)
            )
            stamp = f"{datetime.now(ZoneInfo(self._settings.airport.timezone)):%Y%m%d-%H%M%S}"
            self._file_away(
                path, folder / REFUSED, stamp, str(error), None, isinstance(error, _PersonalError)
            )
            return None
        if _signature(path) not in (signature, None):
            log.info("inbox: %s grew while it was read; it will be read again", printable(str(name)))
            withdraw_import(self._archive, report.id)
            return None
        (file,) = report.files
        story = [str(report), *filter(None, [file.error]), *file.warnings, *file.notes, *report.examples]
        log.log(logging.INFO if report.ok else logging.WARNING, "inbox: %s: %s", printable(str(name)), report)
        self._file_away(
            path, folder / (DONE if report.ok else REFUSED), report.id, "\n".join(story), report.refused_file
        )
        return report

    def _profile(self, first_part: str) -> Profile:
        # Read anew, since the upload page saves profiles while the station runs.
        targets = saved_profiles(self._archive) | self._targets
        for name in sorted(targets, key=len, reverse=True):
            if re.match(rf"{re.escape(name)}(?![^\W\d_])", first_part, re.IGNORECASE):
                if IMPORT_KINDS[targets[name].kind or ""].private:
                    raise _PersonalError(
                        msg(
                            "personal details may not lie in the inbox, where erasure cannot reach them; "
                            "import the file with `aeronoise import complaints`, then delete it"
                        )
                    )
                return targets[name]
        choices = [name for name, profile in targets.items() if not IMPORT_KINDS[profile.kind or ""].private]
        raise UsageError(
            msg("its kind is not known; put it in a subfolder named one of {names}", names=", ".join(choices))
        )

    def _file_away(
        self,
        path: Path,
        folder: Path,
        prefix: str,
        story: str,
        refused_rows: Path | None,
        personal: bool = False,
    ) -> None:
        # File systems allow 255 bytes.
        name = f"{prefix}-{os.fsdecode(os.fsencode(path.name)[-200:])}"
        place = folder / PERSONAL if personal else folder
        while (place / name).exists():
            name = f"_{name}"
        try:
            folder.mkdir(exist_ok=True)
            (folder / f"{name}.report.txt").write_text(story + "\n", encoding="utf-8-sig")
            if refused_rows:
                shutil.copyfile(refused_rows, folder / f"{name}.refused.csv")
            if personal:
                # An inbox is often a shared folder.
                place.mkdir(0o700, exist_ok=True)
            path.rename(place / name)
        except OSError as error:
            log.warning("inbox: %s cannot be moved to %s: %s", printable(path.name), folder, error.strerror)
            self._stuck[path] = _signature(path)


def _signature(path: Path) -> Signature:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_size, status.st_mtime_ns
