"""The queue against a real mail server."""

import shutil
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from aeronoise.office.mail import Kind, Outbox, State, deliver
from aeronoise.office.mail import outbox as limits
from noisecore.archive import Archive
from noisecore.archive.backup import backup, backup_store, restore
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.verify import verify
from noisecore.errors import AeronoiseError, ConfigError, DamagedFileError, UsageError
from noisecore.settings import load_settings
from noisecore.settings.mail import PASSWORD_VARIABLE
from tests.smtp import PASSWORD, MailServer
from tests.support import AERONOISE, flyover, make_settings, records, write_config

NOW = datetime(2026, 3, 2, 9, tzinfo=UTC)
A, B, C = "a@example.org", "b@example.org", "c@example.org"


def open_outbox(folder, config):
    settings = load_settings(write_config(folder, config))
    return Outbox(settings, Archive(settings.storage))


@pytest.fixture
def outbox(tmp_path, server):
    return open_outbox(tmp_path, server.toml(alerts_to=[C]))


def notice(outbox, *recipients, number="2026-1", by="Anna"):
    files = {"Письмо № 1.pdf": b"%PDF\0\xff"}
    return outbox.queue(
        Kind.NOTICE,
        number,
        recipients or [A],
        "Превышение",
        "Текст\n.\nконец",
        files,
        approved_by=by,
        now=NOW,
    )


def minutes(count):
    return NOW + timedelta(minutes=count)


@pytest.mark.parametrize("security", ["starttls", "tls", "none"])
def test_each_recipient_gets_a_whole_copy_that_names_no_other(tmp_path, security):
    with MailServer(tmp_path, security) as server:
        outbox = open_outbox(tmp_path, server.toml(sender_name="Отдел, экологии", reply_to=C))
        notice(outbox, A, "иван@почта.рф", "a@EXAMPLE.org ")
        assert outbox.has_due(NOW)
        (letter,) = deliver(outbox, now=NOW)
    assert (letter.state, letter.sent, letter.approved_by) == (State.SENT, NOW, "Anna")
    assert [got.recipients for got in server.received] == [[A], ["иван@xn--80a1acny.xn--p1ai"]]
    assert A.encode() not in server.received[1].raw
    for got, copy in zip(server.received, letter.copies, strict=True):
        assert got.encrypted == (security != "none")
        assert (got.message["Subject"], got.text) == ("Превышение", "Текст\n.\nконец")
        assert got.attachments == {"Письмо № 1.pdf": b"%PDF\0\xff"}
        assert got.message["From"].addresses[0].display_name == "Отдел, экологии"
        assert (got.message["Message-ID"], got.message["Reply-To"]) == (copy.message_id, C)
    assert not outbox.has_due(NOW)
    assert deliver(outbox, at_once=True) == []
    assert outbox.latest(Kind.NOTICE, "2026-1") == letter
    assert not outbox.archive.store.list("mail/contents")


@pytest.mark.parametrize(
    ("options", "keys", "reason"),
    [
        ({"security": "none"}, {"security": "starttls", "username": None}, "offers no STARTTLS"),
        ({"security": "none"}, {"security": "tls"}, "TLS with"),
        ({}, {"ca_file": None}, "is not trusted"),
        ({"security": "tls"}, {"ca_file": None}, "is not trusted"),
        ({"certified": "other.example.org"}, {}, "mismatch"),
        ({}, {"ca_file": "mail-password"}, "holds no certificate"),
        ({}, {"username": "other"}, "refused mail.username or its password (535)"),
        ({}, {"username": None, "password_file": None}, "(530 5.7.0"),
        ({}, {"password_file": "absent"}, "cannot read mail.password_file"),
        ({}, {"password_file": None}, PASSWORD_VARIABLE),
    ],
)
def test_nothing_goes_without_trust_and_the_letter_keeps(tmp_path, monkeypatch, options, keys, reason):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with MailServer(tmp_path, **options) as server:
        outbox = open_outbox(tmp_path, server.toml(**keys))
        notice(outbox)
        (letter,) = deliver(outbox)
    assert (letter.state, server.received) == (State.WAITING, [])
    assert reason in letter.reason


def test_the_password_comes_from_the_environment_and_is_stored_nowhere(tmp_path, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    with MailServer(tmp_path, auth_exclude_mechanism=["PLAIN"]) as server:
        server.password_file.write_text("wrong")
        outbox = open_outbox(tmp_path, server.toml())
        notice(outbox)
        assert deliver(outbox)[0].state == State.SENT
    stored = b"".join(map(outbox.archive.store.read, outbox.archive.store.list("")))
    assert PASSWORD.encode() not in stored + outbox.settings.model_dump_json().encode()


@pytest.mark.parametrize(
    "keys",
    [
        'host = "smtp.example.org"',
        'bulletins_to = ["a@example.org"]',
        'host = "u:p@smtp.example.org"\nsender = "a@example.org"',
        'host = "smtp.example.org"\nsender = "a@example.org, b@example.org"',
        'host = "smtp.example.org"\nsender = "a@example.org"\nsecurity = "none"',
        'host = "127.0.0.1"\nsender = "a@example.org"\nsecurity = "none"\nusername = "u"',
    ],
)
def test_unsafe_or_incomplete_settings_are_refused(keys):
    with pytest.raises(ConfigError, match="mail"):
        make_settings(f"[mail]\n{keys}")


def test_the_queue_refuses_what_no_person_approved_and_what_it_cannot_hold(outbox, tmp_path, monkeypatch):
    for by in (None, " ", "token:script"):
        for kind in set(Kind) - {Kind.ALERT}:
            with pytest.raises(UsageError, match="approv"):
                outbox.queue(kind, "1", [A], "s", "t", approved_by=by)
    with pytest.raises(UsageError, match="alerts_to"):
        outbox.queue(Kind.ALERT, "1", [A], "s", "t", approved_by=None)
    with pytest.raises(UsageError, match=r"20\.5 MB"):
        outbox.queue(Kind.NOTICE, "1", [A], "s", "", {"big": bytes(15_000_000)}, approved_by="Anna")
    with pytest.raises(ConfigError, match="no mail server"):
        notice(open_outbox(tmp_path / "other", ""))
    assert outbox.letters() == []
    notice(outbox)
    with pytest.raises(UsageError, match="already waits"):
        notice(outbox)
    monkeypatch.setattr(limits, "MOST_WAITING", 1)
    with pytest.raises(AeronoiseError, match="wait already"):
        notice(outbox, number="2026-2")
    assert outbox.queue(Kind.ALERT, "1", [C], "s", "t", approved_by=None).state == State.WAITING


def test_each_recipient_has_a_fate_of_its_own(outbox, server):
    server.refuse = {B: "550 5.1.1 no such user", C: "451 4.7.1 greylisted"}
    notice(outbox, A, B, C)
    (letter,) = deliver(outbox, now=NOW)
    assert [copy.state for copy in letter.copies] == ["sent", "failed", "waiting"]
    assert "550 5.1.1 no such user" in letter.copies[1].reason
    server.refuse = {}
    assert deliver(outbox, now=minutes(0.9)) == []
    assert deliver(outbox, now=minutes(1))[0].state == State.FAILED
    assert deliver(outbox, [outbox.retry(letter.id).id])[0].state == State.SENT
    assert [got.recipients for got in server.received] == [[A], [C], [B]]
    with pytest.raises(UsageError, match="nothing to retry"):
        outbox.retry(letter.id)


def test_a_refused_text_size_or_alphabet_fails_at_once(tmp_path):
    with MailServer(tmp_path, data_size_limit=5000, enable_SMTPUTF8=False) as server:
        outbox, server.on_letter = open_outbox(tmp_path, server.toml()), lambda _: "554 5.7.1 spam"
        notice(outbox, A, "иван@почта.рф")
        outbox.queue(Kind.NOTICE, "2", [A], "s", "t" * 5000, approved_by="Anna", now=minutes(1))
        copies = [copy for letter in deliver(outbox) for copy in letter.copies]
    for copy, reason in zip(copies, ["554 5.7.1 spam", "Latin", "too large"], strict=True):
        assert (copy.state, reason in copy.reason) == (State.FAILED, True)


def test_an_outage_is_waited_out_for_three_days_with_growing_pauses(outbox, server):
    notice(outbox)
    times = [NOW]
    with server.down():
        while (letter := deliver(outbox, now=times[-1])[0]).state == State.WAITING:
            times.append(letter.copies[0].next_attempt)
    assert times[:9] == [minutes(count) for count in (0, 1, 3, 7, 15, 31, 63, 123, 183)]
    assert times[-1] - NOW == timedelta(days=3, minutes=3)
    assert letter.reason.startswith("given up after 78 attempts: cannot reach 127.0.0.1")
    assert deliver(outbox, [outbox.retry(letter.id).id])[0].state == State.SENT


@pytest.mark.parametrize("days", [-400, 400])
def test_a_clock_set_either_way_neither_holds_nor_drops_a_letter(outbox, server, days):
    notice(outbox)
    with server.down():
        deliver(outbox, now=NOW)
    assert not outbox.has_due(NOW)
    assert deliver(outbox, now=NOW + timedelta(days))[0].state == State.SENT


def test_a_silent_server_is_waited_for_once(tmp_path, server):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        outbox = open_outbox(tmp_path, server.toml(port=silent.getsockname()[1], timeout_s=0.1))
        notice(outbox, A, B, C)
        assert all("did not answer in time" in copy.reason for copy in deliver(outbox)[0].copies)
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_a_letter_that_was_not_confirmed_goes_again_the_same(outbox, server):
    server.on_letter = lambda _: "hang up"
    notice(outbox)
    assert deliver(outbox)[0].state == State.WAITING
    server.on_letter = None
    (copy,) = deliver(outbox, at_once=True)[0].copies
    assert (copy.state, copy.uncertain) == (State.SENT, True)
    assert server.received[0].raw == server.received[1].raw


def test_a_kill_in_the_middle_loses_nothing_and_repeats_only_the_unconfirmed_copy(outbox, server, tmp_path):
    notice(outbox, A, B, C)
    with subprocess.Popen([*AERONOISE, "--config", tmp_path / "aeronoise.toml", "mail", "send"]) as sender:
        server.on_letter = lambda got: got.recipients == [B] and sender.kill()
    server.on_letter = None
    (letter,) = deliver(outbox, at_once=True)
    assert [got.recipients for got in server.received] == [[A], [B], [B], [C]]
    assert server.received[1].raw == server.received[2].raw
    assert [copy.uncertain for copy in letter.copies] == [False, True, False]


def test_senders_at_once_send_each_letter_once(outbox, server):
    ids, start = [notice(outbox, number=str(number)).id for number in range(6)], threading.Barrier(4)

    def send(_):
        start.wait()
        return deliver(Outbox(outbox.settings, Archive(outbox.settings.storage)), at_once=True)

    with ThreadPoolExecutor(4) as pool:
        assert sorted(letter.id for sent in pool.map(send, range(4)) for letter in sent) == sorted(ids)
    assert len(server.received) == 6


def test_a_cancelled_letter_never_goes(outbox, server):
    letter = notice(outbox)
    assert [each.state for each in outbox.cancel_all(Kind.NOTICE, letter.number)] == [State.CANCELLED]
    assert (deliver(outbox, at_once=True), server.received) == ([], [])


def test_a_changed_or_damaged_letter_does_not_go_and_holds_up_no_other(outbox, server):
    store = outbox.archive.store
    changed, damaged, sound = (notice(outbox, number=number) for number in "123")
    name = f"mail/contents/{changed.id}.json"
    store.write(name, seal(read_sealed(store, name) | {"recipients": [B]}))
    store.write(record := outbox.store.names()[damaged.id], b"{}")
    with pytest.raises(DamagedFileError, match=damaged.id):
        deliver(outbox)
    assert "differs from what was approved" in outbox.letter(changed.id).reason
    assert [got.message["Message-ID"] for got in server.received] == [sound.copies[0].message_id]
    assert [fault.file for fault in verify(outbox.settings.storage).faults] == [record]


def test_a_restore_does_not_send_again_by_itself(outbox, server, tmp_path):
    storage = outbox.settings.storage
    outbox.archive.append("events", records("events", [flyover("2026-03-01 12:00")]), "test")
    letter, copy = notice(outbox), backup_store(str(tmp_path / "copy"), storage)
    backup(outbox.archive, "TEST", copy)
    shutil.rmtree(storage.path)
    restore(copy, "TEST", storage)
    assert deliver(outbox, at_once=True) == []
    assert "before a restore" in outbox.letter(letter.id).reason
    assert deliver(outbox, [outbox.retry(letter.id).id])[0].state == State.SENT


def test_of_machines_that_share_an_archive_only_one_sends_a_letter(tmp_path, server, s3):
    first, second = (open_outbox(tmp_path / name, s3("mail") + server.toml()) for name in ("one", "two"))
    letter = notice(first)
    assert deliver(second) == []
    second.retry(letter.id)
    assert deliver(first) == []
    assert deliver(second)[0].state == first.letter(letter.id).state == State.SENT
    assert len(server.received) == 1


def test_old_alerts_are_forgotten_and_notices_are_not(outbox):
    notice(outbox)
    outbox.queue(Kind.ALERT, "1", [C], "s", "t", approved_by=None, now=NOW)
    for days, kept in [(39, {"notice", "alert"}), (41, {"notice"})]:
        deliver(outbox, now=NOW + timedelta(days))
        assert {letter.kind for letter in outbox.letters()} == kept


def test_the_commands_say_what_happened(cli, outbox, server):
    assert cli("mail", "test", B).code == 0
    with server.down():
        trial = cli("mail", "test")
        assert (trial.code, "Connection refused" in trial.out) == (1, True)
        first, second = notice(outbox), notice(outbox, number="2")
        waiting = cli("mail", "send")
        assert (waiting.code, waiting.out.count("stays in the queue")) == (1, 2)
    assert cli("mail", "cancel", first.id).code == 0
    assert cli("mail", "retry", second.id.lower()).out == f"{second.id} is sent to {A}.\n"
    assert [cli("mail", "cancel", each).code for each in (second.id, "../x")] == [2, 2]
    (row,) = cli("mail", "list", "--number", "2", "--format", "json").json
    assert (row["state"], row["recipient"], row["approved_by"]) == ("sent", A, "Anna")
    assert [got.recipients for got in server.received] == [[B], [A]]
    trail = [row["action"] for row in cli("audit", "--format", "json").json if row["subject"] == second.id]
    assert sorted(trail) == ["mail.queue", "mail.retry", "mail.send"]
