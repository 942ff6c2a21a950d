"""A grid's cells by field."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Grid, Rows
from ingest.files.headings.mapping import Mapping
from ingest.files.values.words import reworded
from noisecore.settings.imports import Profile


@dataclass(frozen=True)
class Columns:
    grid: Grid
    mapping: Mapping
    profile: Profile
    # The cells are personal details, and no message may show them.
    private: bool

    def has(self, name: str) -> bool:
        return name in self.mapping.columns or name in self.profile.set

    def text(self, rows: Rows, name: str) -> pa.Array:
        """The field's cells, with the profile's value where there is none."""
        constant = self.profile.set.get(name, "")
        if name not in self.mapping.columns:
            return pa.repeat(pa.scalar(constant), len(rows))
        column = self.mapping.columns[name]
        cells = column.derive(rows) if column.derive else rows.column(column.index)
        cells = reworded(cells, self.profile.values.get(name, {}))
        return pc.if_else(pc.equal(cells, ""), constant, cells) if constant else cells
