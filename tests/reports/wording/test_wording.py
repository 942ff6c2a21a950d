import ast
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aeronoise.results.expired import TRACKS_EXPIRED
from noisecore.language import languages
from noisecore.periods import Month
from noisecore.records.complaints import VERDICTS
from noisecore.records.fields import OPERATIONS
from processing.compliance.review import Stake
from processing.correlation.common.matches import Reason
from processing.doubts import Condition, Doubt
from reports.render.file_names import distinct_names, safe_name
from reports.wording import Wording
from reports.wording.columns import COLUMNS, SHEETS
from reports.wording.terms import TERMS
from tests.support import ROOT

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


def test_another_language_has_its_own_signs_and_names_before_any_text_is_translated():
    german = Wording("de")
    assert german.number(-12345.6) == "−12.345,6"
    assert plain(german.long_date(date(2022, 3, 7))) == "7 März 2022"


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


def test_doubts_read_the_same_from_bits_and_from_codes():
    both = Doubt.wind | Doubt.background
    expected = "strong wind (§2.4); high background (§2.5)"
    assert {EN.flags(given) for given in (both, both.value, np.int64(both), "wind,background")} == {expected}
    assert {EN.flags(nothing) for nothing in (0, "", None, np.nan)} == {""}
    assert RU.conditions(Condition.wind | Condition.background) == "ветер; шумовой фон"


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (50.04, 55, "50,0–55,0"),
        (50, np.nan, "≥ 50,0"),
        (np.nan, 61, "≤ 61,0"),
        (np.nan, np.nan, "не известен"),
    ],
)
def test_bounds(low, high, text):
    assert plain(RU.bounds({"laeq_low": low, "laeq_high": high})) == text


def test_every_reason_condition_and_stake_has_words():
    assert [code.name for code in Reason if RU.reason({"reason_code": code.name, "reason": "?"}) == "?"] == []
    assert set(TERMS["condition"]) == set(Condition.__members__)
    assert set(TERMS["stake"]) == set(Stake)


def kinds_of_finding(source):
    """The texts that a module passes as a Finding's kind, directly or through a variable."""
    nodes = list(ast.walk(ast.parse(source)))
    for call in nodes:
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "Finding" and len(call.args) == 6:
            kind = call.args[3]
            assigned = [
                value
                for node in nodes
                if isinstance(node, ast.Assign)
                for target, value in paired(node.targets[0], node.value)
                if ast.unparse(target) == ast.unparse(kind)
            ]
            # A loop over a table of faults takes its kind from the first place of each row.
            assigned += [
                row.elts[0]
                for node in nodes
                if isinstance(node, ast.Assign) and isinstance(node.value, ast.List) and not assigned
                if ast.unparse(node.targets[0]) == "faults" and isinstance(kind, ast.Name)
                for row in node.value.elts
            ]
            texts = [
                leaf.value
                for value in (kind, *assigned)
                for leaf in ast.walk(value)
                if isinstance(leaf, ast.Constant) and isinstance(leaf.value, str)
            ]
            yield from texts or [f"unreadable: {ast.unparse(call)}"]


def paired(target, value):
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        return zip(target.elts, value.elts, strict=True)
    return [(target, value)]


def test_every_kind_of_finding_has_words():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "processing").rglob("*.py"))
    kinds = {kind for source in sources if "Finding(" in source for kind in kinds_of_finding(source)}
    assert kinds | {TRACKS_EXPIRED} == set(TERMS["finding"])


def test_sheet_names_suit_excel():
    for t in map(Wording, languages()):
        names = list(map(t, SHEETS.values()))
        assert len({name.lower() for name in names}) == len(names)
        assert max(map(len, names)) <= 29
        assert not any("L_" in t(title) for title in COLUMNS.values())


@given(st.lists(st.text(max_size=300), max_size=6))
def test_file_names_are_safe_and_distinct(texts):
    names = distinct_names([*texts, "a/b", "A.B", "a b", "../.."])
    assert len({name.casefold() for name in names.values()}) == len(names)
    for name in names.values():
        assert 0 < len(name.encode()) <= 170
        assert not set(name) & set('/\\:*?"<>|. \0\n')


def test_a_file_name_keeps_its_letters():
    assert safe_name("ООО «Ямал» / Cargo") == "ООО-Ямал-Cargo"
