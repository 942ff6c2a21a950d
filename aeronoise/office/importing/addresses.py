"""Reading the district's address list, which is judged whole: one house may stand on two lines."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from aeronoise.office.addresses.houses import houses_of
from ingest.files import Batch, Table
from noisecore.records.addresses import LISTED
from noisecore.records.tables import conform
from noisecore.settings import Settings


def read_houses(
    table: Table, settings: Settings, advance: Callable[[float], None]
) -> tuple[Batch, list[str]]:
    """The houses under their line numbers and the refused rows; and warnings."""
    parts = [conform(LISTED)]
    refused: list[tuple[Any, ...]] = []
    for batch in table.batches():
        parts.append(batch.rows)
        refused += batch.refused.itertuples(index=False, name=None)
        advance(table.progress)
    rows = pd.concat(parts)
    houses, reasons, warnings = houses_of(rows, settings)
    for line, *cells in rows.loc[list(reasons)].itertuples():
        refused.append((line, reasons[line], " | ".join(str(cell) for cell in cells if pd.notna(cell))))
    refusals = pd.DataFrame(sorted(refused), columns=["line", "reason", "row"])
    return Batch(houses.rename_axis("line"), refusals), warnings
