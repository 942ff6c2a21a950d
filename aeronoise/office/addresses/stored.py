"""The address list in the archive."""

import threading

from aeronoise.office.addresses.matching import AddressList
from noisecore.archive import Archive
from noisecore.records.addresses import ADDRESSES

_LOCK = threading.Lock()
_loaded: dict[frozenset[str], AddressList] = {}


def address_list(archive: Archive) -> AddressList:
    """The list in use, which may be empty. It is read again only when an import has changed it."""
    snapshot = archive.snapshot()
    files = frozenset(file.path for file in snapshot.files(ADDRESSES.name))
    with _LOCK:
        if files not in _loaded:
            _loaded.clear()
            _loaded[files] = AddressList(snapshot.read(ADDRESSES.name))
        return _loaded[files]
