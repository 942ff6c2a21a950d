"""A list whose rows have no time, such as the district's addresses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ingest.files.errors import Question, listed
from ingest.files.grid import Rows
from ingest.files.tables.reader import SHOWN_ROW_CHARACTERS, Batch, Table
from noisecore.language import msg, msg_in
from noisecore.records.tables import refusals
from noisecore.settings import Settings


class UntimedTable(Table):
    def _prepare_times(self, settings: Settings) -> None:
        """It has none."""

    def batches(self) -> Iterator[Batch]:
        yield from map(self._batch, self.grid.chunks())
        self.skipped = self._habits.skipped + self.skipped

    def _batch(self, rows: Rows) -> Batch:
        frame, reasons = self._converter.convert(rows)
        invalid = refusals(self.kind, frame)
        reasons = dict(zip(invalid.index.tolist(), invalid.tolist(), strict=True)) | reasons
        for position in np.flatnonzero(np.isin(rows.lines, list(rows.faults))).tolist():
            reasons[position] = rows.faults[int(rows.lines[position])]
        numberless = frame.select_dtypes("number").isna().all(axis=1).to_numpy()
        refused = []
        for position in sorted(reasons):
            line, cells = int(rows.lines[position]), rows.cells(position)
            what = self._furniture(cells, line, line in rows.faults) if numberless[position] else None
            # A lone cell may be an address without its position.
            if what and (what != msg_in("rows", "of comment") or "".join(cells).startswith("#")):
                self.skipped[what] += 1
            else:
                refused.append((line, reasons[position], " | ".join(cells)[:SHOWN_ROW_CHARACTERS]))
        valid = frame.set_axis(pd.Index(rows.lines, name="line"))[~frame.index.isin(list(reasons))]
        return Batch(valid, pd.DataFrame(refused, columns=["line", "reason", "row"]))

    @property
    def warnings(self) -> list[str]:
        return [*dict.fromkeys(self.grid.warnings), *self._habits.warnings]

    @property
    def questions(self) -> tuple[Question, ...]:
        return ()

    @property
    def notes(self) -> list[str]:
        page, unused = self._source.guessed_code_page, self.mapping.unused
        return [
            *([msg("text is read as {page}", page=page)] if page else []),
            *([msg("columns not used: {unused}", unused=listed(unused))] if unused else []),
            *self._habits.notes,
            *self._passed_over(),
        ]
