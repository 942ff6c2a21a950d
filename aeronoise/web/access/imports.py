"""Who may import, withdraw and see what: the kind of file decides."""

import pandas as pd
from starlette.requests import Request

from aeronoise.office import audit
from aeronoise.office.importing import IMPORT_KINDS
from aeronoise.office.importing.register import list_imports
from aeronoise.web.access.roles import Role, may
from noisecore.archive import Archive


def is_private(kind: str | None) -> bool:
    return kind in IMPORT_KINDS and IMPORT_KINDS[kind].private


def importer_of(kind: str | None) -> Role:
    """Complaints and the addresses that place them are the clerk's. All else bears on the figures."""
    return Role.CLERK if is_private(kind) or kind == "addresses" else Role.ACOUSTICIAN


def visible_imports(request: Request, archive: Archive, latest: int | None = None) -> pd.DataFrame:
    """A file of complaints may be named after a resident, and its error may quote a cell."""
    rows = list_imports(archive)
    rows = rows.tail(latest) if latest else rows
    private = rows["kind"].isin(list(filter(is_private, IMPORT_KINDS)))
    if may(request, Role.CLERK):
        audit.record_reading(archive, rows.loc[private, "id"].unique(), "file names")
        return rows
    hidden = {name: rows[name].mask(private & rows[name].notna(), "…") for name in ("file", "error")}
    return rows.assign(**hidden)
