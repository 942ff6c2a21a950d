"""The commit log: the list of data files that make up the archive.

A data file counts only once a commit names it. Commits have unique names and their order does not
matter, so writers need no lock and no rename. A checkpoint sums up the commits that it covers. Each
commit names the latest entries that its writer saw, so that the loss of one does not pass unnoticed.
"""

import time
import uuid
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import orjson

from noisecore.archive.store import Store, checksum
from noisecore.errors import ArchiveError, DamagedFileError
from noisecore.language import msg

FOLDER = "log"
CHECKPOINT = f"{FOLDER}/checkpoint-"
COMMIT = f"{FOLDER}/commit-"
DIGEST_MODULUS = 2**52


@dataclass(frozen=True)
class DataFile:
    path: str
    table: str
    month: str
    sha256: str
    size: int
    rows: int
    # The earliest and latest record, in microseconds since 1970.
    start: int
    end: int
    # A digest of the rows of each UTC day. Digests add up, so merging files leaves the sums alone.
    days: dict[str, int]


@dataclass
class State:
    files: dict[str, DataFile] = field(default_factory=dict)
    # Files that were replaced, and when. Readers may still hold them.
    removed: dict[str, float] = field(default_factory=dict)
    covers: set[str] = field(default_factory=set)
    generation: int = 0
    commits_since_checkpoint: int = 0
    # The entries that a commit follows; of a whole log, those that none follows yet.
    latest: set[str] = field(default_factory=set)
    # Entries that others follow but that are gone, and those whose loss an operator has dealt with.
    lost: set[str] = field(default_factory=set)
    given_up: set[str] = field(default_factory=set)


def unique_name() -> str:
    return f"{time.time_ns():x}-{uuid.uuid4().hex[:12]}"


def seal(content: dict[str, Any]) -> bytes:
    """JSON that carries its own checksum."""
    body = orjson.dumps(content)
    return b'{"sha256":"%s","content":%s}' % (checksum(body).encode(), body)


def read_sealed(store: Store, name: str) -> dict[str, Any]:
    head, _, rest = store.read(name).partition(b'","content":')
    body = rest.removesuffix(b"}")
    if head != b'{"sha256":"%s' % checksum(body).encode():
        raise DamagedFileError(
            msg(
                "{location}/{name} is damaged: its checksum differs. Copy it back from a backup.",
                location=store.location,
                name=name,
            )
        )
    content: dict[str, Any] = orjson.loads(body)
    return content


class Log:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._parsed: dict[str, State] = {}

    def commit(
        self, added: Iterable[DataFile], removed: Iterable[DataFile] = (), given_up: Iterable[str] = ()
    ) -> None:
        state = self.state()
        content = {
            "files": list(added),
            "removed": {file.path: time.time() for file in removed},
            "follows": sorted(state.latest),
            "generation": state.generation,
            "given_up": sorted(given_up),
        }
        self._store.write(f"{COMMIT}{unique_name()}.json", seal(content))

    def state(self) -> State:
        missed: set[str] = set()
        for _ in range(8):
            try:
                state = self._merge(self._store.list(FOLDER))
                # A listing can miss an entry written meanwhile and yet show the one that follows it.
                if state.lost <= missed:
                    return state
                missed |= state.lost
            except FileNotFoundError:
                continue  # Tidied away since the listing: a newer checkpoint has it.
        raise ArchiveError(
            msg("the log of {location} keeps changing; try again", location=self._store.location)
        )

    def checkpoint(self, state: State) -> None:
        content = {
            "files": list(state.files.values()),
            "removed": state.removed,
            "covers": sorted(state.covers),
            "generation": state.generation + 1,
            "lost": sorted(state.lost),
        }
        self._store.write(f"{CHECKPOINT}{state.generation + 1:012}-{unique_name()}.json", seal(content))

    def prune(self, written_before: float) -> None:
        """Delete entries that were already superseded at that time, so that no reader can miss them."""
        listing = self._store.list(FOLDER)
        checkpoints = sorted(name for name in listing if name.startswith(CHECKPOINT))
        aged = [name for name in checkpoints if listing[name] <= written_before]
        if aged:
            covered = self._entry(aged[-1]).covers & self._entry(checkpoints[-1]).covers
            for name in [*(covered & listing.keys()), *checkpoints[: checkpoints.index(aged[-1])]]:
                self._store.delete(name)

    def _merge(self, listing: Collection[str]) -> State:
        commits = {name for name in listing if name.startswith(COMMIT)}
        newest = max((name for name in listing if name.startswith(CHECKPOINT)), default=None)
        entries = {newest: self._entry(newest)} if newest else {}
        base = entries[newest] if newest else State()
        fresh = sorted(commits - base.covers)
        entries |= {name: self._entry(name) for name in fresh}
        self._parsed = entries
        state = State(covers=commits, generation=base.generation, commits_since_checkpoint=len(fresh))
        for entry in entries.values():
            state.files |= entry.files
            state.removed |= entry.removed
            state.given_up |= entry.given_up
        # What a commit from before the checkpoint follows may have been pruned.
        followed = {
            name for entry in entries.values() if entry.generation >= base.generation for name in entry.latest
        }
        state.latest = entries.keys() - followed
        state.lost = (base.lost | followed) - {*listing} - base.covers - state.given_up
        for path in state.removed:
            state.files.pop(path, None)
        return state

    def _entry(self, name: str) -> State:
        if (known := self._parsed.get(name)) is not None:
            return known
        content = read_sealed(self._store, name)
        return State(
            files={file["path"]: DataFile(**file) for file in content["files"]},
            removed=content["removed"],
            covers=set(content.get("covers", ())),
            generation=content.get("generation", 0),
            latest=set(content.get("follows", ())),
            lost=set(content.get("lost", ())),
            given_up=set(content.get("given_up", ())),
        )
