"""The inbox and the live receiver."""

import socket
import threading

import pandas as pd
import pytest

from aeronoise.station import inbox as inbox_module
from aeronoise.station.inbox import Inbox
from aeronoise.station.receiver import receive_tracks
from noisecore.archive import Archive
from noisecore.errors import ArchiveError
from tests.support import make_settings, wait_until

EVENTS = "point,time,lamax\nA,2025-01-20 12:00,70\n"
CONFIG = """
[imports]
inbox = "inbox"
[imports.profiles.old]
kind = "events"
map = { lamax = "Peak" }
"""


class Office:
    def __init__(self, folder):
        settings = make_settings(CONFIG, folder=folder)
        self.folder, self.archive, self.now = folder / "inbox", Archive(settings.storage), 0
        self.inbox = Inbox(settings, self.archive, lambda: self.now)
        self.inbox.sweep()

    def drop(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        with (self.folder / name).open("a", encoding="utf-8") as file:
            file.write(text)

    def wait(self, seconds=10):
        self.inbox.sweep()
        self.now += seconds
        return self.inbox.sweep()

    def levels(self):
        return sorted(self.archive.snapshot().read("events")["lamax"])

    def filed(self, where, pattern="*"):
        return [path.read_text("utf-8-sig") for path in sorted((self.folder / where).glob(pattern))]


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def test_a_file_is_imported_only_once_it_has_stopped_growing(office):
    office.drop("events/a.csv", "point,time,lamax\nA,2025-01-20 12:00,10")
    office.drop("events/b.csv.part", EVENTS)
    assert not office.wait(9)
    office.drop("events/a.csv", "1\n")
    assert not office.wait(9)
    assert len(office.wait(1)) == 1
    assert office.levels() == [101]
    assert [path.name for path in (office.folder / "events").iterdir()] == ["b.csv.part"]
    assert "1 stored" in office.filed("done", "*a.csv.report.txt")[0]
    assert not office.wait()


def test_a_file_that_grows_while_it_is_read_is_read_again(office, monkeypatch):
    office.drop("events/a.csv", "point,time,lamax\nA,2025-01-20 12:00,10")
    real = inbox_module.import_files

    def import_then_grow(*arguments):
        report = real(*arguments)
        monkeypatch.undo()
        office.drop("events/a.csv", "1\n")
        return report

    monkeypatch.setattr(inbox_module, "import_files", import_then_grow)
    assert (office.wait(), office.levels()) == ([], [])
    office.wait()
    assert office.levels() == [101]


def test_the_folder_or_the_name_gives_the_kind_or_the_profile(office):
    office.drop("old/a.csv", "point,time,Peak\nB,2025-01-20 12:00,80\n")
    office.drop("Events_january.csv", EVENTS)
    office.wait()
    assert office.levels() == [70, 80]


def test_refused_files_are_filed_with_the_reason(office):
    office.drop("mystery.csv", EVENTS)
    office.drop("complaints/a.csv", "time,name\n2025-01-20 12:00,Sidorova\n")
    office.drop("events/headless.csv", "1,2,3\n")
    office.drop("events/partly.csv", EVENTS + "A,2025-01-20 13:00,400\n")
    office.wait()
    stories = "".join(office.filed("refused", "*.report.txt"))
    for reason in ("kind is not known", "personal details", "no column holds lamax", "1 stored"):
        assert reason in stories
    (kept,) = (office.folder / "refused" / "personal").iterdir()
    assert "Sidorova" in kept.read_text() and kept.parent.stat().st_mode & 0o077 == 0
    assert "above 160" in office.filed("refused", "*partly.csv.refused.csv")[0]
    assert office.levels() == [70]


def test_a_file_of_no_known_kind_is_filed_under_airport_time(office):
    office.drop("mystery.csv", EVENTS)
    before = pd.Timestamp.now("UTC").floor("s")
    office.wait()
    (filed,) = (office.folder / "refused").glob("*.csv")
    stamp = pd.to_datetime(filed.name[:15], format="%Y%m%d-%H%M%S").tz_localize("Europe/Moscow")
    assert before <= stamp <= pd.Timestamp.now("UTC")


def test_a_link_out_of_the_inbox_is_not_followed(office, tmp_path):
    (tmp_path / "private.csv").write_text(EVENTS)
    (office.folder / "events" / "link.csv").symlink_to(tmp_path / "private.csv")
    assert not office.wait()


def test_a_file_waits_while_the_archive_cannot_be_written(office, tmp_path):
    office.drop("events/a.csv", EVENTS)
    (tmp_path / "data").write_text("not a folder")
    with pytest.raises(ArchiveError):
        office.wait()
    (tmp_path / "data").unlink()
    office.wait()
    assert office.levels() == [70]


def position(icao24, altitude_ft, lat=55.9):
    return f"MSG,3,,,{icao24},,,,,,,{altitude_ft},,,{lat},37.4,,,0,0,0,0\r\n".encode()


def test_the_receiver_is_read_across_a_broken_link(tmp_path, monkeypatch):
    monkeypatch.setattr("ingest.receiver._RETRY_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(90)
        port = server.getsockname()[1]
        config = f'[imports.receiver]\nhost = "127.0.0.1"\nport = {port}\ninterval_s = 60'
        settings = make_settings(config, folder=tmp_path)
        archive, stop = Archive(settings.storage), threading.Event()
        thread = threading.Thread(target=receive_tracks, args=(settings, archive, stop, 0))
        thread.start()
        try:
            with server.accept()[0] as link:
                link.sendall(
                    b"MSG,1,,,AAAAA1,,,,,,AFL12,,,,,,,,,,,\r\n\xffrubbish\r\n" + position("AAAAA1", 2500)
                )
                link.sendall(
                    position("AAAAA1", 2400) + position("BBBBB2", 36000) + position("CCCCC3", 100, 99)
                )
            with server.accept()[0] as link:
                link.sendall(position("DDDDD4", 1000))
                wait_until(
                    lambda: "ddddd4" in set(archive.snapshot().read("tracks")["icao24"]), "it is stored"
                )
        finally:
            stop.set()
            thread.join()
    tracks = archive.snapshot().read("tracks").fillna({"flight": ""})
    assert tracks[["icao24", "flight", "altitude_m"]].values.tolist() == [
        ["aaaaa1", "AFL12", 762],
        ["ddddd4", "", 304.8],
    ]
    assert set(tracks["origin"]) == {f"sbs://127.0.0.1:{port}"}
