"""What commit e476db8 wrote still opens, and what was written against it still runs. See make.py."""

import json
import math
import os
import subprocess
import sys
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest

import aeronoise
from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.public.content import bulletins
from aeronoise.results.queries import Results
from aeronoise.station.service import Station
from aeronoise.station.state import read_state
from noisecore.archive import Archive
from noisecore.periods import Month
from noisecore.records.seconds import history_blocks
from noisecore.settings import load_settings
from reports.wording import Wording
from tests.brokers import Mosquitto
from tests.promises.surface import surface
from tests.support import ROOT, free_port, run_process, wait_until, write_config

HERE = Path(__file__).parent
RELEASE = json.loads((HERE / "release.json").read_text(encoding="utf-8"))


def unpacked(folder):
    with zipfile.ZipFile(HERE / "release.zip") as archive:
        archive.extractall(folder)
    return folder / "aeronoise.toml"


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return unpacked(tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def today(config):
    return surface(config)


def test_the_archive_verifies_and_holds_every_record(config, cli):
    verified = cli("verify", "--config", config)
    assert verified.code == 0, verified.out + verified.err
    counts = {"events": 33, "movements": 33, "weather": 72, "heartbeats": 72, "overrides": 1}
    snapshot = Archive(load_settings(config).storage).snapshot()
    assert {kind: len(snapshot.read(kind)) for kind in counts} == counts


def test_the_withdrawal_and_the_override_hold(config):
    events = aeronoise.Airport(config).events()
    assert events["lamax"].max() == 80
    assert [str(time) for time in events.loc[~events["counted"], "time"]] == ["2024-03-05 08:10:00+03:00"]


def test_the_levels_are_those_of_the_release(config, cli):
    levels = cli("levels", "--config", config, "--format", "json").json
    figures = ("point", "date", "period", "laeq", "lamax", "events", "coverage", "laeq_total", "lden")
    now, then = ([[row[name] for name in figures] for row in rows] for rows in (levels, RELEASE["levels"]))
    assert now == then
    # Ten exposures of 80 dBA in a day of 16 hours.
    assert levels[0]["laeq"] == pytest.approx(80 + 10 * math.log10(10 / 57600), abs=0.005)


def test_the_complaint_keeps_its_personal_details(config, cli):
    (complaint,) = cli("complaint", "list", "--personal", "--config", config, "--format", "json").json
    assert (complaint["name"], complaint["contact"]) == ("A. Resident", "a@example.org")


def test_the_issued_bulletin_stays_as_it_was(tmp_path, cli):
    unpacked(tmp_path)
    issued = {path: path.read_bytes() for path in tmp_path.glob("data/bulletins/2024-03/r1/**/*.*")}
    assert any(path.suffix == ".html" for path in issued)
    again = cli("bulletin", "2024-03", "--lang", "en", "--format", "html")
    assert again.code == 0, again.err
    assert {path: path.read_bytes() for path in issued} == issued


def test_residents_can_read_the_issued_bulletin_once_it_is_approved(tmp_path):
    results = Results(load_settings(unpacked(tmp_path)))
    approvals = BulletinApprovals(results.archive)
    approvals.approve(approvals.revision(Month(2024, 3)), "Boris")
    (revision,) = bulletins.approved(results)
    page = bulletins.edition(results, revision, "html", Wording.of(results.settings, "en")).decode()
    assert f"{RELEASE['levels'][0]['laeq']:.1f}" in page and "A. Resident" not in page


def test_the_queue_and_the_spool_are_delivered_once(tmp_path, monkeypatch):
    monkeypatch.delenv("AERONOISE_MQTT_PASSWORD", raising=False)
    config, broker = unpacked(tmp_path), Mosquitto(tmp_path / "broker")
    config.write_text(config.read_text() + broker.enrol("main", "station"))
    point, settings = write_config(tmp_path / "point", broker.enrol("P1")), load_settings(config)

    def april():
        return aeronoise.Airport(config).sql("FROM raw_events WHERE time >= '2024-04-01' ORDER BY time")

    with broker, Station(settings, jobs=False):
        wait_until(lambda: len(april()) == 2, "the spool is archived")
        collected = run_process("collect", "--point", "P1", "--config", point, input="")
    assert collected.returncode == 0, collected.stderr
    assert april()["lamax"].tolist() == [71, 72, 73, 74, 75]
    # The view hides a record that is stored twice; the files' counts do not.
    files = Archive(settings.storage).snapshot().files("events")
    assert sum(file.rows for file in files if file.month == "2024-04") == 5
    state = read_state(settings)
    assert (state.spool, state.jobs["bulletin"].last_success) == (0, datetime(2024, 4, 1, 8, tzinfo=UTC))


def test_the_script_sees_what_it_saw(tmp_path):
    command = [sys.executable, HERE / "script.py", str(free_port()), str(free_port())]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "AERONOISE_CONFIG": "aeronoise.toml"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == RELEASE["script"]


@pytest.mark.parametrize("part", ["commands", "routes", "keys", "functions", "columns"])
def test_every_name_of_the_release_still_exists(today, part):
    assert set(RELEASE[part]) - set(today[part]) == set()
    for name, words in RELEASE[part].items():
        assert set(words) - set(today[part][name]) == set(), name


def test_columns_keep_their_order(today):
    for name, columns in RELEASE["columns"].items():
        assert [column for column in today["columns"][name] if column in columns] == columns, name


def test_the_archive_stays_format_1_until_it_gets_a_time_history(tmp_path, cli):
    config, marker = unpacked(tmp_path), tmp_path / "data/archive.json"
    archive = Archive(load_settings(config).storage)
    events = archive.snapshot().read("events")
    archive.append("outages", events[:1].assign(end=events["time"]), "test")
    assert json.loads(marker.read_text()) == {"format": 1}
    archive.append("history", history_blocks("P1", events["time"][0], [50.0]), "test")
    assert json.loads(marker.read_text()) == {"format": 2}
    assert Archive(archive.storage).snapshot().read("events").equals(events)
    assert cli("verify").code == 0
