"""What a station says of itself, for any process to read, and the lock that shows it is running."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime

import orjson
from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from ingest.delivery import DeliveryError
from ingest.delivery.clock import boot_time
from ingest.delivery.contacts import Contact
from noisecore.archive.store import FolderStore
from noisecore.language import msg
from noisecore.settings import Settings

STATE_FILE, LOCK_FILE = "station.json", "station.lock"
# A running station rewrites its state at least this often, disk permitting.
REFRESH_S = 10
LOW_DISK_BYTES = 100 * 2**20


@dataclass(frozen=True)
class JobState:
    last_run: datetime | None = None
    last_success: datetime | None = None
    # The start of an unbroken run of failures, and the latest of them.
    failing_since: datetime | None = None
    error: str | None = None
    # When a station here first had this job. It catches up on nothing earlier.
    since: datetime | None = None


@dataclass(frozen=True)
class ClockDoubt:
    # Seconds since 1970. By comparing it with its own, any process can tell that the clock has been set.
    boot_time: float
    # How far the clock has jumped ahead with nothing to bear that out.
    ahead_s: float


@dataclass(frozen=True)
class StationState:
    running: bool = False
    started: datetime | None = None
    updated: datetime | None = None
    connected: bool = False
    # Messages that are acknowledged and not yet in the archive.
    spool: int = 0
    problems: list[str] = field(default_factory=list)
    points: dict[str, Contact] = field(default_factory=dict)
    jobs: dict[str, JobState] = field(default_factory=dict)
    # When each part that had stalled was last started again.
    restarts: dict[str, datetime] = field(default_factory=dict)
    clock: ClockDoubt | None = None


_STATE = TypeAdapter(StationState)


def read_state(settings: Settings) -> StationState:
    try:
        state = _STATE.validate_json((settings.storage.state_folder / STATE_FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        state = StationState()
    if not _is_running(settings):
        return replace(state, running=False, connected=False, problems=[])
    problems = state.problems
    # Looked up here, because a station whose disk is full cannot write that down.
    if (free := shutil.disk_usage(settings.storage.state_folder).free) < LOW_DISK_BYTES:
        problems = [*problems, msg("the station's disk has only {size} MiB free", size=free // 2**20)]
    set_by_s = boot_time() - state.clock.boot_time if state.clock else 0
    if state.updated and time.time() - set_by_s - state.updated.timestamp() > 12 * REFRESH_S:
        problems = [*problems, msg("the station has stopped reporting on itself; its disk may be full")]
    return replace(state, running=True, problems=problems)


def write_state(settings: Settings, state: StationState) -> None:
    FolderStore(settings.storage.state_folder).write(STATE_FILE, orjson.dumps(state))


def _is_running(settings: Settings) -> bool:
    path = settings.storage.state_folder / LOCK_FILE
    if not path.exists():
        return False
    try:
        # Another reader holds the lock for an instant; only a station keeps it.
        with FileLock(path, timeout=0.05, poll_interval=0.01):
            return False
    except Timeout:
        return True


@contextmanager
def sole_station(settings: Settings) -> Iterator[None]:
    """The system drops this lock when its process ends, however that happens."""
    folder = settings.storage.state_folder
    lock = FileLock(folder / LOCK_FILE, thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1)
    except Timeout:
        raise DeliveryError(
            msg(
                "a station is already running on the archive at {archive}. Stop it first; every other "
                "command works beside it.",
                archive=settings.storage.path,
            )
        ) from None
    except OSError as error:
        raise DeliveryError(
            msg("cannot write to {folder}: {error}", folder=folder, error=error.strerror)
        ) from error
    try:
        yield
    finally:
        lock.release()
