"""The command line in the user's language."""

import re

import pytest
import typer

from aeronoise.cli import build_app, headings, help
from aeronoise.cli.screen import worded
from aeronoise.results import listings
from noisecore.language import msg

ROOT = typer.main.get_command(build_app())

BAD = "кто;что\nа;б\n"
GOOD = """point,time,lamax,sel,duration
P1,2026-03-02 10:00:00,88.0,97.0,20
P1,2026-03-02 11:00:00,78.5,88.0,25
P1,2026-03-02 12:00:00,громко,88.0,25
"""
FLIGHTS = "time,flight,operation,aircraft_type\n2026-03-02 10:00:00,SU100,departure,ZZZ9\n"
SESSION = (
    "status --format csv",
    "init --icao UUEE --name Тест",
    "import events bad.csv",
    "import events absent.csv",
    "import event good.csv",
    "import events good.csv --dry-run",
    "import events good.csv",
    "import movements flights.csv",
    *("imports", "process", "events", "levels", "exceedances", "review", "findings", "verify"),
    *(
        "status",
        "status --list refused",
        "--help",
        "levels --from вчера",
        "levels --from 2026-03-09 --to 2026-03-01",
    ),
)
WRONG_CALLS = (
    *(
        "levls",
        "ъ",
        "levels --form",
        "levels --ъъъ",
        "levels --from",
        "levels --wide=1",
        "levels 1",
        "import",
    ),
    *("enrol P1", "complaint status 1", "levels --by 1", "demo --days 0", "demo --days 99", "demo --days ъ"),
    *("zones assess --lat ъ", "calc room 1 --lang xx", "--config 1", "zones"),
)
UNDECLARED_LISTINGS = (
    *("imports", "events", "methods", "findings", "learnt", "flight-data", "fleet B738", "fleet --unknown"),
    *("override history", "verify", "status", "status --list refused", "status --list conflicts"),
    *("status --list gaps", "complaint list --personal", "complaint check --new"),
    *("forecast timetable.toml", "forecast timetable.toml --types"),
)

# What a user types or a program reads: commands, also in a list of them, quoted values, options and paths.
_VERBATIM = re.compile(r"^  [a-z]+  |`.*?`|'.*?'|\".*?\"|<.*?>|aeronoise( [a-z-]+)*|\S*[-_/=.]\w\S*")
_ENGLISH = re.compile(
    r"\b(the|an?|is|are|was|were|has|have|of|to|for|from|with|and|or|not?|in|at|it|yes|should"
    r"|error|warning|note|usage|options|arguments|commands|example|default|required|try)\b",
    re.IGNORECASE,
)


def english_lines(text):
    return [line for line in text.splitlines() if _ENGLISH.search(_VERBATIM.sub("", line))]


def paths(command, path=()):
    yield path
    for name, below in getattr(command, "commands", {}).items():
        yield from paths(below, (*path, name))


@pytest.fixture
def russian(monkeypatch):
    monkeypatch.setenv("AERONOISE_LANG", "ru")


@pytest.fixture
def first_session(cli, monkeypatch, tmp_path):
    def run(lang):
        monkeypatch.setenv("AERONOISE_LANG", lang)
        folder = tmp_path / lang
        folder.mkdir()
        monkeypatch.chdir(folder)
        for name, text in {"bad.csv": BAD, "good.csv": GOOD, "flights.csv": FLIGHTS}.items():
            (folder / name).write_text(text, encoding="utf-8")
        return {call: cli(*call.split()) for call in SESSION}

    return run


def test_a_first_session_in_russian_has_no_english_and_the_same_data(cli, first_session, tmp_path):
    sessions, data = {}, {}
    for lang in ("en", "ru"):
        sessions[lang] = first_session(lang)
        (refused,) = (tmp_path / lang).rglob("refused-rows/*.csv")
        printed = [
            cli(listing, "--format", format).out
            for listing in ("events", "levels", "exceedances", "review")
            for format in ("csv", "json")
        ]
        problems = str(cli("status", "--format", "json").json["problems"])
        texts = [*printed, problems, refused.read_text(encoding="utf-8")]
        data[lang] = [text.replace(str(tmp_path / lang), "") for text in texts]
    assert data["ru"] == data["en"]
    codes = {lang: [outcome.code for outcome in session.values()] for lang, session in sessions.items()}
    assert codes["ru"] == codes["en"]
    assert set(codes["ru"]) == {0, 1, 2}
    assert english_lines(sessions["en"]["import events bad.csv"].err)
    assert english_lines("".join(outcome.out + outcome.err for outcome in sessions["ru"].values())) == []
    assert "прочитано 3, сохранено 2, повторов 0, отклонено 1" in sessions["ru"]["import events good.csv"].out
    assert sessions["ru"]["levels"].out.split()[:3] == ["пункт", "дата", "период"]
    assert sessions["en"]["levels"].out.split()[:3] == ["point", "date", "period"]


def test_every_printed_column_has_a_heading(cli, tmp_path):
    (tmp_path / "good.csv").write_text(GOOD, encoding="utf-8")
    timetable = '[[flights]]\ntype = "B738"\noperation = "departure"\nday = 1\nnight = 1\n'
    (tmp_path / "timetable.toml").write_text(timetable)
    cli("init")
    cli("import", "events", "good.csv")
    for listing in UNDECLARED_LISTINGS:
        outcome = cli(*listing.split(), "--format", "csv")
        assert outcome.code == 0, outcome.err
        assert set(outcome.out.splitlines()[0].split(",")) <= set(headings.COLUMNS), listing


def test_every_declared_column_has_a_heading():
    for table in listings.LISTINGS.values():
        assert set(table.published) <= set(headings.COLUMNS), table.name


def test_a_query_keeps_its_own_names_and_text(cli, russian):
    cli("init")
    assert cli("sql", "SELECT 'Password' AS reason").out.split()[::2] == ["reason", "Password"]


def test_all_help_is_in_russian(cli, russian):
    for path in paths(ROOT):
        outcome = cli(*path, "--help")
        assert outcome.code == 0
        assert outcome.out.startswith("Вызов: aeronoise")
        prose = [part for part in outcome.out.split("\n\n") if not part.lstrip().startswith("Пример:")]
        assert english_lines("\n".join(prose)) == [], path


@pytest.mark.parametrize("call", WRONG_CALLS)
def test_a_wrong_call_is_explained_in_russian(cli, russian, call):
    outcome = cli(*call.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search("Ошибка: [А-Я]|Команды:", outcome.err)
    assert english_lines(outcome.err) == []


def test_the_help_lists_each_command_under_one_task(cli):
    assert sorted(name for names in help.TASKS.values() for name in names) == sorted(ROOT.commands)
    assert re.search(r"\nLoading files:\n  import +Store records", cli("--help").out)


def test_stored_text_is_translated_inside_a_message_and_a_users_own_is_not(russian):
    stored = "it holds no records; there is no file a.csv"
    assert worded(msg("Error: {error}", error=stored)) == "Ошибка: в нём нет записей; нет файла a.csv"
    assert worded(msg("there is no file {file}", file="Password")) == "нет файла Password"


def test_a_working_follows_the_user_and_its_json_does_not(cli, monkeypatch, tmp_path):
    (tmp_path / "window.toml").write_text("reduction_db = 30")
    call = ("calc", "window", "window.toml")
    english, in_russian, data = (
        cli(*call).out,
        cli(*call, "--lang", "ru").out,
        cli(*call, "--format", "json").out,
    )
    monkeypatch.setenv("AERONOISE_LANG", "ru")
    assert cli(*call).out == in_russian != english
    assert cli(*call, "--lang", "en").out == english
    assert cli(*call, "--format", "json").out == data
