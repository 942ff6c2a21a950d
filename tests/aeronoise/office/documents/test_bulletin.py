import re
from datetime import date, timedelta
from math import log10
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from aeronoise.demo.simulation import simulate
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.results.queries import Results
from noisecore.periods import Month
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import load_settings
from processing.doubts import has
from processing.statistics.quality import HEADINGS
from tests.aeronoise.office.documents.office import MARCH, POINTS, event, office, quiet_days, sheet, text_of
from tests.support import real_data, stop_clock, write_config

PARTS = {
    "en": (
        "Monitoring points and their limits",
        "Aircraft over the limits",
        "Equivalent levels",
        "Noise by operation, type and airline",
    ),
    "ru": (
        "Пункты контроля и допустимые уровни",
        "Перечень ВС, превысивших нормы",
        "Эквивалентные уровни шума",
        "Шум по операциям, типам ВС и авиакомпаниям",
    ),
}


def english_page(results, month=MARCH):
    return text_of(issue_bulletin(results, month, ["en"], ["html"]).locations[0])


def test_the_command_writes_both_languages_in_three_formats(cli, tmp_path):
    loud = event("2024-03-05 23:30", lamax=80.0, sel=90.0, flight="SBI7")
    weather = {
        "time": "2024-03-05 23:30",
        "wind_ms": 2.5,
        "temperature_c": 15,
        "humidity": 70,
        "precipitation": False,
    }
    office(
        tmp_path,
        events=[*quiet_days(), *quiet_days("2024-02", sel=77.0), *quiet_days("2023-03", sel=81.5), loud],
        weather=[weather],
    )
    outcome = cli("bulletin", "2024-03", "--out", "out")
    paths = {
        path.name.removeprefix("TEST-bulletin-2024-03-r1-"): path for path in map(Path, outcome.out.split())
    }
    assert set(paths) == {f"{lang}.{ending}" for lang in PARTS for ending in ("pdf", "html", "xlsx")}

    day, night = 10 * log10(10 * 1e8 / 57600), 10 * log10((4 * 1e8 + 1e9) / (4 * 28800))
    rise = round(night, 1) - round(10 * log10(10**7.7 / 28800), 1)
    for ending in ("pdf", "html"):
        english, russian = text_of(paths[f"en.{ending}"]), text_of(paths[f"ru.{ending}"])
        assert all(part in english for part in PARTS["en"]) and all(part in russian for part in PARTS["ru"])
        assert f"P1 Village over the limits {day:.1f}*≈ {night:.1f}*≈ +3.0* +{rise:.1f}* −1.5*" in english
        assert f"P1 Village нормы превышены {day:.1f}*≈ {night:.1f}*≈".replace(".", ",") in russian
        # Nothing bounds the 27 dates without data, and the 40 flyovers heard are spread over all 31.
        low = 10 * log10(40 * 1e8 / (31 * 57600))
        assert f"P2 {day:.1f} ≥ {low:.1f} 65" in english
        assert "By day and at night: coverage under 70 %; nothing bounds" in english
        assert "P2 too little data" in english and "P3 too little data n/d n/d" in english
        assert (
            "2024-03-05 23:30:00 P1 SBI7 SBI A320 departure 80.0 75 +5.0 2.5 m/s, +15 °C, 70 %, dry"
            in english
        )
        # The one weather report is fresh for the loud event and for each point's at 23:10.
        assert "* Coverage under 70 %" in english and "Events with no weather data: 86 of 89" in english
        assert "ГОСТ 22283-88, таблица 1" in russian
    assert "1 of 3" in PdfReader(paths["en.pdf"]).pages[0].extract_text()
    assert not re.search(
        r'(src|href)="(?!data:|#)|url\(|<script', paths["en.html"].read_text(encoding="utf-8")
    )

    levels = sheet(paths["en.xlsx"], "Levels of the month").set_index(["Point", "Period"])
    assert levels.loc[("P1", "day"), ["LAeq, dBA", "Aircraft events"]].tolist() == [round(day, 6), 40]
    assert levels.loc[("P1", "day"), "Lower bound of LAeq, dBA"] == round(low, 6)
    assert levels["Upper bound of LAeq, dBA"].isna().all()
    assert levels.loc[("P1", "24 h"), "Coverage"] == round(4 / 31, 6)
    airlines = sheet(paths["ru.xlsx"], "Авиакомпании")
    assert airlines["Доля энергии"].tolist() == [round(88 / 98, 6), round(10 / 98, 6)]


def test_a_month_with_no_data_says_so(cli, tmp_path):
    office(tmp_path, "")
    outcome = cli("bulletin", "2024-03", "--lang", "en")
    pdf, page, book = outcome.out.splitlines()
    assert outcome.code == 0 and "no measurements for 2024-03" in outcome.err
    for text in (text_of(pdf), text_of(page), sheet(book, "About").to_csv()):
        assert "there are no measurements for March 2024" in text
        assert "within the limits " not in text.partition("Method")[0]


def test_a_silent_month_is_not_an_empty_one(tmp_path):
    beats = [
        {"point": "P1", "time": time, "seconds": 3600, "laeq": 45.0}
        for time in pd.date_range("2024-03-01 08:00", periods=31 * 24, freq="h")
    ]
    text = english_page(office(tmp_path, heartbeats=beats))
    assert "P1 Village within the limits — —" in text
    assert "No aircraft noise was recorded" in text and "no measurements for" not in text


def test_a_change_is_claimed_only_beyond_the_bounds_and_between_like_methods(tmp_path):
    gale = {"time": "2024-03-05 12:10", "point": "P1", "wind_ms": 12}
    by_table_2 = [row | {"sel": None} for row in quiet_days("2023-03")]
    # One flyover in 40 is in doubt, which is 0.1 dB: as much as the rise.
    events = [*quiet_days(), *quiet_days("2024-02", sel=79.9), *by_table_2]
    page, book = issue_bulletin(
        office(tmp_path, events=events, weather=[gale]), MARCH, ["en"], ["html", "xlsx"]
    ).locations
    text = text_of(page)
    assert "(+0.1)* +0.1* n/c n/c" in text and "≈ +0.1* +0.1* n/c n/c" in text
    assert (
        "in brackets is not established" in text and "not comparable; measured by different methods" in text
    )
    trends = sheet(book, "Trends").groupby("Month compared")["Change, dB"]
    assert trends.count().to_dict() == {"2023-03": 0, "2024-02": 6}


def test_events_in_doubt_are_counted_by_cause(tmp_path):
    doubted = [
        event("2024-03-04 08:40", sel=120.0, duration=20),
        *(event(f"2024-03-04 {hour}:40", background=65) for hour in (10, 11)),
    ]
    checks = [
        {"point": "P1", "time": f"2024-03-05 {hour}:00", "reference": 94, "measured": reading}
        for hour, reading in ((10, 94), (12, 96), (14, 94))
    ]
    # Each report holds for an hour on either side, so these reach the seven flights from 09:10 to 15:10.
    winds = [{"time": f"2024-03-06 {hour}:10", "wind_ms": 9} for hour in range(10, 15)]
    points = POINTS.replace('Village"', 'Village"\ncertificate_until = 2024-03-06')
    text = english_page(
        office(tmp_path, points, events=quiet_days() + doubted, calibrations=checks, weather=winds)
    )
    assert "weather backgr. calibr. certif. sound flight" in text
    assert "P1 Village 12 %° 12 %° 47 0 0 7 2 4 11 1 0" in text
    assert "precipitation (91 of 91), wind (77 of 91)" in text.partition("Contents")[0]


def test_weak_figures_are_marked(tmp_path):
    bare = [event(row["time"], lamax=76.0, sel=None, flight=None) for row in quiet_days()[:44]]
    text = english_page(office(tmp_path, events=bare))
    assert re.search(r"P1 Village in doubt [\d.]+\*†‡", text)
    assert "‡ By method 1, which overstates" in text and "Method 1, 44 events" in text
    assert "Levels marked † are therefore provisional" in text
    assert "No violation was confirmed" in text


def test_other_limits_are_printed_with_their_source_and_dates(tmp_path):
    limits = """
[[limits]]
name = "City rules"
source = "Decree 7 of 2024"
since = 2024-03-06
night_lamax = 68
aircraft = [{ types = ["B744"], day_lamax = 90.5 }]
"""
    text = english_page(office(tmp_path, POINTS + limits, events=quiet_days()))
    assert "P2 2024-03-01 65 55 85 75 GOST 22283-88, Table 1 P2 2024-03-06 65 55 85 68 City rules" in text
    assert "City rules (Decree 7 of 2024)" in text
    assert "B744 — all all 90.5 — City rules" in text
    assert "single events (LAmax): 4; by whole days or nights (LAeq): 0. Violations at night: 4." in text


def test_a_point_that_moved_is_not_passed_off_as_one_place(tmp_path):
    mobile = """
[[points]]
id = "P2"
positions = [
    { since = 2024-03-01, lat = 55.5, lon = 37.2, name = "School" },
    { since = 2024-03-06, lat = 55.6, lon = 37.3, name = "Clinic" },
]
"""
    text = english_page(office(tmp_path, mobile, events=quiet_days()))
    assert "mix their positions: P2." in text and "P2 School → Clinic" in text
    assert (
        "P2 School 2024-03-01 55.50000 37.20000" in text and "P2 Clinic 2024-03-06 55.60000 37.30000" in text
    )


def test_a_running_month_is_preliminary_and_a_future_one_refused(cli, tmp_path, monkeypatch):
    results = office(tmp_path, events=quiet_days())
    stop_clock(monkeypatch, "2024-03-07 12:00Z")
    text = english_page(results)
    assert "Preliminary: the month has not ended, and this covers only 1–6 March 2024" in text
    assert "66 aircraft noise events" in text
    refused = cli("bulletin", "2024-04")
    assert refused.code == 2 and "no date of 2024-04 has ended" in refused.err


def test_a_failure_uses_up_no_number(cli, tmp_path):
    (tmp_path / "logo.png").write_bytes(b"\x89PNG, but no picture")
    results = office(tmp_path, '[documents]\nlogo = "logo.png"')
    outcome = cli("bulletin", "2024-03")
    assert outcome.code == 1 and "documents.logo" in outcome.err
    assert BulletinStore(results.archive).revisions() == []


def test_a_simulated_airport_fills_every_part(tmp_path):
    first = date(2024, 3, 4)
    simulated = simulate(first, first + timedelta(days=3), flights_per_day=100, track_days=1)
    results = Results(simulated.settings(tmp_path))
    for kind, rows in simulated.records.items():
        results.archive.append(kind, rows, "test")
    heard = simulated.records["events"].iloc[50]
    ComplaintHandler(results).add(
        time=heard["time"].to_pydatetime(),
        point=heard["point"],
        name="Анна Секретова",
        address="Тайная 5",
        text="тайное",
        by="clerk",
    )
    pdf, page, book = issue_bulletin(results, MARCH, ["ru"]).locations

    assert "1. Пункты контроля" in PdfReader(pdf).pages[1].extract_text()
    text, sheets = text_of(page), sheet(book, None)
    assert "Мест, откуда они поступили: 1" in text and "Тайная" not in text
    assert "Жалоб на шум за этот месяц: 1" in text and "реконструкция" in text
    everything = text + "".join(table.to_csv() for table in sheets.values())
    assert not re.search(r"Секретова|тайное|\bnan\b|<NA>|NaT|None|\[\[", everything)
    assert 'alt="Схема размещения пунктов"' in Path(page).read_text(encoding="utf-8")
    assert {"Зоны", "Калибровки", "Простои", "Опробования", "Уровни по часам"} <= set(sheets)
    log = results.movements(MARCH.first, MARCH.last)
    assert (
        sheets["ВПП"][["Днём", "Ночью"]].sum(axis=None)
        == log["operation"].isin(["arrival", "departure"]).sum()
    )
    events = results.events(MARCH.first, MARCH.last).query("counted")
    explained = sum(has(events["doubts"], heading) for heading in HEADINGS.values()) > 0
    assert explained.any() and (explained == ~events["confirmed"]).all()
    assert sheets["Данные о полётах"]["Рейсов с траекторией"].sum() > 0
    assert sheets["Качество данных"]["Записано событий"].sum() == len(simulated.records["events"])


def test_bogota_stays_readable_and_agrees_with_its_analyst(tmp_path):
    rows = pd.read_csv(real_data("bogota/events.csv.gz"), parse_dates=["time"])
    periods = '[periods]\nday = "07:01-21:00"\nnight = "calendar"'
    results = Results(load_settings(write_config(tmp_path, periods, "America/Bogota")))
    stamped = rows.assign(time=rows["time"].dt.tz_localize("America/Bogota").dt.tz_convert("UTC"))
    results.archive.append("events", conform(KINDS["events"], stamped), "test")
    pdf, book = issue_bulletin(results, Month(2022, 12), ["en"], ["pdf", "xlsx"]).locations

    pages = PdfReader(pdf).pages
    assert len(pages) <= 20
    assert set(re.findall(r"F\d+", pages[0].extract_text())) == set(rows["point"])
    rows = rows.drop_duplicates(["point", "time"], keep="last")
    by_day = (rows["time"].dt.hour * 60 + rows["time"].dt.minute).between(7 * 60 + 1, 21 * 60 - 1)
    over = (rows["lamax"] >= by_day.map({True: 85.05, False: 75.05})).sum()
    assert (sheet(book, "Exceedances")["Quantity"] == "LAmax").sum() == over > 20_000
    expected = pd.read_csv(real_data("bogota/expected-levels.csv"), parse_dates=["date"])
    printed = (
        sheet(book, "Levels by date")
        .rename(columns=str.lower)
        .merge(expected, on=["point", "date", "period"])
    )
    assert len(printed) == 573
    assert printed["laeq, dba"].tolist() == pytest.approx(printed["laeq"].tolist(), abs=0.03)


def test_a_point_is_named_in_the_language_of_the_page(tmp_path):
    points = POINTS.replace('name = "Village"', 'name = "Деревня"\nname_en = "Hamlet"')
    text = english_page(office(tmp_path, points, events=quiet_days()))
    assert "P1 Hamlet" in text and "Деревня" not in text
