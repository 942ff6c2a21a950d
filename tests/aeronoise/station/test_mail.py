"""The station sends what is queued, and alerts go by mail."""

import json
import threading
from datetime import UTC, datetime, timedelta

import pytest

from aeronoise.office.mail import Kind, Outbox, State, deliver
from aeronoise.station.health import alerts
from aeronoise.station.health.status import status
from aeronoise.station.mail import when_mail_is_due
from aeronoise.station.service import Station
from aeronoise.station.state import JobState, StationState, write_state
from tests.smtp import MailServer
from tests.support import make_results, wait_until

NOW = datetime(2026, 3, 2, 9, tzinfo=UTC)
DUTY, AIRLINE = "duty@example.org", "airline@example.org"


@pytest.fixture
def server(tmp_path):
    with MailServer(tmp_path) as running:
        yield running


@pytest.fixture
def results(tmp_path, server):
    return make_results(
        tmp_path, "[mqtt]\nport = 0\n[schedule]\nenabled = false" + server.toml(alerts_to=[DUTY])
    )


@pytest.fixture
def outbox(results):
    return Outbox(results.settings, results.archive)


@pytest.fixture
def published(monkeypatch):
    """What the alerts' topic gets."""
    sent = []
    monkeypatch.setattr(alerts, "publish_once", lambda _, topic, bodies: sent.extend(map(json.loads, bodies)))
    return sent


def notice(outbox):
    return outbox.queue(Kind.NOTICE, "2026-1", [AIRLINE], "s", "t", approved_by="Anna")


def fail_job(results, name):
    write_state(results.settings, StationState(jobs={name: JobState(failing_since=NOW, error="диск полон")}))


def rounds(results, outbox, count):
    for hour in range(count):
        alerts.send_alerts(results, NOW + timedelta(hours=hour))
        deliver(outbox, now=NOW + timedelta(hours=hour))


def test_a_station_sends_what_was_queued_before_it_started(outbox, server):
    letter = notice(outbox)
    with Station(outbox.settings):
        wait_until(lambda: outbox.letter(letter.id).state == State.SENT, "the letter is sent")
    assert [got.recipients for got in server.received] == [[AIRLINE]]


def test_no_process_starts_until_a_letter_is_due(outbox):
    runs = []
    look = when_mail_is_due(outbox, lambda *_: runs.append(deliver(outbox)))
    look(NOW, threading.Event())
    assert runs == []
    notice(outbox)
    for _ in range(2):
        look(NOW, threading.Event())
    assert len(runs) == 1


def test_an_alert_and_a_refused_notice_are_mailed_once(results, outbox, server, published):
    server.refuse[AIRLINE] = "550 5.1.1 no such user"
    letter = notice(outbox)
    fail_job(results, "process")
    rounds(results, outbox, 3)
    assert [alert["kind"] for alert in published] == ["job", "mail"]
    assert [got.message["Subject"] for got in server.received] == [f"TEST: {a['text']}" for a in published]
    assert f"{letter.id} with 2026-1 has failed" in server.received[1].text
    assert "mail" in {problem.kind for problem in status(results).problems}
    outbox.cancel(letter.id)
    assert "mail" not in {problem.kind for problem in status(results).problems}


@pytest.mark.parametrize(
    ("answer", "text"), [("550 no", "alerts do not reach"), ("421 down", "1 letter waits")]
)
def test_failing_mail_raises_one_alert_and_no_more_mail(results, outbox, server, published, answer, text):
    server.refuse[DUTY] = answer
    fail_job(results, "process")
    rounds(results, outbox, 7 if "waits" in text else 3)
    fail_job(results, "mail")
    rounds(results, outbox, 1)
    assert [alert["kind"] for alert in published] == ["job", "mail", "job"]
    assert text in published[1]["text"]
    assert len(outbox.letters()) == 1
