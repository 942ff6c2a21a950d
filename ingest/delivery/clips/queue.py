"""The clips that wait on a point's disk."""

import logging
import time
from contextlib import suppress
from pathlib import Path

from ingest.delivery.clock import uptime_s
from ingest.delivery.trouble import Trouble
from noisecore.clips import Clip, ClipError, has_room, span_of
from noisecore.settings.clips import Clips

log = logging.getLogger(__name__)


class ClipQueue:
    """A file for each clip. When they outgrow `clips.queue_mb`, the oldest give way."""

    def __init__(self, folder: Path, settings: Clips) -> None:
        self._folder = folder
        self._settings = settings
        self._trouble = Trouble(log, "clips are being queued again")
        self._seen: dict[Path, tuple[float, float]] = {}

    def add(self, clip: Clip) -> None:
        """Never raises: no fault of a clip may stop the measuring."""
        partial = self._folder / ".partial"
        try:
            clip.check()
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not has_room(self._folder):
                self._trouble.report("the disk is nearly full, so no clips are kept")
                return
            partial.write_bytes(clip.content)
            partial.replace(self._folder / clip.file_name)
            self._queued_at(self._folder / clip.file_name)
            if self._trim():
                self._trouble.report("the queue of clips is full (clips.queue_mb); the oldest are dropped")
            else:
                self._trouble.clear()
        except (ClipError, OSError) as error:
            self._trouble.report(f"a clip is dropped: {error}")

    def waiting(self) -> list[Path]:
        """Oldest first."""
        spans = {path: span_of(path.name) for path in self._folder.glob("*.ogg")}
        return [path for _, path in sorted((span, path) for path, span in spans.items() if span)]

    def expire(self) -> None:
        """By the time that each has waited, so that a recording played in from the past is still sent."""
        oldest, waiting = uptime_s() - self._settings.keep_days * 86400, self.waiting()
        for path in set(self._seen) - set(waiting):
            self._seen.pop(path, None)
        for path in waiting:
            with suppress(OSError):
                if not self._settings.enabled or self._queued_at(path) < oldest:
                    path.unlink()

    def _queued_at(self, path: Path) -> float:
        """As an uptime, noted at first sight, so that setting the clock afterwards does not age a clip."""
        written = path.stat().st_mtime
        if self._seen.get(path, (None, 0))[0] != written:
            self._seen[path] = written, uptime_s() - max(time.time() - written, 0)
        return self._seen[path][1]

    def _trim(self) -> bool:
        room = self._settings.queue_mb * 2**20
        for path in reversed(self.waiting()):
            with suppress(FileNotFoundError):  # Sent since the listing.
                room -= path.stat().st_size
                if room < 0:
                    path.unlink()
        return room < 0
