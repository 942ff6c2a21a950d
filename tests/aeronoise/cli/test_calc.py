"""`calc`, from the worksheet to the printed result. Expected values are worked out beside them."""

import re
from pathlib import Path

import pytest

from tests.support import ROOT

ROOM = """
room = "dwelling"
[outdoor]
laeq = 70
lamax = 74
[[facade]]
name = "wall"
area_m2 = 9
insulation = 50
[[facade]]
name = "window"
area_m2 = 1
insulation = 20
[[surfaces]]
area_m2 = 80
absorption = 0.2
[[absorbers]]
count = 2
absorption_m2 = 2
"""
ROAD = '[[roads]]\nname = "M1"\ndistance_m = 75\n'
FLOW = "day = { vehicles_per_hour = 1000, lorries_percent = 40 }\n"


@pytest.fixture
def calc(cli):
    def run(kind, text, *options):
        Path("sheet.toml").write_text(text, encoding="utf-8")
        return cli("calc", kind, "sheet.toml", *(options or ["--format", "json"]))

    return run


def codes(result):
    return {note["code"] for note in result["notes"]}


@pytest.mark.parametrize("kind", ["window", "room", "road"])
def test_the_shipped_examples_print_in_both_languages_with_no_configuration(cli, kind):
    sheet = ROOT / "config" / "calc" / f"{kind}.toml"
    english, russian = (cli("calc", kind, sheet, "--lang", lang).out for lang in ("en", "ru"))
    assert "Notes" in english and "Примечания" in russian
    assert re.search(r"\d\.\d dBA", english) and re.search(r"\d,\d дБА", russian)


@pytest.mark.parametrize("kind", ["room", "road"])
def test_the_worksheet_in_the_help_works(cli, calc, kind):
    text = cli("calc", kind, "--help").out.split("worksheet:\n")[1].split("\n\n")[0]
    assert calc(kind, text).json["notes"]


@pytest.mark.parametrize(("zone", "required"), [("Б", 20), ("в", 25)])
def test_housing_needs_the_r_a_that_niisf_states(calc, zone, required):
    assert calc("window", f'zone = "{zone}"').json["required_ra"] == required


def test_a_forbidden_building_gets_no_window(calc):
    result = calc("window", 'zone = "В"\nbuilding = "schools"').json
    assert (result["permission"], result["required_ra"], result["catalogue"]) == ("forbidden", None, [])


def test_the_largest_demand_and_formula_8_decide(calc):
    sheet = (
        'zone = "Б"\nroom = "dwelling"\nresort = true\narea_m2 = 2\nabsorption_m2 = 20\noutdoor.lamax = 80'
    )
    result = calc("window", sheet).json
    assert (result["reduction_db"], result["formula"], result["required_ra"]) == (80 - 40, 8, 40 - 10)


def test_windows_are_chosen_by_their_lowest_figure_and_their_mode(calc):
    listed = calc("window", "reduction_db = 31").json["catalogue"]
    modes = {(row["source"], row["number"]): row["mode"] for row in listed}
    assert modes["niisf", 5] == modes["workbook_7", 5] == modes["bntu", 11] == "ventilating"
    assert modes["bntu", 9] == modes["workbook_6", 7] == "shut"
    assert not {("niisf", 4), ("niisf", 7), ("workbook_6", 2), ("bntu", 1)} & set(modes)
    assert "no_window" in codes(calc("window", "reduction_db = 47").json)


@pytest.mark.parametrize(("reduction", "suffices"), [(32.2, True), (32.3, False)])
def test_a_curve_is_rated_against_the_need(calc, reduction, suffices):
    curve = '[[windows]]\nname = "w"\ninsulation = [26, 28, 30, 28, 26, 22]'
    [window] = calc("window", f"reduction_db = {reduction}\n{curve}").json["windows"]
    assert (window["ra"], window["suffices"]) == (27.22, suffices)


def test_a_room_behind_a_wall_and_a_window(calc):
    result = calc("room", ROOM).json
    # R = -10 lg((9e-5 + 1e-2) / 10) = 29.96; A = 16 + 4; 10 lg(10/20) = -3.01.
    assert result["insulation"] == [29.96] * 6
    assert result["absorption_m2"] == [20] * 6
    levels = [(row["value"], row["limit"], row["exceeded"], row["required_ra"]) for row in result["levels"]]
    assert levels == [(37.03, 35, True, 31.99), (41.03, 45, False, 25.99)]
    assert result["elements"][1]["share"] == pytest.approx(1e-2 / 1.009e-2, abs=1e-4)
    assert not result["complies"]


def test_a_spectrum_alone_is_the_level_and_own_limits_replace_the_table(calc):
    sheet = ROOM.replace("laeq = 70\nlamax = 74", "spectrum = [86.1, 0, 0, 70, 0, 0]")
    result = calc("room", "limits.laeq = 41\n" + sheet).json
    [level] = result["levels"]
    assert (level["outdoor"], level["value"], level["limit"]) == (73.01, 40.04, 41)
    assert level["indoor_bands"][0] == pytest.approx(86.1 - 32.97, abs=0.01)
    assert not codes(result) & {"daytime_limits", "assumed_spectrum"}


def test_a_road_is_the_sum_of_its_tables(calc):
    sheet = ROAD + (
        "day = { vehicles_per_hour = 1000, lorries_percent = 70, speed_difference_kmh = 15 }\n"
        'gradient_percent = 4\nmedian_m = 10\nsurface = "mastic"\nground = "lawn"\ngreen_belt_m = 50\n'
        "junction = { past_stop_line_m = 25 }"
    )
    [day] = calc("road", sheet).json["roads"][0]["periods"]
    assert day["laeq_7_5"] == 76.5 + 2 + 2 + 4 - 1 - 1 + 3.25
    assert (day["laeq"], day["lamax"]) == (85.75 - 11 - 4, 85.75 - 11 - 4)


@pytest.mark.parametrize(("flyover", "kept"), [(73, True), (72.9, False)])
def test_two_roads_add_up_and_the_margin_is_judged_to_a_tenth(calc, flyover, kept):
    road = ROAD + "day = { laeq = 70, lamax = 80 }\n"
    sheet = f"aircraft = {{ quietest_lamax = {flyover}, day = {{ laeq = 66.02 }} }}\n" + 2 * road
    [day] = calc("road", sheet).json["receiver"]
    assert (day["laeq"], day["lamax"], day["monitoring"]["keeps_margin"]) == (63.01, 70, kept)
    assert day["comparison"]["difference_db"] == 3.01
    assert day["comparison"]["aircraft_share"] == pytest.approx(2 / 3, abs=0.001)
    assert [check["exceeded"] for check in day["road_limits"] + day["aircraft_limits"]] == [True, False, True]


@pytest.mark.parametrize(
    ("screen", "loss", "note"),
    [
        # d = 2 sqrt(37.5² + 3²) - 75 = 0.24 m, N = 0.70, 10 lg(3 + 14) = 12.3.
        ("height_m = 4.5", 12.3, "screen_chart"),
        ("height_m = 4.5, left_m = 37.5, right_m = 37.5", 2.43, "screen_chart"),
        ("height_m = 4.5, left_m = 10, right_m = 10", 0, "weak_screen"),
        ("height_m = 4.5, left_m = 5000, right_m = 5000", 11.94, "long_screen"),
        ("height_m = 40", 24, "strong_screen"),
        ("height_m = 1", 0, "no_shadow"),
    ],
)
def test_a_screen_gets_no_credit_beyond_its_tables(calc, screen, loss, note):
    sheet = f"{ROAD}{FLOW}screen = {{ from_road_m = 37.5, source_height_m = 1.5, {screen} }}"
    result = calc("road", sheet).json
    assert result["roads"][0]["screen"]["loss_db"] == pytest.approx(loss, abs=0.02)
    assert note in codes(result)
    assert "At the receiver" in calc("road", sheet, "--lang", "en").out


def test_a_vehicle_is_heard_past_the_end_of_a_short_screen(calc):
    sheet = f"{ROAD}{FLOW}screen = {{ from_road_m = 25, height_m = 6, left_m = 50 }}"
    assert calc("road", sheet).json["roads"][0]["periods"][0]["lamax_terms"]["screen"] == -3.01


def test_an_own_correction_is_the_way_past_a_tables_end(calc):
    steep = f"{ROAD}{FLOW}gradient_percent = 6\n"
    refused = calc("road", steep)
    assert (refused.code, refused.out) == (1, "")
    assert 'road "M1": gradient_percent is 6, outside table 2.4' in refused.err
    assert "corrections.gradient" in refused.err
    [day] = calc("road", steep + "corrections.gradient = 4.5").json["roads"][0]["periods"]
    assert day["laeq_terms"]["gradient"] == 4.5


@pytest.mark.parametrize(
    ("kind", "sheet", "message"),
    [
        ("window", "", "nothing to calculate"),
        ("window", 'zone = "B"', "could mean Б or В"),
        ("window", 'zone = "A"\nbuilding = "clinics"', "add outdoor.laeq"),
        ("window", "reduction_db = 30\narea_m2 = 2", "needs both"),
        ("window", "outdoor.laeq = 60", "has no limit"),
        ("window", '[[windows]]\nname = "w"\ninsulation = [1, 2]', "give 6 octaves"),
        ("room", ROOM.replace("insulation = 20", "insulation = [20]"), "facade[2].insulation: has 1"),
        ("room", ROOM.replace("insulation = 20", "leaves = [{ thickness_mm = 4 }]"), "give a material"),
        ("room", ROOM.replace("absorption = 0.2", "absorption = 0").replace("t = 2", "t = 0"), "must absorb"),
        ("room", ROOM.replace("74", "64"), "changed places"),
        ("road", ROAD, "give its traffic"),
        ("road", ROAD + "day.vehicles_per_hour = 0", "outside table 2.1"),
        ("road", ROAD + FLOW + "screen = { height_m = 3, from_road_m = 80 }", "before the receiver"),
        ("road", ROAD + FLOW + ROAD + "night.laeq = 50", "same periods"),
        ("road", ROAD + FLOW + "gradient = 2", "did you mean gradient_percent"),
    ],
)
def test_a_bad_worksheet_names_the_mend(calc, kind, sheet, message):
    outcome = calc(kind, sheet)
    assert outcome.code == 1 and message in outcome.err


def test_a_name_cannot_steer_the_terminal(calc):
    out = calc("road", ROAD.replace("M1", "M\\u001b[2J") + FLOW, "--lang", "en").out
    assert "M [2J" in out


@pytest.mark.parametrize(("height", "credit"), [(8, 4), (8.1, 0)])
def test_a_green_belt_does_not_shield_the_upper_floors(calc, height, credit):
    result = calc("road", f"height_m = {height}\n{ROAD}day = {{ laeq = 70 }}\ngreen_belt_m = 50").json
    assert result["receiver"][0]["laeq"] == 70 - 10 - credit
    assert ("above_belt" in codes(result)) == (not credit)


def test_a_room_that_comes_out_louder_than_outdoors_is_queried(cli, tmp_path):
    sheet = re.sub(r"insulation = \d+", "insulation = 0", ROOM).replace("area_m2 = 80", "area_m2 = 5")
    (tmp_path / "open.toml").write_text(sheet, encoding="utf-8")
    assert "3.0 dBA louder than outdoors" in cli("calc", "room", "open.toml").out  # 10 lg(10 / (1 + 4))
