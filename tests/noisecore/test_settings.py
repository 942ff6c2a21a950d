import re

import pytest

from noisecore.errors import ConfigError
from noisecore.settings import load_settings
from tests.support import config_text, write_config


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('timzone = "UTC"', "airport.timzone: unknown key; did you mean timezone?"),
        ("[period]", "period: unknown key; did you mean periods?"),
        (
            '[[points]]\nid = "A"\nlimits = { day_lmax = 80 }',
            "points[1].limits.day_lmax: unknown key; did you mean day_lamax?",
        ),
        (
            '[[points]]\nid = "A"\nlat = 95\nlon = 0',
            "points[1].lat: should be less than or equal to 90, not 95",
        ),
        ("[[points]]\nid = 1", "points[1].id: should be text in quotes"),
        ("[[points]]\nlat = 1\nlon = 1", "points[1].id: missing"),
        ('[[points]]\nid = "A"\n[[points]]\nid = "A"', "2 entries have the id A"),
        ('[periods]\nday = "7-23"', 'periods.day: should be a start and an end such as "07:00-23:00"'),
        ('[periods]\nnight = "next"', "should be 'following' or 'calendar'"),
        ("[mqtt\n", "line 5"),
    ],
)
def test_a_mistake_is_named_with_its_mend(tmp_path, extra, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load_settings(write_config(tmp_path, extra))


def test_a_city_is_not_a_time_zone(tmp_path):
    with pytest.raises(ConfigError, match="America/Bogota"):
        load_settings(write_config(tmp_path, timezone="bogota"))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [*((e, "Внуково") for e in ("utf-8-sig", "utf-16", "utf-16-be", "cp1251")), ("cp1252", "Bogotá")],
)
def test_a_file_saved_by_notepad_opens(tmp_path, encoding, name):
    path = tmp_path / "a.toml"
    path.write_bytes(config_text().replace("Test", name).replace("\n", "\r\n").encode(encoding))
    assert load_settings(path).airport.name == name


def test_pasted_non_breaking_spaces_are_spaces(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text(config_text().replace(" = ", "\xa0=\xa0"), encoding="utf-8")
    assert load_settings(path).airport.name == "Test"


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    path = tmp_path / "a.toml"
    path.write_bytes(config_text().replace("Test", "Внуково").encode() + b"# \xe9\n")
    with pytest.raises(ConfigError, match="line 6"):
        load_settings(path)


def test_the_archive_lies_beside_the_file_named_by_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("AERONOISE_CONFIG", str(write_config(tmp_path / "site")))
    assert load_settings().storage.path == str(tmp_path / "site/data")
