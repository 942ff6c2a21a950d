from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.periods import Month
from noisecore.records.complaints import VERDICTS
from noisecore.records.fields import OPERATIONS
from processing.doubts import Doubt
from reports.names import distinct_names, safe_name
from reports.wording import Wording
from reports.wording.columns import COLUMNS, SHEETS
from reports.wording.terms import TERMS

RU, EN = Wording("ru", "Europe/Moscow"), Wording("en", "America/Bogota")


def plain(text):
    return text.replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("value", "russian", "english"),
    [
        (65.25, "65,3", "65.3"),
        (85.05, "85,1", "85.1"),
        (12345.6, "12 345,6", "12,345.6"),
        (-0.04, "0,0", "0.0"),
        (-1.26, "−1,3", "−1.3"),
        (np.nan, "—", "—"),
        (None, "—", "—"),
    ],
)
def test_numbers(value, russian, english):
    assert (plain(RU.number(value)), EN.number(value)) == (russian, english)


def test_a_change_has_its_sign_and_a_limit_no_idle_zero():
    assert [RU.number(value, signed=True) for value in (1.2, 0.01, -3)] == ["+1,2", "0,0", "−3,0"]
    assert [RU.brief(value) for value in (85.0, 72.5)] == ["85", "72,5"]


def test_coverage_never_rounds_up_to_a_threshold():
    assert [plain(EN.coverage(share)) for share in (0.696, 0.7, 0.9999, 0.29, 1)] == [
        "69 %",
        "70 %",
        "99 %",
        "29 %",
        "100 %",
    ]


@pytest.mark.parametrize(
    ("counts", "form"),
    [((1, 21, 101), "событие"), ((2, 4, 23, 1002), "события"), ((0, 5, 11, 12, 14, 111, 20), "событий")],
)
def test_russian_plurals(counts, form):
    assert {RU.plural(count, "event|events", "событие|события|событий") for count in counts} == {form}


def test_dates():
    assert plain(RU.month(Month(2022, 5))) == "май 2022 г."
    assert plain(RU.dates(date(2022, 5, 1), date(2022, 5, 7))) == "1–7 мая 2022 г."
    assert plain(EN.dates(date(2022, 12, 31), date(2023, 1, 2))) == "31 December 2022 – 2 January 2023"
    instant = pd.Timestamp("2022-12-31 22:30:05Z")
    assert plain(RU.moment(instant)) == "01.01.2023 01:30:05"
    assert plain(EN.moment(instant)) == "2022-12-31 17:30:05"


def test_weather_says_what_it_knows():
    known = {
        "wind_ms": 3.0,
        "wind_direction": 240.0,
        "temperature_c": -4.0,
        "humidity": np.nan,
        "precipitation": True,
    }
    assert plain(RU.weather(known)) == "240° 3 м/с; −4 °C; осадки"
    assert EN.weather({"wind_ms": np.nan, "precipitation": pd.NA}) == "no data"


def test_the_reason_for_a_match():
    event = {
        "reason_code": "log",
        "flight": "SU12",
        "operation": "arrival",
        "delay_s": -62.0,
        "usual_delay_s": -58.0,
    }
    assert RU.reason(event) == "за 62 с до посадки рейса SU12; обычно здесь 58 с"
    assert EN.reason(event | {"usual_delay_s": np.nan}) == "62 s before the arrival of SU12"


def test_every_code_has_words():
    assert set(TERMS["flag"]) >= set(Doubt.__members__)
    assert set(TERMS["operation"]) >= set(OPERATIONS)
    assert set(TERMS["complaint"]) >= set(VERDICTS)


def test_sheet_names_suit_excel():
    for names in zip(*SHEETS.values(), strict=True):
        assert len({name.lower() for name in names}) == len(names)
        assert max(map(len, names)) <= 29
    assert not any("L_" in title for titles in COLUMNS.values() for title in titles)


@given(st.lists(st.text(max_size=300), max_size=6))
def test_file_names_are_safe_and_distinct(texts):
    names = distinct_names([*texts, "a/b", "A.B", "a b", "../.."])
    assert len({name.casefold() for name in names.values()}) == len(names)
    for name in names.values():
        assert 0 < len(name.encode()) <= 170
        assert not set(name) & set('/\\:*?"<>|. \0\n')


def test_a_file_name_keeps_its_letters():
    assert safe_name("ООО «Ямал» / Cargo") == "ООО-Ямал-Cargo"
