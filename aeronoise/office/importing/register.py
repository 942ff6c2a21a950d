"""The register of imports, and the withdrawal of one."""

from datetime import UTC, datetime

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.importing.kinds import IMPORT_KINDS, ImportKind
from aeronoise.office.importing.report import COUNTS
from noisecore.archive import Archive
from noisecore.archive.history import read_blocks
from noisecore.archive.upkeep import Withdrawal, withdraw
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.records.redetection import REDETECTED, REDETECTIONS

_REDETECTION = ImportKind(REDETECTED, (REDETECTED.name, REDETECTIONS.name))


def list_imports(archive: Archive) -> pd.DataFrame:
    """One row for each file of each import, oldest first."""
    snapshot = archive.snapshot()
    files = snapshot.read("imports").astype(dict.fromkeys(COUNTS, "int64"))
    files["withdrawn"] = files["id"].isin(snapshot.read("withdrawals")["id"])
    return files[["id", "time", "kind", "file", *COUNTS, "withdrawn", "error"]]


def withdraw_import(archive: Archive, import_id: str) -> Withdrawal:
    """Take an import's records out of use. Those that another source brought too stay."""
    imports = list_imports(archive)
    files = imports[imports["id"] == import_id]
    if files.empty:
        raise AeronoiseError(msg('there is no import "{id}"; `aeronoise imports` lists them', id=import_id))
    name = files["kind"].iloc[0]
    # A recording leaves the same records as a log of levels.
    kind = _REDETECTION if name == "redetect" else IMPORT_KINDS["levels" if name == "audio" else name]
    if "history" in kind.stores and (runs := _redetections_of(archive, import_id)):
        raise AeronoiseError(
            msg(
                "events were found again in this import's levels, and would outlive it; first withdraw {ids}",
                ids=", ".join(runs),
            )
        )
    if kind.private:
        from aeronoise.office.complaints.vault import Vault

        # Without the key, the details would outlive their records.
        Vault(archive).unlock()
    result = withdraw(archive, import_id, list(kind.stores))
    if kind.private:
        from aeronoise.office.complaints import drop_withdrawn

        drop_withdrawn(archive, import_id)
    # Last, so that a withdrawal that was interrupted shows as not done, and can be repeated.
    if not files["withdrawn"].any():
        archive.append(
            "withdrawals", pd.DataFrame({"id": [import_id], "time": datetime.now(UTC)}), "withdraw"
        )
    audit.record(archive, "import.withdraw", import_id, detail=f"{name} withdrawn={result.withdrawn}")
    return result


def _redetections_of(archive: Archive, import_id: str) -> list[str]:
    """The redetections in force that have read an import's time history."""
    snapshot, runs = archive.snapshot(), set()
    for (run, point), spans in snapshot.read(REDETECTIONS.name).groupby(["run", "point"]):
        blocks = read_blocks(snapshot, "history", spans["time"].min(), spans["end"].max(), [str(point)])
        blocks = blocks[(blocks["import_id"] == import_id) & (blocks["received"] < spans["received"].min())]
        if (blocks["time"] > spans["time"].min() - pd.Timedelta(minutes=1)).any():
            runs.add(str(run))
    return sorted(runs)
