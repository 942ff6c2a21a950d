"""Known records in random mixes of office habits come back whole or after a question, never as others."""

import random
from collections import Counter

import pandas as pd
import pytest

from aeronoise.office.importing import IMPORT_KINDS
from ingest.files import ReadError, open_table, sheets_to_read
from ingest.files.headings.mapping import Matcher
from noisecore.settings.imports import Profile
from tests.ingest.files import office_tables
from tests.support import make_settings

SETTINGS = make_settings(office_tables.CONFIG)
FIELDS = {"events": ["time", "point", "lamax"], "movements": ["time", "flight", "operation", "end"]}


def plain(value):
    if isinstance(value, pd.Timestamp):
        return value.tz_convert("Europe/Moscow").tz_localize(None).floor("s").to_pydatetime()
    return None if pd.isna(value) else value


def read(path, kind, options):
    """The records of every sheet, and the reasons for refused rows."""
    wanted, records, refused = IMPORT_KINDS[kind].read_as, [], []
    with sheets_to_read(path, Matcher(wanted, Profile(**options))) as choice:
        for sheet in [{"sheet": name} for name in choice.names] or [{}]:
            for batch in open_table(path, wanted, SETTINGS, Profile(**options, **sheet)).batches():
                records += [tuple(map(plain, row)) for row in batch.rows[FIELDS[kind]].to_numpy(object)]
                refused += batch.refused["reason"].tolist()
    return Counter(records), refused


def answered(office, path):
    """Read as a clerk would, who gives a true answer when a question offers it, and only then."""
    options = {"where": {"Бригада": "наша"}} if office.habits.get("filter") else {}
    while True:
        try:
            return read(path, office.kind, options)
        except ReadError as error:
            offered = {key for each in error.questions for answer in each.answers for key in answer.options}
            offered |= {each.typed[0] for each in error.questions if each.typed}
            if not (keys := offered & office.truth.keys() - options.keys()):
                raise
            options |= {key: office.truth[key] for key in keys}


@pytest.mark.parametrize(
    ("write", "seed"),
    [(office_tables.events, seed) for seed in range(70)]
    + [(office_tables.movements, seed) for seed in range(30)],
)
def test_the_same_records_or_a_question(write, seed, tmp_path):
    office = write(random.Random(seed))
    assert answered(office, office.save(tmp_path)) == (Counter(office.records), []), office.habits
