"""Sign-ins and refusals in the audit trail, in numbers that no stranger or stuck script can raise."""

import logging
import threading
import time
from collections import Counter

from aeronoise.office import audit
from noisecore.archive import Archive
from noisecore.errors import ArchiveError

log = logging.getLogger(__name__)

SPAN_S = 86400
# Of one user's failures in the span: the first ten, then the 100th, the 1000th and so on.
_RECORDED = {*range(1, 11), *(10**power for power in range(2, 12))}


class Attempts:
    """An entry that cannot be stored goes to the log: a full disk must not lock the office out."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._counts: Counter[tuple[str, ...]] = Counter()
        self._since = time.monotonic()
        self._lock = threading.Lock()

    def note(self, who: audit.Actor, action: str, detail: str = "") -> None:
        try:
            with audit.acting(who.name, who.via, who.address):
                audit.record(self._archive, action, detail=detail, kind=audit.Kind.ACCESS)
        except ArchiveError as error:
            log.error("%s (%s, %s)", error, action, who.name)

    def note_script(self, who: audit.Actor) -> None:
        """A script signs in with every request; its first from each address stands for the span."""
        if self._count("script", who.name, who.address) == 1:
            self.note(who, "login.script")

    def note_failure(self, who: audit.Actor, action: str, detail: str = "") -> None:
        """The name is a known user's or empty, as what was typed for one may be a password."""
        if (count := self._count(action, who.name)) in _RECORDED:
            self.note(who, action, f"{detail} #{count}".strip())

    def _count(self, *key: str) -> int:
        with self._lock:
            if time.monotonic() - self._since >= SPAN_S:
                self._counts, self._since = Counter(), time.monotonic()
            self._counts[key] += 1
            return self._counts[key]
