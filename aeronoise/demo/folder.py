"""The demo's folder, which is the only kind that the demo will write over."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from aeronoise.demo.simulation.airport import ICAO
from aeronoise.station.state import read_state
from noisecore.config_file import DEFAULT_CONFIG
from noisecore.errors import AeronoiseError, ConfigError
from noisecore.language import msg
from noisecore.settings import load_settings

# It marks the folder as a demo's, and holds the configuration as the demo wrote it.
MARKER = ".aeronoise-demo"
_LOCK = ".aeronoise-demo.lock"
_ARCHIVE = "data"
_ELSEWHERE = msg("Give --out a new or empty folder.")


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a new, empty or earlier demo's folder, with the earlier archive removed."""
    if folder.exists() and not folder.is_dir():
        raise AeronoiseError(msg("{folder} is a file. {advice}", folder=folder, advice=_ELSEWHERE))
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / MARKER).is_file() and any(folder.iterdir()):
        raise AeronoiseError(
            msg(
                "{folder} holds files that are not a demo's, and is left alone. {advice}",
                folder=folder,
                advice=_ELSEWHERE,
            )
        )
    (folder / MARKER).touch()
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise AeronoiseError(
            msg("another demo is being written to {folder}; wait for it to end", folder=folder)
        ) from None
    try:
        _require_unused_demo(folder)
        if (folder / _ARCHIVE).exists():
            shutil.rmtree(folder / _ARCHIVE)
        yield
    finally:
        lock.release()


def write_config(folder: Path, text: str) -> Path:
    """One that the user has edited is kept beside the new one."""
    path, content = folder / DEFAULT_CONFIG, text.encode()
    if path.exists() and path.read_bytes() != (folder / MARKER).read_bytes():
        path.replace(path.with_suffix(".edited.toml"))
    (folder / MARKER).write_bytes(content)
    path.write_bytes(content)
    return path


def _require_unused_demo(folder: Path) -> None:
    """A demo's configuration makes a handy start for a real airport, whose archive must then be safe."""
    path = folder / DEFAULT_CONFIG
    if not path.exists() and not (folder / _ARCHIVE).exists():
        return
    try:
        settings = load_settings(path)
    except ConfigError as error:
        raise AeronoiseError(
            msg(
                "cannot tell whether {folder} is still a demo. {advice}\n{error}",
                folder=folder,
                advice=_ELSEWHERE,
                error=error,
            )
        ) from error
    if settings.airport.icao != ICAO or not settings.documents.simulated:
        raise AeronoiseError(
            msg("{file} no longer describes the simulated airport. {advice}", file=path, advice=_ELSEWHERE)
        )
    if read_state(settings).running:
        raise AeronoiseError(msg("a station is running on {folder}; stop it first", folder=folder))
