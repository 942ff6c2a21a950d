import pytest

from noisecore.airlines import AIRLINES
from noisecore.vocabulary import airline_name, airline_of, flight_key, operation_of, runway_name, type_name


@pytest.mark.parametrize(
    ("operation", "words"),
    [
        ("departure", ["взлёт", "ВЗЛЕТ", "Вылет", "DEP", "D", "Take-off", "T/O", "В"]),
        ("arrival", ["посадка", "прилёт", "ARR", "A", "А", " Landing ", "П"]),
        ("runup", ["Run-up", "гонка двигателей", "опробование"]),
        (None, ["", "B", "UNK", "overflight"]),
    ],
)
def test_operations(operation, words):
    assert {operation_of(word) for word in words} == {operation}


@pytest.mark.parametrize(
    "spellings",
    [
        ("AFL12", "SU12", "su 0012", "СУ-12", "AFL012"),
        ("SBI1021", "S7 1021", "С71021"),
        ("RA73000", "RA-73000"),
    ],
)
def test_one_flight_has_one_key(spellings):
    assert {flight_key(text) for text in spellings} == {spellings[0]}


def test_airlines():
    assert [airline_of(text) for text in ("KL1917", "XYZ12A", "HK5393", "PH-BXA")] == [
        "KLM",
        "XYZ",
        None,
        None,
    ]
    assert (airline_name("SU"), airline_name("AFL", "ru"), airline_name("XYZ")) == (
        "Aeroflot",
        "Аэрофлот",
        None,
    )


def test_no_code_stands_for_two_airlines():
    codes = [code for airline in AIRLINES for code in (airline.icao, airline.iata, airline.domestic) if code]
    assert len(codes) == len(set(codes))


def test_type_names_end_in_one_alphabet():
    latin = [type_name(text) for text in ("А320", "В738", "СRJ2", "АТ72")]
    assert latin == ["A320", "B738", "CRJ2", "AT72"]
    assert [type_name(text) for text in ("Tу-154", "ТУ-154", "АН-24", "Ил-86")] == [
        "Ту-154",
        "ТУ-154",
        "АН-24",
        "Ил-86",
    ]


def test_runway_names():
    assert [runway_name(text) for text in ("6", "RWY 6r", "24Л", "D4", "40")] == [
        "06",
        "06R",
        "24L",
        "D4",
        "40",
    ]
