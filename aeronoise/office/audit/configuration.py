"""Noticing that the configuration differs from that of the station's last start."""

import logging

import orjson

from aeronoise.office.audit.entries import Via, acting, record
from noisecore.archive import Archive
from noisecore.archive.store import FolderStore, digest
from noisecore.errors import ArchiveError
from noisecore.settings import Settings

log = logging.getLogger(__name__)

_LAST_START = "audit-configuration.json"


def record_configuration(settings: Settings, archive: Archive) -> None:
    """Name the keys that have changed, and never their values. A full disk must not keep the station down."""
    folder, now = FolderStore(settings.storage.state_folder), _digests(settings)
    try:
        try:
            before = dict(orjson.loads(folder.read(_LAST_START)))
        except (FileNotFoundError, ValueError, TypeError):
            before = None
        if before == now:
            return
        changed = sorted({key for key, _ in now.items() ^ (before or {}).items()})
        with acting("", Via.STATION):
            action = "configuration.first" if before is None else "configuration.change"
            record(archive, action, " ".join(changed))
        folder.write(_LAST_START, orjson.dumps(now))
    except ArchiveError as error:
        log.warning("%s", error)


def _digests(settings: Settings) -> dict[str, str]:
    """Of each key of each section that is not at its default; a list of tables, such as points, has one."""
    values: dict[str, object] = {}
    for section, content in settings.model_dump(mode="json", by_alias=True, exclude_defaults=True).items():
        if isinstance(content, dict):
            values |= {f"{section}.{key}": value for key, value in content.items()}
        else:
            values[section] = content
    return {key: digest(value) for key, value in values.items()}
