import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.standards import niisf


@pytest.mark.parametrize(
    ("period", "figure", "zones"),
    [
        ("day", "laeq", {60: "А", 60.49: "А", 60.5: "Б", 65: "Б", 66: "Г"}),
        ("day", "lamax", {80: "А", 81: "Б", 85: "Б", 85.5: "Г"}),
        ("day", "runup_laeq", {55: "А", 56: "Б", 65: "Б", 66: "Г"}),
        ("night", "laeq", {50: "А", 51: "Б", 55: "Б", 56: "В", 60: "В", 61: "Г"}),
        ("night", "lamax", {70: "А", 71: "Б", 75: "Б", 76: "В", 80: "В", 81: "Г"}),
        ("night", "runup_laeq", {45: "А", 46: "Б", 56: "В", 61: "Г"}),
    ],
)
def test_table_1(period, figure, zones):
    assert {value: niisf.zone_by(period, figure, value) for value in zones} == zones


def test_the_worst_figure_decides_and_silence_is_zone_a():
    assert niisf.zone_of({("day", "laeq"): 61, ("night", "lamax"): 76, ("night", "laeq"): math.nan}) == "В"
    assert niisf.zone_of({("day", "laeq"): math.nan}) == "А"


@pytest.mark.parametrize(
    ("zone", "day_laeq", "cells"),
    [
        ("А", 55.4, ["allowed"] * 5),
        ("А", math.nan, ["allowed"] * 5),
        ("А", 56, ["allowed", 25, "allowed", "allowed", "allowed"]),
        ("Б", 50, [25, 30, 25, 20, "allowed"]),
        ("В", 50, [30, 30, "forbidden", 25, "allowed"]),
        ("Г", 70, ["forbidden"] * 4 + ["insulated"]),
    ],
)
def test_table_2(zone, day_laeq, cells):
    assert [cell.reduction_db or cell.verdict for cell in niisf.permissions(zone, day_laeq)] == cells


@pytest.mark.parametrize("group", ["I", "II", "III", "IV", "V"])
@pytest.mark.parametrize(
    ("engine", "operation", "constant"),
    [
        ("jet", "departure", 3000),
        ("jet", "arrival", 2250),
        ("jet", "holding", 2250),
        ("propeller", "arrival", 1500),
    ],
)
def test_table_3_and_formulas_2_and_3_follow_from_formula_1(group, engine, operation, constant):
    """GOST 22283-88 Table 2 has tau * 10^(0.1 L) = C * 10^(0.07 L). K is printed to one or two digits."""
    exposure = 20 * constant * 10 ** (0.07 * (75 + niisf.FLIGHT_DELTA[group]))
    flights = 20 * niisf.flight_weight(group, engine, operation)
    for period, hours in (("day", 16), ("night", 8), ("day", 12), ("night", 12)):
        expected = 10 * math.log10(exposure / (hours * 3600))
        assert niisf.flight_laeq(75, flights, period, hours) == pytest.approx(expected, abs=0.6)


@pytest.mark.parametrize("group", ["I", "II", "III", "IV", "V", "VI"])
def test_table_4_and_formulas_5_and_6_follow_from_formula_1(group):
    exposure = 30 * 60 * 10 ** (0.1 * (70 + niisf.RUNUP_DELTA[group]))
    for period, hours in (("day", 16), ("night", 8)):
        found = niisf.runup_laeq(70, 30 * niisf.RUNUP_WEIGHT[group], period)
        assert found == pytest.approx(10 * math.log10(exposure / (hours * 3600)), abs=0.25)


@given(st.floats(40, 80), st.floats(0.01, 2000), st.sampled_from(niisf.PERIODS), st.floats(4, 20))
def test_an_allowed_level_gives_back_its_limit(limit, amount, period, hours):
    reduced = niisf.allowed_for_flights(limit, amount, period, hours)
    assert niisf.flight_laeq(reduced, amount, period, hours) == pytest.approx(limit)
    reduced = niisf.allowed_for_runups(limit, amount, period, hours)
    assert niisf.runup_laeq(reduced, amount, period, hours) == pytest.approx(limit)
