"""Reading a file in one call, for the reader's tests."""

from dataclasses import dataclass

import pandas as pd

from aeronoise.office.importing import IMPORT_KINDS
from ingest.files import Table, open_table
from noisecore.records.tables import conform
from noisecore.settings.imports import Profile
from tests.support import make_settings


@dataclass
class Read:
    rows: pd.DataFrame
    # By line.
    refused: dict[int, str]
    table: Table

    def column(self, name):
        return [None if pd.isna(value) else value for value in self.rows[name]]

    def utc(self, name="time"):
        return [time.tz_localize(None).isoformat(" ") for time in self.rows[name]]


def read_file(path, kind="events", zone="Europe/Moscow", config="", **options):
    wanted = IMPORT_KINDS[kind]
    table = open_table(path, wanted.read_as, make_settings(config, zone), Profile(**options), wanted.private)
    batches = list(table.batches())
    rows = pd.concat([batch.rows for batch in batches]) if batches else conform(table.kind)
    refused = {row.line: row.reason for batch in batches for row in batch.refused.itertuples()}
    return Read(rows, refused, table)
