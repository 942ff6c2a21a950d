"""Reading uploads in a process of their own, where no file can take the dashboard's memory or time."""

import pickle
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from aeronoise.office.importing import import_files
from aeronoise.office.importing.preview import Reading, preview_files
from aeronoise.station.child import ChildError, run_in_child
from noisecore.archive import Archive
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

MEMORY_MIB = 1536
TIME_S = 900
_TURN_WAIT_S = 60
_TURNS = threading.Semaphore(2)


@dataclass(frozen=True)
class _Job:
    kind: str
    names: Mapping[Path, str]
    profile: Profile
    dry_run: bool
    memory_mib: int
    result: Path

    def __call__(self, settings: Settings, stop: threading.Event) -> None:
        _limit_memory(self.memory_mib)
        outcome: Reading | AeronoiseError
        try:
            if self.dry_run:
                outcome = preview_files(settings, self.kind, self.names, self.profile)
            else:
                archive = Archive(settings.storage)
                outcome = Reading(
                    import_files(settings, archive, self.kind, self.names, self.profile, self.names)
                )
        except MemoryError:
            raise ChildError(msg("they need too much memory")) from None
        except AeronoiseError as error:
            outcome = error
        self.result.write_bytes(pickle.dumps(outcome))


def _limit_memory(mebibytes: int) -> None:
    """Beyond what the libraries have taken, which grows with the number of cores."""
    if sys.platform == "linux":
        import resource

        # Arrow's own allocator reserves a gigabyte at a time.
        pa.set_memory_pool(pa.system_memory_pool())
        taken = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # It fails if the limit is lower already.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (taken + mebibytes * 2**20,) * 2)


def read_confined(
    settings: Settings, kind: str, names: Mapping[Path, str], profile: Profile, dry_run: bool, folder: Path
) -> Reading:
    """`folder` is a private one, through which the result comes back."""
    job = _Job(kind, names, profile, dry_run, MEMORY_MIB, folder / "result")
    if not _TURNS.acquire(timeout=_TURN_WAIT_S):
        raise UsageError(msg("other uploads are being read; send this one again in a few minutes"))
    try:
        run_in_child(job, settings, threading.Event(), TIME_S)
    except ChildError as error:
        raise UsageError(
            msg(
                "the files could not be read to the end ({reason}). An upload may take {memory} MiB of "
                "memory and {minutes} min; send smaller files, or save a workbook as CSV",
                reason=error,
                memory=MEMORY_MIB,
                minutes=TIME_S // 60,
            )
        ) from None
    finally:
        _TURNS.release()
    outcome: Reading | AeronoiseError = pickle.loads(job.result.read_bytes())
    if isinstance(outcome, AeronoiseError):
        raise outcome
    return outcome
