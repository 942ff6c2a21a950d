import locale
import pickle
import subprocess
import sys
import threading

import pandas as pd
import pytest

from ingest.files.errors import ReadError
from ingest.files.tables.reader import open_table
from noisecore import language
from noisecore.errors import ConfigError
from noisecore.language import joined, language_of_user, msg, msg_in, msg_plural, recalled, translated
from noisecore.records import KINDS
from noisecore.settings import Settings
from noisecore.settings.base import parse
from noisecore.settings.documents import Phrase

RUSSIAN = r"""
msgid ""
msgstr ""
"Language: ru\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : "
"n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

msgid "{count} event"
msgid_plural "{count} events"
msgstr[0] "{count} событие"
msgstr[1] "{count} события"
msgstr[2] "{count} событий"

msgid "no column {name}"
msgstr "нет столбца {name}"

msgid "no column {name} in {file}"
msgstr "в {file} нет столбца {name}"

msgid "cannot read {file}: {error}"
msgstr "не читается {file}: {error}"

msgid "{level:.1f} dB over {{limit}}"
msgstr "на {level:.1f} дБ выше {{limit}}"

msgid "write {\"online\": true}"
msgstr "напишите {\"online\": true}"

msgid "a lone {"
msgstr "одна {"

msgid "a slip in {name}"
msgstr "описка в {nmae}"

msgctxt "window"
msgid "open"
msgstr "открыто"
"""
AIRPORT = {"icao": "UUEE", "name": "Sheremetyevo", "timezone": "Europe/Moscow"}


def forget():
    for cached in vars(language).values():
        if hasattr(cached, "cache_clear"):
            cached.cache_clear()


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A small Russian catalogue and an empty German one, in place of those shipped."""
    (tmp_path / "ru.po").write_text(RUSSIAN, encoding="utf-8")
    (tmp_path / "de.po").write_text("")
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    forget()
    yield tmp_path
    forget()


@pytest.mark.parametrize(
    ("counts", "word"),
    [((1, 21, 101), "событие"), ((2, 4, 22, 1003), "события"), ((0, 5, 11, 12, 14, 111), "событий")],
)
def test_russian_plurals_are_chosen_for_live_and_stored_text(small, counts, word):
    for count in counts:
        message = msg_plural("{count} event", "{count} events", count)
        assert message == f"{count} event{'s' * (count != 1)}"
        assert translated(message, "ru") == recalled("".join(message), "ru") == f"{count} {word}"


def test_messages_nest_in_errors_and_lists(small):
    error = ConfigError(msg("cannot read {file}: {error}", file="a", error=OSError(msg_in("window", "open"))))
    assert translated(error, "ru") == "не читается a: открыто"
    assert translated(error, "en") == translated(error, "de") == "cannot read a: open"
    assert translated(joined(" {} ", [msg("no column {name}", name="x"), 7]), "ru") == "нет столбца x {} 7"


@pytest.mark.parametrize("name", ["{name}", "{", "}{0}", "%s", "\\1", "a lone {", ""])
def test_a_value_stays_as_it_was_written(small, name):
    message = msg("no column {name}", name=name)
    assert translated(message, "ru") == recalled(f"no column {name}", "ru") == f"нет столбца {name}"


@pytest.mark.parametrize(
    ("stored", "russian"),
    [
        ("no column x in a.csv", "в a.csv нет столбца x"),
        ("cannot read a.csv: no column x", "не читается a.csv: нет столбца x"),
        ("no column x\n  no column y", "нет столбца x\n  нет столбца y"),
        ("3.5 dB over {limit}", "на 3.5 дБ выше {limit}"),
        ('write {"online": true}', 'напишите {"online": true}'),
        ("not one of ours", "not one of ours"),
        ("", ""),
    ],
)
def test_stored_text_is_recalled(small, stored, russian):
    assert recalled(stored, "ru") == russian
    assert recalled(stored, "en") == recalled(stored, "de") == recalled(stored, "fr") == stored


def test_a_slip_in_a_catalogue_gives_english(small):
    message = msg("a slip in {name}", name="x")
    assert translated(message, "ru") == recalled("a slip in x", "ru") == "a slip in x"


def test_an_error_crosses_processes_whatever_its_values(small):
    lock = threading.Lock()
    inner = msg("{level:.1f} dB over {{limit}}", level=3.14)
    error = pickle.loads(pickle.dumps(ReadError(msg("cannot read {file}: {error}", file=lock, error=inner))))
    assert translated(error, "ru") == f"не читается {lock}: на 3.1 дБ выше {{limit}}"


@pytest.mark.parametrize(
    ("environment", "system", "lang"),
    [
        ({"LANG": "ru_RU.UTF-8"}, None, "ru"),
        ({"LANG": "ru_RU.UTF-8", "AERONOISE_LANG": "en"}, None, "en"),
        ({"LANG": "ru_RU.UTF-8", "LC_ALL": "C"}, None, "en"),
        ({"LANG": "en_GB", "LANGUAGE": "kk:ru:en", "AERONOISE_LANG": ""}, None, "ru"),
        ({"LANG": "fr_FR"}, "Russian_Russia", "en"),
        ({}, "Russian_Russia", "ru"),
        ({}, None, "en"),
    ],
)
def test_the_language_of_the_user(small, monkeypatch, environment, system, lang):
    monkeypatch.setattr(locale, "getlocale", lambda: (system, None))
    assert language_of_user(environment) == lang


def test_a_compiled_catalogue_needs_no_babel(small):
    assert recalled("2 events", "ru") == "2 события"
    program = (
        "import pathlib, sys, ingest.collector.run, noisecore.language as language;"
        "language.CATALOGUES = pathlib.Path(sys.argv[1]); language.languages.cache_clear();"
        "assert language.recalled('2 events', 'ru') != '2 events' and 'babel' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, small], check=True)


def test_settings_take_any_language_that_has_a_catalogue(small):
    documents = {"languages": ["de"], "city": {"de": "Moskau", "ru": "Москва"}, "author": "Author"}
    found = parse({"airport": AIRPORT, "web": {"language": "de"}, "documents": documents}, Settings, small)
    assert [found.documents.city(lang) for lang in ("de", "ru", "en")] == ["Moskau", "Москва", "Москва"]
    assert found.documents.author("de") == "Author"
    assert found.documents.author.model_dump() == {"ru": "Author", "en": "Author"}
    assert Phrase(en="Moscow").model_dump() == {"ru": None, "en": "Moscow"}
    assert Phrase(en="Moscow")("ru") == "Moscow"


def test_errors_in_settings_come_in_russian(tmp_path):
    content = {
        "airport": AIRPORT | {"timezone": "Europe/Moskow"},
        "web": {"port": 70000, "language": "xx"},
        "documents": {"city": {"rus": "Москва"}},
    }
    with pytest.raises(ConfigError) as caught:
        parse(content, Settings, tmp_path)
    assert "web.port: should be less than or equal to 65535, not 70000" in str(caught.value)
    assert "documents.city.rus: unknown key; did you mean ru?" in str(caught.value)
    russian = translated(caught.value, "ru")
    assert "web.port: должно быть не больше 65535; указано 70000" in russian
    assert "'ru' или 'en'; указано 'xx'" in russian
    assert 'airport.timezone: неизвестный часовой пояс "Europe/Moskow"' in russian


@pytest.mark.parametrize("private", [False, True])
def test_stored_refusals_come_back_in_russian(tmp_path, private):
    path = tmp_path / "events.csv"
    rows = ["{x} is missing", "900", ""]
    lines = [f"P1,2022-12-01 10:00:0{second},{level}" for second, level in enumerate(rows)]
    path.write_text("\n".join(["point,time,lamax", *lines, "P1,2022-12-41 10:00:00,70", ""]))
    table = open_table(path, KINDS["events"], parse({"airport": AIRPORT}, Settings, path), private=private)
    pd.concat(batch.refused for batch in table.batches()).to_parquet(tmp_path / "refused")
    cells = ['lamax "{x} is missing"', "lamax 900", "lamax", 'time "2022-12-41 10:00:00"']
    problems = ["это не число", "больше 160 dBA", "нет значения", "это не дата со временем"]
    assert [recalled(reason, "ru") for reason in pd.read_parquet(tmp_path / "refused")["reason"]] == [
        f"{cell.split()[0] if private else cell}: {problem}"
        for cell, problem in zip(cells, problems, strict=True)
    ]
