"""What a listing printed, kept so that the same question needs neither pandas nor the settings' models.

An answer is stored with a digest of all that it rests on, and is given only while that is the same.
"""

import time
import tomllib
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from aeronoise.results.digests import files_digest, listing_digest
from noisecore.archive import MARKER
from noisecore.archive.log import DIGEST_MODULUS, DataFile, Log, read_sealed, seal
from noisecore.archive.store import FolderStore, checksum
from noisecore.errors import AeronoiseError

if TYPE_CHECKING:
    from aeronoise.results.queries import Results

FOLDER = "answers"
MOST_ANSWERS, MOST_CHARACTERS = 32, 2_000_000
# The office's own records, which bear on no level.
_NO_BEARING = {"complaints", "complaint_steps", "addresses", "imports", "refused"}
# A failed check or an open outage reaches any distance back.
_REACH_BACK = {"outages", "calibrations"}
# Other records bear on a month until this long after its end, in any time zone.
REACH_AFTER = timedelta(days=4)
# Whatever is amiss is named by the command, which then runs as if nothing were stored.
_AMISS = (OSError, AeronoiseError, ValueError, LookupError, TypeError, AttributeError, RuntimeError)


@dataclass(frozen=True)
class Answer:
    output: str
    warnings: str


class StoredAnswer:
    """To one question about the dates up to `last`. Make it before the settings are loaded."""

    def __init__(self, config: Path, question: object, last: date | None) -> None:
        self._config, self._last = config.absolute(), last
        self._name = f"{FOLDER}/{checksum(orjson.dumps([ascii(self._config), ascii(question)]))[:24]}.json"
        self._basis: str | None = None
        with suppress(*_AMISS):
            self._archive, self._setup = self._read_setup()
            self._local = FolderStore(self._archive.root / "local")
            state = Log(self._archive).state()
            self._basis = None if state.lost else self._digest(self._setup, state.files.values())

    def read(self) -> Answer | None:
        if self._basis is None:
            return None
        with suppress(*_AMISS):
            stored = read_sealed(self._local, self._name)
            if stored["basis"] == self._basis and time.time() >= stored["ended"]:
                return Answer(**stored["answer"])
        return None

    def keep(self, answer: Answer, results: "Results") -> None:
        """Unless it may change by itself: by the clock, or when its months are built whole or at all."""
        import pandas as pd

        derived = results.derived
        if self._basis is None or not derived.months():
            return
        with suppress(*_AMISS):
            # An open range runs to the end of the week or month in which the data ends.
            last = self._last or derived.months()[-1].last + timedelta(days=6)
            ended = results.calendar.bounds(last, last)[1]
            files = (file for files in results.snapshot().tables.values() for file in files)
            if (
                ended <= pd.Timestamp.now("UTC")
                and len(answer.output) <= MOST_CHARACTERS
                and not (derived.failures or derived.interim(None, last))
                and results.settings.storage.state_folder == self._local.root
                # Nothing has changed while the answer was worked out.
                and self._basis == self._digest(self._read_setup()[1], files)
            ):
                content = {"basis": self._basis, "ended": ended.timestamp(), "answer": asdict(answer)}
                others = self._local.list(FOLDER)
                others.pop(self._name, None)
                for name in sorted(others, key=others.__getitem__, reverse=True)[MOST_ANSWERS - 1 :]:
                    self._local.delete(name)
                self._local.write(self._name, seal(content))

    def _read_setup(self) -> tuple[FolderStore, list[str]]:
        """The archive's folder, and digests of all but its records. In a bucket, no marker is found."""
        text = self._config.read_bytes()
        # Only paths are needed here, and `keep` checks the archive's against the settings.
        tables = tomllib.loads(text.decode("utf-8-sig"))
        archive = FolderStore(self._beside(tables.get("storage", {}).get("path", "data")))
        setup = [listing_digest(), checksum(text), checksum(archive.read(MARKER))]
        if named := tables.get("model", {}).get("anp"):
            anp = self._beside(named)
            setup.append(files_digest([str(anp)], (".csv",)) if anp.is_dir() else checksum(anp.read_bytes()))
        return archive, setup

    def _beside(self, path: str) -> Path:
        return self._config.parent / Path(path).expanduser()

    def _digest(self, setup: list[str], files: Iterable[DataFile]) -> str:
        until = "9999"
        if self._last:
            next_month = (self._last.replace(day=1) + timedelta(days=31)).replace(day=1)
            until = str(next_month + REACH_AFTER)
        sums: Counter[str] = Counter()
        for file in files:
            if (kind := file.table.partition(".")[0]) not in _NO_BEARING:
                sums[file.table] += sum(
                    digest for day, digest in file.days.items() if day <= until or kind in _REACH_BACK
                )
        records = sorted((table, total % DIGEST_MODULUS) for table, total in sums.items() if total)
        return checksum(orjson.dumps([setup, records]))
