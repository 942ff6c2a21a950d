import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.errors import ConfigError
from noisecore.fleet import RUNUP_GROUPS, Fleet
from tests.support import make_settings, real_data

FLEET = Fleet()

# NIISF 1987, tables 3 and 4.
STANDARD_TYPES = """
Ил-86 jet I I, Ан-22 propeller I IV, Ил-62 jet II I, Ил-62М jet II I, Ил-76Т jet II I, Ту-154 jet II I,
Ту-134 jet II I, Як-42 jet III II, Ан-12 propeller III IV, Ил-18 propeller III IV, Як-40 jet IV III,
Ан-24 propeller IV V, Ан-26 propeller IV V, Ан-28 propeller V VI, Л-410 propeller V VI
"""

SPELLINGS = {
    "T154": "Ту-154;TU154;t154;ТУ 154М;Tupolev Tu-154B-2;TY-154;Tу–154;Т154;TU5;Туполев 154",
    "B738": "Боинг 737-800;Б-737-800;В738;В-737-800;737-800;73H;B738/M;Boeing B737-8AS;Б738;B737-800W",
    "B38M": "Boeing 737 MAX 8;737-8;Боинг 737 Макс 8;В38М",
    "SU95": "SSJ-100;RRJ-95LR;Сухой Суперджет 100;SSJ 100-95B;СУ95",
    "A320": "А320;А-320;Аэробус А320;Airbus 320;A320-214;320",
    "A20N": "A320neo;А320нео;A320-251N",
    "AN24": "Ан-24РВ;AH-24;Antonov An-24",
    "AN2": "Ан-2;Ан-2Р",
    "A124": "Ан-124-100",
    "YK42": "Як-42Д;Yak-42;JAK42",
    "MI8": "Ми-8МТВ-1;Mil Mi-171",
    "C208": "С208;Cessna 208B",
    "B744": "H/B744;Boeing 747-400F",
    "B77W": "Боинг 777-300ER;777-300ER",
    "AT75": "ATR 72-500;АТР-72-500",
    "L410": "Л-410УВП-Э;Let L-410",
}


def configured(text):
    return Fleet(make_settings(text).fleet)


@pytest.mark.parametrize("row", STANDARD_TYPES.split(","), ids=str.strip)
def test_the_standards_own_types_have_its_groups(row):
    name, *expected = row.split()
    kind = FLEET.find(name)
    assert [kind.engine, kind.group, kind.runup_group] == expected
    assert not kind.estimated and not kind.runup_estimated


def test_every_other_group_is_labelled_an_estimate():
    named = {FLEET.find(row.split()[0]).designator for row in STANDARD_TYPES.split(",")}
    assert {kind.designator for kind in FLEET.types if not kind.runup_estimated} == named
    assert {kind.designator for kind in FLEET.types if not kind.estimated} == named | {"IL14"}


@pytest.mark.parametrize("designator", SPELLINGS)
def test_spellings_of_one_type(designator):
    names = pd.Series(SPELLINGS[designator].split(";"))
    assert dict(zip(names, FLEET.describe(names)["designator"], strict=True)) == dict.fromkeys(
        names, designator
    )


@pytest.mark.parametrize("name", ["", "UNK", "ZZZZ", "A207", "AN2X", "Ту-15", "Ту-1540", "Boeing", "-", "73"])
def test_a_near_miss_is_not_guessed(name):
    assert FLEET.find(name) is None


def test_every_name_in_the_table_leads_to_its_own_row():
    for kind in FLEET.types:
        assert kind.runup_group in RUNUP_GROUPS[kind.engine]
        for name in (kind.designator, kind.name, *kind.names, *kind.iata):
            assert FLEET.find(name) == kind, name


def test_real_designators_are_known_but_for_one_slip():
    names = pd.concat(
        [
            pd.read_csv(real_data("bogota/events.csv.gz"))["aircraft_type"],
            pd.read_csv(real_data("schiphol/sensornet-export.csv"))["icao_type"],
        ]
    )
    assert FLEET.unknown(names).to_dict("records") == [
        {"aircraft_type": "A207", "engine": "jet", "group": "III", "runup_group": "II", "count": 3}
    ]


def test_real_model_names_give_the_designator_that_stands_beside_them():
    export = pd.read_csv(real_data("schiphol/sensornet-export.csv")).dropna(subset=["type", "icao_type"])
    differing = export[FLEET.describe(export["type"])["designator"] != export["icao_type"]]
    # The export files these two under their shorter sisters.
    assert set(differing["type"]) == {"Embraer EMB-175 LR", "Embraer EMB-195 LR"}


def test_describe_keeps_the_index_and_states_the_assumption():
    table = FLEET.describe(pd.Series([" Ан-24 ", None, " XX1 ", "Ту-144"], index=[7, 7, 3, 1], dtype="str"))
    assert list(table.index) == [7, 7, 3, 1]
    assert list(table["designator"].fillna("-")) == ["AN24", "-", "XX1", "T144"]
    assert list(table["known"]) == [True, False, False, True]
    assert list(table["engine"]) == ["propeller", "jet", "jet", "jet"]
    assert list(table["supersonic"]) == [False, False, False, True]
    assert FLEET.describe(pd.Series([], dtype="str")).dtypes.equals(table.dtypes)


def test_the_configuration_overrides_adds_and_sets_a_variant_apart():
    fleet = configured(
        """
        [[fleet]]
        type = "Боинг 737-800"
        group = "II"
        names = ["наш борт"]
        [[fleet]]
        type = "ЛМС-901"
        engine = "propeller"
        [[fleet]]
        type = "Ту-154М"
        group = "III"
        """
    )
    assert fleet.find("Наш борт") == fleet.find("73H")
    assert (fleet.find("B738").group, fleet.find("B738").estimated) == ("II", False)
    assert (fleet.find("LMS901").runup_group, fleet.find("LMS901").estimated) == ("V", True)
    assert [fleet.find(name).group for name in ("TU154M", "Ту-154Б", "T154")] == ["III", "II", "II"]
    assert Fleet().find("B738").estimated


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('type = "XX1"', "needs engine"),
        ('type = "A320"\nrunup_group = "V"', "one of I, II, III"),
        ('type = "A320"\nnames = ["--"]', "no letters"),
        ('type = "A320"\nnames = ["x"]\n[[fleet]]\ntype = "B738"\nnames = ["X"]', "names both"),
    ],
)
def test_a_wrong_entry_names_the_mend(entry, message):
    with pytest.raises(ConfigError, match=message):
        configured(f"[[fleet]]\n{entry}")


@given(st.text(max_size=20))
def test_padding_never_changes_the_answer(name):
    assert FLEET.find(f"  {name}\t") == FLEET.find(name)


def test_a_list_of_types_is_known_only_if_their_groups_agree():
    assert [FLEET.find(name) for name in ("Як-40, Ил-86", "Ан-24/Ту-154", "A320/B744")] == [None] * 3
    assert FLEET.find("Ту-154, Ту-134").group == "II"
    assert FLEET.find("Boeing 747-400/100").designator == "B744"
