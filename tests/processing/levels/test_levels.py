from datetime import date
from math import log10

import numpy as np
import pandas as pd
import pytest

from tests.support import flyover, make_results, stop_clock

DAY_S, NIGHT_S = 57600, 28800


def laeq(seconds, *sels):
    return pytest.approx(10 * log10(sum(10 ** (sel / 10) for sel in sels) / seconds), abs=1e-6)


def row(results, day, period, point="A", **options):
    table = results.levels(**options).set_index(["point", "date", "period"])
    return table.loc[point, pd.Timestamp(day), period]


def beats(start, minutes, **fields):
    ends = pd.date_range(start, periods=minutes + 1, freq="min")[1:]
    return [{"point": "A", "time": end, **fields} for end in ends]


def test_a_period_includes_its_start_and_excludes_its_end(tmp_path):
    times = {"06:59:59.999": 81, "07:00": 82, "22:59:59.999": 83, "23:00": 84}
    results = make_results(tmp_path, events=[flyover(f"2024-05-10 {t}", sel=sel) for t, sel in times.items()])
    assert row(results, "2024-05-09", "night").laeq == laeq(NIGHT_S, 81)
    assert row(results, "2024-05-10", "day").laeq == laeq(DAY_S, 82, 83)
    assert row(results, "2024-05-10", "night").laeq == laeq(NIGHT_S, 84)
    assert row(results, "2024-05-10", "24h").laeq == laeq(86400, 82, 83, 84)


def test_the_day_may_start_at_six(tmp_path):
    events = [flyover(f"2024-05-10 {t}", sel=90) for t in ("05:59:59", "06:00", "21:59:59", "22:00")]
    results = make_results(tmp_path, '[periods]\nday = "06:00-22:00"', events=events)
    assert results.events()["period"].tolist() == ["night", "day", "day", "night"]
    assert row(results, "2024-05-10", "day").laeq == laeq(DAY_S, 90, 90)


def test_a_night_across_a_months_end_belongs_to_the_month_it_starts_in(tmp_path):
    results = make_results(
        tmp_path, events=[flyover("2024-01-31 23:30", sel=90), flyover("2024-02-01 05:00", sel=93)]
    )
    assert row(results, "2024-01-31", "night").laeq == laeq(NIGHT_S, 90, 93)
    months = results.levels(by="month")
    assert set(months["date"]) == {pd.Timestamp("2024-01-01")}
    assert row(results, "2024-01-01", "night", by="month").coverage == pytest.approx(1 / 31)


def test_a_calendar_night_joins_both_ends_of_one_date(tmp_path):
    events = [
        flyover("2024-01-31 02:00", sel=90),
        flyover("2024-01-31 23:30", sel=93),
        flyover("2024-02-01", sel=99),
    ]
    results = make_results(tmp_path, '[periods]\nnight = "calendar"', events=events)
    assert row(results, "2024-01-31", "night").laeq == laeq(NIGHT_S, 90, 93)
    assert row(results, "2024-02-01", "night").laeq == laeq(NIGHT_S, 99)


@pytest.mark.parametrize(("evening", "hours"), [("2024-03-30", 7), ("2024-10-26", 9)])
def test_a_night_with_a_clock_change_has_its_real_length(tmp_path, evening, hours):
    results = make_results(
        tmp_path, timezone="Europe/Amsterdam", events=[flyover(f"{evening} 23:30", sel=90)]
    )
    night = row(results, evening, "night")
    assert (night.laeq, night.coverage) == (laeq(hours * 3600, 90), 1)
    assert row(results, evening, "24h").laeq == laeq((16 + hours) * 3600, 90)


def test_both_runs_of_the_repeated_hour_count(tmp_path):
    events = [flyover("2024-10-27 02:30+02:00", sel=90), flyover("2024-10-27 02:30+01:00", sel=90)]
    results = make_results(tmp_path, timezone="Europe/Amsterdam", events=events)
    assert row(results, "2024-10-26", "night").laeq == laeq(9 * 3600, 90, 90)


def test_silence_lowers_an_average_and_no_data_does_not(tmp_path):
    events = [flyover("2024-05-06 12:00", sel=90), flyover("2024-05-08 23:30", sel=70)]
    results = make_results(tmp_path, events=events)
    silent, absent = row(results, "2024-05-08", "day"), row(results, "2024-05-07", "day")
    assert np.isnan(silent.laeq) and silent.coverage == 1 and silent.notes == ""
    assert np.isnan(absent.laeq) and absent.coverage == 0
    week = row(results, "2024-05-06", "day", by="week")
    assert (week.laeq, week.coverage, week.notes) == (
        laeq(2 * DAY_S, 90),
        pytest.approx(2 / 7),
        "low_coverage",
    )


def test_a_busy_points_data_ending_at_midnight_is_no_quiet_night(tmp_path):
    times = pd.date_range("2024-05-10", periods=48, freq="30min")
    results = make_results(tmp_path, events=[flyover(time, sel=90) for time in times])
    assert row(results, "2024-05-09", "day").coverage == 0
    assert row(results, "2024-05-09", "night").laeq == laeq(7 * 3600, *[90] * 14)
    assert row(results, "2024-05-10", "night").coverage == 1 / 8


def test_data_that_begins_after_midnight_is_no_quiet_day_before(tmp_path):
    results = make_results(
        tmp_path, events=[flyover(f"2024-05-10 {hour}:00", sel=90) for hour in ("02", "12")]
    )
    assert row(results, "2024-05-09", "day").coverage == 0
    assert row(results, "2024-05-01", "day", by="month").laeq == laeq(DAY_S, 90)


def test_a_busy_points_nearly_empty_date_is_marked(tmp_path):
    counts = {10: 30, 11: 2, 12: 30, 13: 4, 14: 30}
    times = [
        t for day, n in counts.items() for t in pd.date_range(f"2024-05-{day} 12:00", periods=n, freq="min")
    ]
    results = make_results(
        tmp_path, '[periods]\nnight = "calendar"', events=[flyover(t, sel=90) for t in times]
    )
    assert [row(results, f"2024-05-{day}", "day").notes for day in counts] == ["", "sparse", "", "", ""]


def test_heartbeats_give_the_measured_time_and_total_noise(tmp_path):
    heartbeats = beats("2024-05-10 07:00", 240, laeq=50) + beats("2024-05-10 11:00", 240, laeq=60)
    heartbeats += beats("2024-05-10 15:00", 60, laeq=0, fault="stuck")
    results = make_results(tmp_path, heartbeats=heartbeats, events=[flyover("2024-05-10 08:00", sel=90)])
    day = row(results, "2024-05-10", "day")
    assert (day.laeq, day.coverage, day.notes) == (laeq(8 * 3600, 90), 0.5, "low_coverage")
    assert day.laeq_total == laeq(2, 50, 60)
    assert row(results, "2024-05-10", "night").coverage == 0


def test_an_event_outside_all_heartbeats_brings_its_hour(tmp_path):
    results = make_results(
        tmp_path, heartbeats=beats("2024-05-10 07:00", 60), events=[flyover("2024-05-10 15:20", sel=90)]
    )
    assert row(results, "2024-05-10", "day").laeq == laeq(7200, 90)


@pytest.mark.parametrize(("end", "notes"), [("11:48:00", ""), ("11:48:01", "low_coverage")])
def test_coverage_is_marked_under_seventy_percent(tmp_path, end, notes):
    outage = {"point": "A", "time": "2024-05-10 07:00", "end": f"2024-05-10 {end}"}
    results = make_results(tmp_path, outages=[outage], events=[flyover("2024-05-10 15:00", sel=90)])
    assert row(results, "2024-05-10", "day").notes == notes


def test_an_outage_from_months_before_takes_its_time_and_events_out(tmp_path):
    outage = {"point": "A", "time": "2024-01-10", "end": "2024-05-10 15:00"}
    events = [flyover("2024-05-10 14:00", 100, sel=110), flyover("2024-05-10 16:00", sel=90)]
    results = make_results(tmp_path, outages=[outage], events=events)
    assert row(results, "2024-05-10", "day").laeq == laeq(8 * 3600, 90)
    assert results.events()["flags"].tolist() == ["no_weather,outage", "no_weather"]


def test_a_log_of_run_ups_alone_leaves_the_flyovers_in_the_level(tmp_path):
    runup = {"time": "2024-05-10 09:00", "end": "2024-05-10 09:10", "flight": "RA-1", "operation": "runup"}
    events = [
        {"point": "A", "time": f"2024-05-10 {time}", "lamax": 80, "sel": sel}
        for time, sel in {"09:05": 99, "12:00": 90, "18:00": 93}.items()
    ]
    day = row(make_results(tmp_path, events=events, movements=[runup]), "2024-05-10", "day")
    assert (day.laeq, day.laeq_runup) == (laeq(DAY_S, 99, 90, 93), laeq(DAY_S, 99))
    assert day.notes == "provisional"


def test_time_yet_to_come_is_not_measured(tmp_path, monkeypatch):
    results = make_results(tmp_path, events=[flyover("2024-05-10 08:00", sel=90)])
    stop_clock(monkeypatch, "2024-05-10 09:00+03:00")
    day, night, _ = results.levels().itertuples()
    assert (day.laeq, day.coverage) == (laeq(2 * 3600, 90), 2 / 16)
    assert (day.notes, night.coverage) == ("low_coverage,incomplete", 0)


def test_a_night_in_progress_is_measured_across_midnight_and_completed_later(tmp_path, monkeypatch):
    results = make_results(tmp_path, events=[flyover("2023-12-31 23:30", sel=90)])
    stop_clock(monkeypatch, "2024-01-01 00:30+03:00")
    day, night, _ = results.levels().itertuples()
    assert (day.coverage, day.notes) == (1, "")
    assert (night.laeq, night.notes) == (laeq(1.5 * 3600, 90), "low_coverage,incomplete")
    stop_clock(monkeypatch, "2024-01-01 07:00+03:00")
    night = row(results, "2023-12-31", "night")
    assert (night.laeq, night.notes) == (laeq(NIGHT_S, 90), "")


def test_auto_takes_each_events_best_method_and_a_numbered_one_counts_what_it_lacks(tmp_path):
    events = [
        flyover("2024-05-10 10:00", 80, sel=88, duration=10),
        flyover("2024-05-10 11:00", 80, duration=20),
        flyover("2024-05-10 12:00", 80, operation="arrival"),
        flyover("2024-05-10 13:00", 80, aircraft_type="Ан-24"),
    ]
    results = make_results(tmp_path, events=events)
    takeoff, landing, propeller = (10 * log10(cell * 1e9) for cell in (1.20, 0.90, 0.60))
    found = {m: row(results, "2024-05-10", "day", method=m) for m in ("auto", "1", "2", "3")}
    assert found["auto"].laeq == laeq(DAY_S, 88, 90, landing, propeller)
    assert found["1"].laeq == laeq(DAY_S, takeoff, takeoff, landing, propeller)
    assert found["2"].laeq == laeq(DAY_S, 80 + 10 * log10(5), 90)
    assert found["3"].laeq == laeq(DAY_S, 88)
    assert [(r.lacking, r.notes) for r in found.values()] == [
        (0, "method_1"),
        (0, "method_1"),
        (2, "lacking"),
        (3, "lacking"),
    ]


def test_a_runup_counts_its_whole_duration(tmp_path):
    results = make_results(
        tmp_path, events=[flyover("2024-05-10 10:00", 70, duration=100, operation="runup")]
    )
    for method in ("1", "2"):
        assert row(results, "2024-05-10", "day", method=method).laeq == laeq(DAY_S, 90)


def test_only_matched_events_count_where_there_is_a_log(tmp_path):
    events = [
        {"point": "A", "time": f"2024-05-{t}", "lamax": 80, "sel": 90}
        for t in ("10 12:00:40", "10 12:30", "20 12:00")
    ]
    log = [{"time": "2024-05-10 12:00", "flight": "AFL1", "operation": "departure"}]
    results = make_results(tmp_path, events=events, movements=log)
    logged, unlogged = row(results, "2024-05-10", "day"), row(results, "2024-05-20", "day")
    assert (logged.laeq, logged.unmatched, logged.notes) == (laeq(DAY_S, 90), 1, "unmatched")
    assert (unlogged.laeq, unlogged.notes) == (laeq(DAY_S, 90), "provisional")


def test_lden_lnight_and_number_above(tmp_path):
    events = [flyover("2024-05-10 18:59", 65, sel=90), flyover("2024-05-10 19:00", 70, sel=90)]
    results = make_results(tmp_path, events=[*events, flyover("2024-05-10 23:00", 70.1, sel=90)])
    whole = row(results, "2024-05-10", "24h")
    assert (whole.lden, whole.lnight) == (laeq(86400, 90, 95, 100), laeq(NIGHT_S, 90))
    assert (whole.n65, whole.n70) == (2, 1)


def test_uncertainty_grows_with_meter_class_gaps_and_doubt(tmp_path):
    def at(point, **fields):
        return [flyover(f"2024-05-10 {hour}:00", sel=90, point=point, **fields) for hour in (16, 17, 18, 19)]

    points = "".join(
        f'[[points]]\nid = "{p}"\ninstrument_class = {c}\n' for p, c in zip("ABCD", "1211", strict=True)
    )
    results = make_results(
        tmp_path,
        points,
        events=at("A") + at("B") + at("C") + at("D", flight=None),
        outages=[{"point": "C", "time": "2024-05-10 07:00", "end": "2024-05-10 15:00"}],
    )
    half_of_four_events, all_in_doubt = 4.343 * (0.5 / 4) ** 0.5, 4.343 / 3**0.5
    expected = [1, 3, 2 * np.hypot(0.5, half_of_four_events), 2 * np.hypot(0.5, all_in_doubt)]
    assert [row(results, "2024-05-10", "day", p).uncertainty for p in "ABCD"] == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize(
    ("seed", "timezone"), [(1, "Europe/Amsterdam"), (2, "Asia/Kathmandu"), (3, "America/Santiago")]
)
def test_monthly_levels_equal_a_plain_recomputation(tmp_path, seed, timezone):
    random = np.random.default_rng(seed)
    times = pd.Timestamp("2024-03-20", tz="UTC") + pd.to_timedelta(
        random.choice(25 * 86400, 300, replace=False), "s"
    )
    sels = random.uniform(70, 100, len(times))
    results = make_results(
        tmp_path, timezone=timezone, events=[flyover(t, sel=s) for t, s in zip(times, sels, strict=True)]
    )
    clock = times.tz_convert(timezone).tz_localize(None)
    dates = (clock - pd.Timedelta(hours=7)).normalize()
    for month in (3, 4):
        nights = [d + pd.Timedelta(hours=23) for d in set(dates[dates.month == month])]
        seconds = sum(
            (
                (n + pd.Timedelta(hours=8)).tz_localize(timezone) - n.tz_localize(timezone, ambiguous=True)
            ).total_seconds()
            for n in nights
        )
        heard = sels[(dates.month == month) & ((clock.hour >= 23) | (clock.hour < 7))]
        assert row(results, date(2024, month, 1), "night", by="month").laeq == laeq(seconds, *heard)
