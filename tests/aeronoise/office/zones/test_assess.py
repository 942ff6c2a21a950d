import io
import math
import re

import pandas as pd
import pytest

from tests.support import ROOT, real_data

EXAMPLES = ROOT / "config" / "zones"


@pytest.fixture
def assess(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "sheet.toml").write_text(text, encoding="utf-8")
        return cli("zones", "assess", "sheet.toml", *(options or ("--format", "json")))

    return run


def example(number):
    return (EXAMPLES / f"example-{number}.toml").read_text(encoding="utf-8")


def summary(found):
    return [found[period][metric] for metric in ("laeq", "lamax") for period in ("day", "night")], found[
        "zone"
    ]


def working(found):
    return [
        value
        for term in found["terms"]
        for value in (term.get("reduced_flights") or term["reduced_minutes"], term["laeq"], term["lamax"])
    ]


def route(body, traffic='{ type = "Ту-154", day = 10 }', operation="departure"):
    return f'[[routes]]\nname = "1"\noperation = "{operation}"\n{body}\ntraffic = [{traffic}]\n'


def test_example_1(assess):
    found = assess(example(1)).json
    assert summary(found) == ([57, 51, 75, 74], "Б")
    printed = [88.8, 55.7, 75, 10, 49.2, 70, 37.6, 51.3, 74, 7.2, 47.1, 74]
    assert working(found) == pytest.approx(printed, abs=0.1)
    assert found["notes"] == []


def test_example_2(assess):
    found = assess(example(2)).json
    assert summary(found) == ([69, 66, 84, 84], "Г")
    printed = [146.5, 64.2, 84, 24.1, 59.3, 84, 148, 49.9, 58, 33.6, 46.5, 58, 155, 67.1, 75, 46, 64.8, 75]
    assert working(found) == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize(("number", "expected"), [(1, ([57, 51, 75, 74], "Б")), (2, ([69, 66, 84, 84], "Г"))])
def test_the_reconstructed_curves_give_the_examples_too(assess, number, expected):
    sheet = re.sub(r"(?m)^reduced_level.*", "", example(number))
    found = assess(sheet).json
    assert summary(found) == expected
    assert "reconstruction" in found["notes"][0]
    assert "реконструкция" in assess(sheet, "--lang", "ru").out


TABLES_7_AND_8 = {
    ("1", "day"): "3.92 95/80 103/85 103/85",
    ("2", "day"): "88.8 76/75 83/80 83/80",
    ("3", "day"): "37.6 81/75 89/80 89/80",
    ("4", "day"): "13.6 88/80 95/85 95/85",
    ("5", "day"): "2.6 98/90 105/95 105/95",
    ("", "day"): "146.5 73/75 80/80 80/80",
    ("6", "day"): "111.37 75/75 82/80 82/80",
    ("1", "night"): "1 85/70 93/75 100/80",
    ("2", "night"): "10 71/70 78/75 85/80",
    ("3", "night"): "7.2 73/65 80/70 87/75",
    ("4", "night"): "4.9 75/70 83/75 90/80",
    ("5", "night"): "1 85/80 93/85 100/90",
    ("", "night"): "24.1 66/65 73/70 80/75",
    ("6", "night"): "17.6 68/65 75/70 82/75",
    ("1-2", "day"): "148 63/80 73/85 73/85",
    ("3-6", "day"): "155 63/80 73/85 73/85",
    ("1-2", "night"): "33.6 57/70 67/75 72/80",
    ("3-6", "night"): "46 55/70 65/75 70/80",
}


def test_example_3(assess):
    rows = {(row["name"], row["period"]): row for row in assess(example(3)).json["boundaries"]}
    assert rows.keys() == TABLES_7_AND_8.keys()
    for key, printed in TABLES_7_AND_8.items():
        total, *levels = map(float, re.split("[ /]", printed))
        assert (rows[key].get("reduced_flights") or rows[key]["reduced_minutes"]) == pytest.approx(
            total, abs=0.05
        )
        found = [level for zone in "АБВ" for level in rows[key]["allowed"][zone].values()]
        assert found == pytest.approx(levels, abs=0.6), key
    marked = re.findall(
        r"(?m)^(?:departure|runway|turboprop|jet) +\S* +(\d+) +\d+ +\d+$",
        assess(example(3), "--lang", "en").out,
    )
    assert marked == ["70", "70", "65", "70", "80", "65", "57", "55"]


def workbook_rows(width, start, end):
    """The ten variants of each row of one of the workbook's tables, which is printed in two halves."""
    text = real_data("../standards/zoning-workbook.txt").read_text(encoding="utf-8")
    lines = [line.strip().split("\t") for line in text.split(start)[1].split(end)[0].splitlines()]
    cells = [[cell.strip() for cell in line if cell.strip()][-width:] for line in lines]
    rows = [
        [float(c.replace("-", "0")) for c in row] for row in cells if re.fullmatch(r"[\d-]+", "".join(row))
    ]
    rows = [row for row in rows if len(row) == width and row not in ([1, 2, 3, 4, 5], [6, 7, 8, 9, 10])]
    return [
        first + second for first, second in zip(rows[: len(rows) // 2], rows[len(rows) // 2 :], strict=True)
    ]


def coordinates(start, end):
    text = real_data("../standards/zoning-workbook.txt").read_text(encoding="utf-8")
    found = re.findall(r"(?m)^\W*[Lb]\W*, м([\d\s]+)$", text.split(start)[1].split(end)[0])
    along_1, aside_1, along_2, aside_2 = ([int(number) / 1000 for number in row.split()] for row in found)
    return list(zip(along_1 + along_2, aside_1 + aside_2, strict=True))


def table_1(figures):
    day_laeq, night_laeq, day_lamax, night_lamax = figures
    if day_laeq > 65 or day_lamax > 85 or night_laeq > 60 or night_lamax > 80:
        return "Г"
    if night_laeq > 55 or night_lamax > 75:
        return "В"
    return "Б" if day_laeq > 60 or day_lamax > 80 or night_laeq > 50 or night_lamax > 70 else "А"


# Route, type, K and Δ1 of each row of the workbook's table 8; pad, group, K' of its table 11.
FLIGHTS = [
    *[("1", "Ту-134", 1, 0), ("2", "Ил-86", 2.2, 5), ("2", "Ту-154", 1, 0), ("3", "Ил-86", 2.2, 5)],
    *[("3", "Ту-154", 1, 0), ("4", "Ту-154", 1, 0), ("4", "Як-42", 0.45, -5), ("5", "Як-40", 0.2, -10)],
    *[("6", "Ил-86", 1.7, 5), ("6", "Ту-154", 0.75, 0), ("6", "Як-42", 0.35, -5), ("6", "Як-40", 0.15, -10)],
]
TESTS = [(58, "V", 0.3), (58, "IV", 1), (75, "I", 1), (75, "II", 0.5), (75, "III", 0.1), (75, "II", 0.5)]


@pytest.mark.parametrize("variant", range(10))
@pytest.mark.parametrize("task", [1, 2])
def test_workbook_variants(assess, task, variant):
    """The workbook prints no answers, and its plan of routes is lost: all routes are taken as straight."""
    first, second = ("Таблица 8", "3.3.3."), ("Таблица 11", "4.3. Порядок")
    counts = [row[2 * variant :][:2] for row in workbook_rows(10, *first)]
    minutes = [row[2 * variant :][:2] for row in workbook_rows(10, *second)]
    l_km, b_km = coordinates(*(first if task == 1 else second))[variant]
    flights = [
        (*row, count) for row, count in zip(FLIGHTS, counts, strict=True) if task == 1 or row[0] != "6"
    ]
    tests = list(zip(TESTS, minutes, strict=True)) if task == 2 else []
    place = f"l_km = {l_km}\nb_km = {b_km}"
    sheet = f"[runway_side]\n{place}\n" if task == 2 else ""
    for name, aircraft, _, _, (day, night) in flights:
        traffic = f'{{ type = "{aircraft}", day = {day}, night = {night} }}'
        sheet += route(place if task == 1 else "", traffic, "arrival" if name == "6" else "departure")
    for (level, group, _), (day, night) in tests:
        test = f'{{ group = "{group}", day = {day}, night = {night} }}'
        sheet += f"[[runups]]\nreduced_level = {level}\ntests = [{test}]\n"
    found = assess(sheet).json

    reduced = {
        term["operation"] == "arrival": term["reduced_level"] for term in found["terms"] if "l_km" in term
    }
    for index, (period, seconds) in enumerate([("day", 57_600), ("night", 28_800)]):
        flown = [(reduced[name == "6"], k * count[index], delta) for name, _, k, delta, count in flights]
        exposure = sum(3000 * n * 10 ** (0.07 * level) for level, n, _ in flown)
        exposure += sum(60 * k * time[index] * 10 ** (0.1 * level) for (level, _, k), time in tests)
        maxima = [level + delta for level, n, delta in flown if n] + [75] * bool(tests)
        assert found[period]["laeq_exact"] == pytest.approx(10 * math.log10(exposure / seconds), abs=0.06)
        assert found[period]["lamax_exact"] == pytest.approx(max(maxima), abs=0.02)
    assert found["zone"] == table_1(summary(found)[0])


def test_run_ups_leave_zone_a_five_decibels_sooner(assess):
    found = assess(
        '[[runups]]\nname = "1"\nreduced_level = 67\ntests = [{ type = "Ту-154", day = 100 }]'
    ).json
    assert summary(found) == ([57, None, 67, None], "Б")
    assert found["decided_by"] == ["day runup_laeq"]


def test_jets_and_turboprops_on_one_pad_use_their_own_charts(assess):
    tests = 'tests = [{ group = "I", day = 10 }, { group = "IV", day = 10 }]'
    jet, propeller = assess(f"[[runups]]\nangle_deg = 230\ndistance_m = 1750\n{tests}").json["terms"]
    assert jet["reduced_level"] == pytest.approx(75, abs=0.5) and propeller["reduced_level"] < 68
    assert "two pads" in assess(f"[[runups]]\nreduced_level = 60\n{tests}").json["notes"][0]


@pytest.mark.parametrize("level", ["", "reduced_level = 60"])
def test_a_foreign_type_by_its_pnl(assess, level):
    found = assess(route(level, '{ type = "Trident", pnl = 93, day = 10 }')).json
    assert found["day"]["lamax"] == 80
    assert found["day"]["laeq_exact"] == pytest.approx(0.7 * 80 + 10 - 12.8, abs=0.01)


def test_holding_and_landing_use_the_landing_k(assess):
    found = assess(
        route("reduced_level = 70", operation="посадка") + route("b_km = 1", operation="holding")
    ).json
    assert [term["reduced_flights"] for term in found["terms"]] == [7.5, 7.5]


def test_groups_as_the_standard_writes_them(assess):
    """Route 1 of table 7."""
    found = assess(
        route("reduced_level = 70", '{ group = "IIр", day = 3 }, { group = "IIIв", day = 4 }')
    ).json
    assert found["terms"][0]["reduced_flights"] == 3.92


@pytest.mark.parametrize(("minutes", "notes"), [(480, 0), (481, 1)])
def test_run_ups_longer_than_their_period_are_queried(assess, minutes, notes):
    found = assess(f'[[runups]]\nreduced_level = 60\ntests = [{{ group = "I", night = {minutes} }}]').json
    assert sum("more than the whole" in text for text in found["notes"]) == notes


def test_estimated_and_unknown_groups_are_named_and_can_be_overridden(assess):
    sheet = route("reduced_level = 70", '{ type = "A320", day = 1 }, { type = "Zeppelin", day = 1 }')
    estimated, unknown = assess(sheet).json["notes"]
    assert "estimates" in estimated and "A320" in estimated and "Zeppelin" in unknown
    sheet = sheet.replace('"Zeppelin",', '"Zeppelin", group = "V", engine = "propeller",')
    found = assess(sheet + '[[fleet]]\ntype = "A320"\ngroup = "I"').json
    assert (found["notes"], found["day"]["lamax"], found["terms"][0]["reduced_flights"]) == ([], 75, 2.25)


def test_own_curves_say_when_a_place_is_outside_them(assess, tmp_path):
    (tmp_path / "own.toml").write_text("departure = [[10, 0, 90], [20, 0, 80], [10, 2, 80], [20, 2, 70]]")
    inside = assess('curves = "own.toml"\n' + route("l_km = 15\nb_km = 1")).json
    assert (inside["day"]["lamax"], inside["notes"]) == (80, [])
    assert "Outside the range" in assess('curves = "own.toml"\n' + route("l_km = 25\nb_km = 1")).err


def test_csv_ends_with_the_totals(assess):
    table = pd.read_csv(io.StringIO(assess(example(1), "--format", "csv").out))
    assert table["laeq"].tolist()[-2:] == pytest.approx([57, 51.3], abs=0.1)
    assert len(pd.read_csv(io.StringIO(assess(example(3), "--format", "csv").out))) == 18 * 3


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("", "there is no traffic"),
        (route("l_km = 19"), "routes[1]: give reduced_level, or both l_km and b_km"),
        (route("l_km = 19000\nb_km = 2"), "routes[1].l_km: should be less than or equal to 80"),
        (route("reduced_levl = 70"), "did you mean reduced_level?"),
        (route("reduced_level = 70", "{ day = 3 }"), "name the aircraft"),
        (route("reduced_level = 70", '{ group = "II", day = -3 }'), "day: should be greater"),
        (
            "[runway_side]\nreduced_level = 79\n" + route("reduced_level = 70"),
            "already counts every take-off",
        ),
        ('[[runups]]\nangle_deg = 90\ntests = [{ group = "I", day = 1 }]', "angle_deg and distance_m"),
        ('[[runups]]\nreduced_level = 60\ntests = [{ group = "VII", day = 1 }]', "'VI'"),
        ('[[runups]]\nreduced_level = 60\ntests = [{ type = "Ан-24", group = "I", day = 1 }]', "IV, V, VI"),
        (route("reduced_level = 70", '{ group = "IIIв", engine = "jet", day = 1 }'), "remove engine"),
    ],
)
def test_bad_worksheets(assess, sheet, message):
    outcome = assess(sheet)
    assert outcome.code == 1 and message in outcome.err


@pytest.mark.parametrize("arguments", [[], ["--lat", "55"], ["sheet.toml", "--lat", "55", "--lon", "40"]])
def test_wrong_calls(cli, arguments):
    assert cli("zones", "assess", *arguments).code == 2
