"""Following a growing file through rotation, truncation and restarts."""

import glob
import hashlib
import logging
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ingest.collector.streams import BLOCK_BYTES, POLL_S, whole_lines
from ingest.delivery.trouble import Trouble
from noisecore.errors import system_reason
from noisecore.language import msg

log = logging.getLogger(__name__)

FINGERPRINT_BYTES = 512


@dataclass(frozen=True)
class Position:
    """A place in a file. The bytes before it identify the file, whatever it is called by now."""

    inode: int = 0
    modified_ns: int = 0
    offset: int = 0
    fingerprint: str = ""


class _File(NamedTuple):
    path: Path
    stat: os.stat_result


class GrowingFile:
    """A path, or a pattern with * for a logger that starts a new file each day."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.position: Position | None = None
        self.connected, self.ended, self.live = False, False, False
        self._path = path
        self._caught_up = False
        self._trouble = Trouble(log, f"reading {path}")

    def read(self) -> list[bytes]:
        try:
            lines = self._advance()
            self.connected = True
            self._trouble.clear()
        except OSError as error:
            self._trouble.report(
                msg(
                    "cannot read {name}: {reason}; waiting for it",
                    name=self.name,
                    reason=system_reason(error),
                )
            )
            self.connected, lines = False, []
        self.live, self._caught_up = self._caught_up, self.connected and not lines
        if not lines:
            time.sleep(POLL_S)
        return lines

    def close(self) -> None:
        self.connected = False

    def _advance(self) -> list[bytes]:
        family = self._family()
        if not family:
            raise FileNotFoundError(msg("there is no such file"))
        file, offset = self._locate(family)
        with file.path.open("rb") as handle:
            start = max(0, offset - FINGERPRINT_BYTES)
            handle.seek(start)
            before, data = handle.read(offset - start), handle.read(BLOCK_BYTES)
            stat = os.fstat(handle.fileno())
        changed = offset and self.position and _digest(before) != self.position.fingerprint
        if changed or stat.st_ino != file.stat.st_ino:
            return []  # Rotated this instant; the next look will find it.
        lines, rest = whole_lines(data)
        # A logger may write on in the renamed file until it first writes in the new one.
        later = [other for other in family[family.index(file) + 1 :] if other.stat.st_size]
        if not lines and later:
            self.position = Position(later[0].stat.st_ino, later[0].stat.st_mtime_ns)
            return [rest]
        taken = data[: len(data) - len(rest)]
        fingerprint = _digest((before + taken)[-FINGERPRINT_BYTES:])
        self.position = Position(stat.st_ino, stat.st_mtime_ns, offset + len(taken), fingerprint)
        return lines

    def _family(self) -> list[_File]:
        """The file and its rotated forms, or the files of the pattern, the oldest first."""
        path = self._path
        if "*" in self.name:
            wanted = "*".join(glob.escape(part) for part in str(path.relative_to(path.anchor)).split("*"))
            paths = list(Path(path.anchor).glob(wanted))
        else:
            name, stem, suffix = map(re.escape, (path.name, path.stem, path.suffix))
            forms = re.compile(rf"{name}([._-]\d[\d_-]*)?|{stem}[._-]\d{{4}}[\d_T-]{{4,}}{suffix}")
            paths = [other for other in path.parent.iterdir() if forms.fullmatch(other.name)]
        family = []
        for member in paths:
            with suppress(FileNotFoundError):
                family.append(_File(member, member.stat()))
        return sorted(family, key=lambda file: (file.path == path, file.stat.st_mtime_ns, file.path))

    def _locate(self, family: list[_File]) -> tuple[_File, int]:
        position = self.position
        if position is None:
            return family[0 if "*" in self.name else -1], 0
        same = [file for file in family if file.stat.st_ino == position.inode]
        newer = [file for file in family if file.stat.st_mtime_ns >= position.modified_ns]
        if not position.offset:
            return (same or newer or family[-1:])[0], 0
        for file in same + newer:
            with file.path.open("rb") as handle:
                start = max(0, position.offset - FINGERPRINT_BYTES)
                handle.seek(start)
                if _digest(handle.read(position.offset - start)) == position.fingerprint:
                    return file, position.offset
        following = (newer or family[-1:])[0]
        log.warning("the file that was being read is gone or rewritten; going on with %s", following.path)
        return following, 0


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
