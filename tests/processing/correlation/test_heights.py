"""Heights from ADS-B altitudes, and tracks in the wrong time zone, from the file to the results."""

import json

import numpy as np
import pandas as pd
import pytest

from aeronoise.office.importing import import_files
from aeronoise.results.queries import Results
from noisecore.altimetry import HeightBasis, pressure_altitude_m, qnh_hpa
from noisecore.geometry import Plane
from noisecore.settings import load_settings
from processing.correlation.tracks.heights import with_heights
from reports.wording import Wording
from tests.ingest.files.reading import read_file
from tests.support import make_settings, real_data, records, shared_case

ESTIMATE = '[methods]\nestimate_duration = ["speed"]\n'
METAR = {"time": "2026-03-01 12:00", "metar": "UUEE 010900Z 09003MPS CAVOK M02/M08 Q0983 NOSIG"}


def site(folder, files, config="", without="", weather=()):
    text = shared_case("devices/airport.toml").read_text().replace(without, "")
    (folder / "aeronoise.toml").write_text(text + config)
    results = Results(load_settings(folder / "aeronoise.toml"))
    if weather:
        results.archive.append("weather", records("weather", weather), "test")
    for kind, path in files.items():
        import_files(results.settings, results.archive, kind, [path])
    return Results(results.settings)


def approach(folder, setting=None, lands=False, event="event.csv"):
    """The pass at 173 m under a QNH of 983 hPa, with only some of what could correct it."""
    trace = json.loads(shared_case("devices/trace_qnh983.json").read_text())
    trace["trace"] = [
        [*point[:8], {"flight": "AFL123", "nav_qnh": setting}]
        for point in trace["trace"]
        if lands or point[3] != "ground"
    ]
    (folder / "trace.json").write_text(json.dumps(trace))
    return {"tracks": folder / "trace.json", "events": shared_case(f"devices/{event}")}


def test_the_standard_atmosphere():
    # Pressures by geopotential altitude, from ISO 2533.
    assert pressure_altitude_m([1013.25, 954.608, 898.746]) == pytest.approx([0, 500, 1000], abs=0.1)


def test_qnh_comes_from_the_body_of_a_report():
    reports = ["UUEE Q0983=", "KMSP A2992 RMK SLP135", "RJTT Q1020 A3012", "UUEE Q//// RMK Q0990", None]
    got = qnh_hpa(pd.Series(reports, dtype="str"))
    assert got == pytest.approx([983, 1013.2, 1020, np.nan, np.nan], abs=0.05, nan_ok=True)


@pytest.mark.parametrize("qnh", [983, 1013])
def test_a_pass_has_one_height_whatever_the_pressure(tmp_path, qnh):
    files = {"tracks": f"trace_qnh{qnh}.json", "events": "event_no_duration.csv"}
    results = site(tmp_path, {kind: shared_case(f"devices/{name}") for kind, name in files.items()}, ESTIMATE)
    (event,) = results.derived.table("events").itertuples()
    assert (event.height_m, event.height_basis) == (pytest.approx(173, abs=4), "geometric")
    # 86 + 10 lg(0.5 * 3.4 * 173 m / 70 m/s)
    assert [event.exposure_low, event.exposure_high] == pytest.approx([92.2, 92.2], abs=0.15)
    assert results.findings().empty


@pytest.mark.parametrize(
    ("given", "weather", "basis"),
    [
        ({"setting": 983}, [], "qnh"),
        ({}, [METAR], "qnh"),
        ({"setting": 1013.6}, [METAR], "qnh"),
        ({"setting": 961}, [METAR], "qnh"),
        ({"setting": 961, "lands": True}, [], "touchdown"),
    ],
)
def test_each_way_to_correct_a_pressure_altitude(tmp_path, given, weather, basis):
    (event,) = (
        site(tmp_path, approach(tmp_path, **given), weather=weather).derived.table("events").itertuples()
    )
    assert (event.height_m, event.height_basis) == (pytest.approx(173, abs=10), basis)


@pytest.mark.parametrize("setting", [None, 1013.6, 961])
def test_an_uncorrected_height_says_so_and_its_estimate_is_bounded(tmp_path, setting):
    files = approach(tmp_path, setting=setting, event="event_no_duration.csv")
    results = site(tmp_path, files, ESTIMATE, weather=[METAR | {"time": "2026-03-01 02:00"}])
    event = results.derived.table("events").iloc[0]
    assert (event["height_m"], event["height_basis"]) == (pytest.approx(421, abs=4), "uncorrected")
    assert event["exposure_low"] < 92.2 < event["exposure"] < event["exposure_high"]
    assert "uncorrected_height" in event["flags"]
    assert "uncorrected" in event["reason"]
    assert "uncorrected" in Wording.of(results.settings, "en").reason(event)
    assert results.findings()["kind"].tolist() == ["height_uncorrected"]
    low = results.derived.table("periods")["low_energy"].sum()
    assert 10 * np.log10(low) == pytest.approx(event["exposure_low"])


@pytest.mark.parametrize(
    ("lands", "height", "basis"), [(True, 173, "touchdown"), (False, 2715, "no_elevation")]
)
def test_an_unknown_elevation_is_named(tmp_path, lands, height, basis):
    trace = json.loads(shared_case("devices/trace_high_airport.json").read_text())
    trace["trace"] = [point for point in trace["trace"] if lands or point[3] != "ground"]
    (tmp_path / "trace.json").write_text(json.dumps(trace))
    files = {"tracks": tmp_path / "trace.json", "events": shared_case("devices/event.csv")}
    results = site(tmp_path, files, without="elevation_m = 190")
    (event,) = results.derived.table("events").itertuples()
    assert (event.height_m, event.height_basis) == (pytest.approx(height, abs=12), basis)
    assert results.findings()["kind"].tolist() == ["elevation_unknown"]


@pytest.mark.parametrize(
    ("left_out", "basis"),
    [
        ([], "geometric"),
        (["geometric_altitude_m"], "qnh"),
        (["on_ground", "pressure_altitude_m"], "geometric"),
    ],
)
def test_two_real_landings_end_on_the_runway(left_out, basis):
    """At Minneapolis, 256 m above the sea, they end at pressure altitudes of 200 and 475 ft."""
    tracks = read_file(real_data("tracks/trace_full_ac671b.json"), "tracks").rows.reset_index(drop=True)
    grounded = tracks["on_ground"].fillna(False).to_numpy(dtype=bool)
    last = np.flatnonzero(~grounded[:-1] & grounded[1:] & (tracks["lat"][:-1] > 44))
    assert tracks["pressure_altitude_m"][last].tolist() == [60.96, 144.78]
    settings = make_settings("lat = 44.882\nlon = -93.222\nelevation_m = 256")
    hidden = grounded | tracks.index.isin(last) if "on_ground" in left_out else tracks.index >= 0
    bare = tracks.assign(**{name: tracks[name].mask(hidden) for name in left_out})
    got = with_heights(bare, None, Plane(44.882, -93.222), settings).iloc[last]
    assert got["height_m"].tolist() == pytest.approx([0, 0], abs=16)
    assert set(got["height_basis"]) == {HeightBasis[basis]}


@pytest.mark.parametrize(("altitudes", "basis"), [([609.6, 617.22], "uncorrected"), ([610, 617], "reported")])
def test_a_plain_altitude_keeps_its_meaning_but_a_transponders_is_doubted(altitudes, basis):
    rows = [{"time": METAR["time"], "flight": "X", "lat": 55, "lon": 37, "altitude_m": m} for m in altitudes]
    settings, weather = make_settings("elevation_m = 200"), records("weather", [METAR])
    got = with_heights(records("tracks", rows), weather, Plane(55, 37), settings)
    assert (got["height_m"] + 200).tolist() == pytest.approx(altitudes)
    assert set(got["height_basis"]) == {HeightBasis[basis]}


def test_one_flight_in_utc_is_matched_and_named(tmp_path):
    files = {"tracks": shared_case("devices/readsb_utc.sbs"), "events": shared_case("devices/event.csv")}
    (event,) = site(tmp_path, files).derived.table("events").itertuples()
    assert (event.flight, event.counted, event.clock_offset_s) == ("AFL123", True, 0)
    assert abs(event.movement_time - pd.Timestamp("2026-03-01 12:00+03:00")) < pd.Timedelta(seconds=30)


@pytest.mark.parametrize(("hours", "advice"), [(0, "--timezone UTC"), (-6, "nothing shows which is wrong")])
def test_tracks_that_are_hours_from_every_point_move_no_event(tmp_path, hours, advice):
    heard = pd.read_csv(shared_case("files/sbs-utc-events.csv"), parse_dates=["time"])
    heard.assign(time=heard["time"] + pd.Timedelta(hours=hours)).to_csv(tmp_path / "events.csv", index=False)
    files = {"events": tmp_path / "events.csv", "tracks": shared_case("files/sbs-utc.txt")}
    points = "".join(f'[[points]]\nid = "P{n}"\nlat = 55.985\nlon = {37.5 + n / 50}\n' for n in (1, 2))
    results = site(tmp_path, files, points, without='[[points]]\nid = "P1"\nlat = 55.97\nlon = 37.342\n')
    events, findings = results.derived.table("events"), results.findings()
    assert events["matched_by"].tolist() == ["track"] * 16
    assert (events["corrected_time"] == events["time"]).all()
    assert set(events["confirmed"]) == {hours == 0}
    (finding,) = findings[findings["kind"] != "height_uncorrected"].itertuples()
    assert (finding.kind, finding.value) == ("tracks_offset", -3 - hours)
    assert advice in finding.message
