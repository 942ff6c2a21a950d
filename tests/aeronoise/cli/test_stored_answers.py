"""A stored answer of `levels` is the computed one, or is not given."""

import shutil
import subprocess
import sys
from datetime import date

import pytest
import typer

from aeronoise import cli as command_line
from aeronoise.cli import stored
from aeronoise.results import answers, digests
from aeronoise.results.derived import DerivedTables
from aeronoise.results.queries import Results
from noisecore.archive import upkeep
from noisecore.periods import Month
from noisecore.settings import load_settings
from processing.month.inputs import REACH
from tests.support import flyover, make_results, records, stop_clock

ASKED = ("levels", "--by", "month", "--to", "2022-12-20", "--format", "csv")


class ComputedError(Exception):
    pass


@pytest.fixture(scope="module")
def processed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("answers")
    events = [flyover(f"2022-12-05 {hour}:00", sel=90) for hour in range(8, 20)]
    make_results(folder, '[model]\nanp = "anp"\n', events=events)
    (folder / "anp").mkdir()
    Results(load_settings(folder / "aeronoise.toml")).derived.process()
    return folder


@pytest.fixture
def results(processed, tmp_path):
    shutil.copytree(processed, tmp_path, dirs_exist_ok=True)
    return Results(load_settings(tmp_path / "aeronoise.toml"))


@pytest.fixture
def is_stored(cli, monkeypatch):
    def refuse(*_):
        raise ComputedError

    def ask(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(stored, "open_listing", refuse)
            try:
                return cli(*(arguments or ASKED)).code == 0
            except ComputedError:
                return False

    return ask


def add(results, kind, *rows):
    results.archive.append(kind, records(kind, list(rows)), "test")


def test_it_prints_the_same_without_the_heavy_libraries(cli, results, tmp_path):
    computed = cli(*ASKED)
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'numpy', 'pyarrow']));"
        "from aeronoise.cli import main; main()"
    )
    again = subprocess.run([sys.executable, "-c", script, *ASKED], capture_output=True, encoding="utf-8")
    assert (again.returncode, again.stdout, again.stderr) == (0, computed.out, computed.err)
    assert "A,2022-12-01,day" in computed.out
    assert "Warning" in computed.err


def test_every_kind_of_change_is_noticed(cli, results, is_stored, tmp_path, monkeypatch):
    config, data = tmp_path / "aeronoise.toml", tmp_path / "data"
    cli(*ASKED)
    shutil.copytree(tmp_path, saved := tmp_path.with_name(f"{tmp_path.name}-saved"))
    when, long_ago = "2022-12-05 09:00", "2020-01-01 00:00"

    def damage(pattern):
        path = next(data.glob(pattern))
        path.write_bytes(path.read_bytes().replace(b"2022-12", b"2022-11"))

    changes = {
        "an event": lambda: add(results, "events", flyover("2022-12-06 10:00")),
        "one after the range, in its month": lambda: add(results, "events", flyover("2023-01-01 10:00")),
        "another version": lambda: add(results, "events", flyover(when, 81.0)),
        "weather": lambda: add(results, "weather", {"time": when, "wind_ms": 9}),
        "a decision": lambda: add(
            results, "overrides", {"point": "A", "time": when, "action": "exclude", "reason": "a dog"}
        ),
        "an old outage": lambda: add(results, "outages", {"point": "A", "time": long_ago, "end": when}),
        "a later check": lambda: add(
            results, "calibrations", {"point": "A", "time": "2023-06-01 00:00", "level": 99, "reference": 94}
        ),
        "a setting": lambda: config.write_text(config.read_text() + '[periods]\nday = "09:00-21:00"\n'),
        "aircraft data": lambda: (tmp_path / "anp/Aircraft.csv").write_text("ACFT_ID"),
        "a newer format": lambda: (data / "archive.json").write_text('{"format": 99}'),
        "a damaged log": lambda: damage("log/*"),
        "a lost log": lambda: shutil.rmtree(data / "log"),
        "a damaged answer": lambda: damage("local/answers/*"),
        "a deleted answer": lambda: shutil.rmtree(data / "local/answers"),
    }
    for name, change in changes.items():
        assert is_stored(), name
        change()
        assert not is_stored(), name
        shutil.rmtree(data)
        (tmp_path / "anp/Aircraft.csv").unlink(missing_ok=True)
        shutil.copytree(saved, tmp_path, dirs_exist_ok=True)
    for other in (["--wide"], ["--point", "A"], ["--method", "3"], ["--from", "2022-12-06"], ["--by", "all"]):
        assert not is_stored(*ASKED, *other)
    for other in (["--format", "json"], ["--to", "2022-12-19"]):
        assert not is_stored(*ASKED, *other)
    with monkeypatch.context() as patch:
        patch.setenv("AERONOISE_LANG", "ru")
        assert not is_stored()
    assert is_stored()
    monkeypatch.setattr(answers, "listing_digest", lambda: "upgraded")
    assert not is_stored()


def test_a_withdrawal_is_noticed(cli, results, is_stored):
    with results.archive.transaction("late") as transaction:
        transaction.add("events", records("events", [flyover("2022-12-06 10:00", sel=110)]), "late.csv")
    assert cli(*ASKED).code == 0
    assert is_stored()
    upkeep.withdraw(results.archive, "late", ["events"])
    assert not is_stored()


def test_later_records_leave_it_standing(cli, results, is_stored):
    cli(*ASKED)
    add(results, "events", flyover("2023-01-10 10:00"))
    assert is_stored()
    # No clock is more than 12 hours behind UTC, and a date may start as late as midnight.
    assert all((answers.REACH_AFTER - after).days >= 2 for _, after in REACH.values())


def test_what_may_change_by_itself_is_not_stored(cli, results, is_stored, monkeypatch):
    with monkeypatch.context() as patch:
        stop_clock(patch, "2022-12-21 06:59+03:00")
        assert cli(*ASKED).code == cli("levels").code == 0
    assert not is_stored()
    assert not is_stored("levels")
    with monkeypatch.context() as patch:
        patch.setattr(DerivedTables, "interim", lambda *_: {Month(2022, 12): date(2022, 12, 5)})
        assert "interim" in cli(*ASKED).err
    assert not is_stored()
    cli(*ASKED)
    assert is_stored()
    monkeypatch.setattr(answers.time, "time", lambda: 1.6e9)
    assert not is_stored()


def test_records_that_arrive_meanwhile_spoil_it(results, tmp_path):
    answer = answers.StoredAnswer(tmp_path / "aeronoise.toml", "question", None)
    add(results, "events", flyover("2022-12-06 10:00"))
    answer.keep(answers.Answer("figures", ""), results.frozen())
    assert not (tmp_path / "data/local/answers").exists()


def test_the_oldest_give_way(results, tmp_path):
    for question in range(answers.MOST_ANSWERS + 3):
        answer = answers.StoredAnswer(tmp_path / "aeronoise.toml", question, None)
        answer.keep(answers.Answer(str(question), ""), results.frozen())
        assert answer.read().output == str(question)
    assert len(list((tmp_path / "data/local/answers").iterdir())) == answers.MOST_ANSWERS


def test_where_none_can_be_stored_the_command_still_answers(cli, results, tmp_path):
    (tmp_path / "data/local/answers").write_text("in the way")
    outcome = cli(*ASKED)
    assert outcome.code == 0
    assert "A,2022-12-01,day" in outcome.out


def test_the_digest_of_code_follows_its_content(tmp_path):
    (source := tmp_path / "levels.py").write_text("a = 1")
    before = digests.files_digest([str(tmp_path)], (".py",))
    source.write_text("a = 2")
    assert digests.files_digest([str(tmp_path)], (".py",)) != before


def test_each_command_is_listed_under_its_module():
    for module, names in command_line.COMMAND_MODULES.items():
        assert set(typer.main.get_command(command_line.build_app([module])).commands) == set(names)
