"""The address list in the archive."""

import threading
from dataclasses import replace

import pandas as pd

from aeronoise.office.addresses.matching import AddressList
from noisecore.archive import Archive
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.transaction import Added, Transaction
from noisecore.records.addresses import ADDRESSES
from noisecore.records.tables import conform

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


def add_houses(archive: Archive, transaction: Transaction, houses: pd.DataFrame, origin: str) -> Added:
    """A house as the list has it is a repeat. Any other becomes the version in use, even an older one."""
    files = [*archive.log.state().files.values(), *transaction.written]
    in_use = Snapshot(archive.store, files).read(ADDRESSES.name)[ADDRESSES.names]
    # The first row of an address stands for its other entrances.
    rows = conform(ADDRESSES, houses.drop_duplicates("id")).drop(columns="time")
    rows = rows.merge(in_use, how="left", on=list(rows))
    now = pd.Timestamp.now("UTC")
    if len(in_use):
        now = max(now, in_use["time"].max() + pd.Timedelta(1, "us"))
    corrected = int((rows["time"].isna() & rows["id"].isin(in_use["id"].to_numpy(object))).sum())
    added = transaction.add(ADDRESSES.name, rows.assign(time=rows["time"].fillna(now)), origin)
    return replace(added, repeated=len(houses) - added.stored, conflicts=corrected)
