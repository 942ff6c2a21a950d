"""Replies and bulletins leave only as a person approved them."""

import logging
import re
import shutil
from datetime import datetime

import httpx
import pytest

from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.complaints.register import find
from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.office.documents.bulletin_store import BulletinStore, revision_folder
from aeronoise.office.mail import State, deliver
from aeronoise.office.replies import DraftChangedError, Replies, approved_reply
from aeronoise.station.health.mail import mail_troubles
from aeronoise.web.server import WebServer
from noisecore.errors import UsageError
from noisecore.periods import Month
from tests.support import flyover, make_results, records, run_process

RESIDENT, NAME = "zhukova@example.org", "Вера Жукова"
READERS = ["a@example.org", "b@example.org"]
CONFIG = '[web]\nport = 0\n[[points]]\nid = "A"\nlat = 56.0\nlon = 37.1\n'
MARCH = Month.parse("2026-03")


@pytest.fixture
def results(tmp_path, server):
    return make_results(tmp_path, CONFIG + server.toml(bulletins_to=READERS))


@pytest.fixture(scope="module")
def complained(tmp_path_factory):
    """A complaint about a flyover, in a month that is built."""
    results = make_results(tmp_path_factory.mktemp("complained"), CONFIG)
    hear(results, "12:01", 70)
    results.derived.process()
    heard = datetime.fromisoformat("2026-03-02T12:00+03:00")
    contact = f"8 900 111-22-33, {RESIDENT}"
    return results.settings.storage.path, ComplaintHandler(results).add(
        heard, point="A", name=NAME, contact=contact
    )


@pytest.fixture
def number(complained, tmp_path):
    shutil.copytree(complained[0], tmp_path / "data", dirs_exist_ok=True)
    return complained[1]


def limited(folder, server, lamax):
    """Unlike a new event, another limit changes the reply and rebuilds no month."""
    return Replies(make_results(folder, f"{CONFIG}limits = {{ day_lamax = {lamax} }}{server.toml()}"))


def hear(results, clock, lamax):
    event = flyover(f"2026-03-02 {clock}", lamax, flight=f"AFL{lamax}", sel=lamax + 9)
    results.archive.append("events", records("events", [event]), "test")


def issue(results, number, *names):
    record = {"issued": "2026-04-02T00:00:00+00:00"}
    files = {name: f"{name} {number}".encode() for name in names}
    BulletinStore(results.archive).start(revision_folder(MARCH, number), record, {}, files)


def files_with(folder, *words):
    files = (path for path in folder.rglob("*") if path.is_file())
    found = (path for path in files if any(word.encode() in path.read_bytes() for word in words))
    return {path.relative_to(folder).parts[1] for path in found}


def test_the_draft_that_was_read_is_sent_once_and_only_on_approval(cli, results, number, server):
    assert "has no draft" in cli("complaint", "approve", number).err
    assert cli("complaint", "reply", number).code == 0
    draft = cli("complaint", "draft", number, "--lang", "ru")
    assert (NAME in draft.out, RESIDENT in draft.err) == (True, True)
    assert (server.received, approved_reply(results.archive, number)) == ([], None)
    assert cli("complaint", "approve", number, "--draft", "other").code == 2
    command = draft.err.split("aeronoise ")[-1].split()
    assert [cli(*command, "--by", "Anna").code for _ in range(2)] == [0, 0]
    (got,) = server.received
    assert (got.recipients, got.text) == ([RESIDENT], draft.out)
    assert number in got.message["Subject"]
    approved = approved_reply(results.archive, number)
    assert (approved.text, approved.verdict, approved.by) == (draft.out, "within_limits", "Anna")


def test_a_new_process_has_the_commands_for_replies():
    assert "--draft CODE" in run_process("complaint", "approve", "--help").stdout


def test_a_changed_verdict_or_figure_stops_the_approval_and_a_letter_that_waits(
    cli, results, number, server, tmp_path
):
    Replies(results).draft(number, "en")
    with pytest.raises(DraftChangedError, match="figures"):
        limited(tmp_path, server, 80).approve(number, "Anna")
    replies = limited(tmp_path, server, 55)
    with pytest.raises(DraftChangedError, match="was within_limits in the draft and is now limit_exceeded"):
        replies.approve(number, "Anna")
    assert (replies.outbox.letters(), find(results, number).status) == ([], "checked")
    replies.draft(number, "en")
    assert replies.approve(number, "Anna")[0].verdict == "limit_exceeded"
    replies.draft(number, "ru")
    replies.approve(number, "Anna")
    assert [letter.state for letter in replies.outbox.letters()] == [State.CANCELLED, State.WAITING]
    assert find(results, number).status == "answered"

    with pytest.raises(DraftChangedError):
        limited(tmp_path, server, 80).approve(number, "Anna")
    stopped = cli("mail", "send")
    assert (stopped.code, "changed since its approval" in stopped.out, server.received) == (1, True, [])
    (trouble,) = mail_troubles(replies.outbox)
    limited(tmp_path, server, 55)
    assert (cli("mail", "retry", trouble.details["letter"]).code, len(server.received)) == (0, 1)


@pytest.mark.parametrize("code", ["450 4.2.1", "550 5.1.1"])
def test_a_reply_is_personal_and_erasure_cancels_it(results, number, server, tmp_path, caplog, code):
    caplog.set_level(logging.DEBUG)
    server.refuse[RESIDENT] = f"{code} <{RESIDENT}>: Vera is away"
    replies = Replies(results)
    replies.draft(number, "ru")
    replies.approve(number, "Anna")
    (letter,) = deliver(replies.outbox)
    assert letter.reason.endswith(f"({code})")
    assert files_with(tmp_path, RESIDENT, NAME) == {"personal"}
    assert RESIDENT not in f"{caplog.text}{letter}{list(mail_troubles(replies.outbox))}"
    erase_person(results, RESIDENT)
    server.refuse.clear()
    assert replies.outbox.letter(letter.id).state == State.CANCELLED
    with pytest.raises(UsageError):
        replies.outbox.retry(letter.id)
    deliver(replies.outbox, at_once=True)
    assert (server.received, approved_reply(results.archive, number)) == ([], None)
    assert files_with(tmp_path, RESIDENT, NAME) == set()


def test_without_an_address_a_reply_is_approved_and_not_mailed(cli, results):
    number = ComplaintHandler(results).add(
        datetime.fromisoformat("2026-03-02T12:00Z"), point="A", contact="123"
    )
    cli("complaint", "draft", number)
    outcome = cli("complaint", "approve", number)
    assert (outcome.code, "no e-mail address" in outcome.out) == (0, True)
    assert approved_reply(results.archive, number).verdict == "cannot_tell"


def test_a_bulletin_goes_only_as_approved_and_once_to_each(cli, results, server):
    approvals = BulletinApprovals(results.archive)
    issue(results, 1, "b-ru.pdf", "b-ru.xlsx")
    assert (cli("bulletins", "send", MARCH).code, approvals.published()) == (2, [])
    assert cli("bulletins", "approve", MARCH, "--by", "Anna").code == 0
    BulletinStore(results.archive).add(revision_folder(MARCH, 1), {"b-en.pdf": b"later"})
    issue(results, 2, "b-ru.pdf")
    (approval,) = approvals.published()
    with pytest.raises(FileNotFoundError):
        approvals.read(approval, "b-en.pdf")
    server.refuse[READERS[1]] = "550 no"
    first = cli("bulletins", "send", MARCH)
    assert (first.code, "2026-03-r2 is not approved" in first.err) == (1, True)
    server.refuse.clear()
    assert [cli("bulletins", "send", MARCH).code for _ in range(2)] == [0, 2]
    assert [got.recipients for got in server.received] == [[reader] for reader in READERS]
    assert all(got.attachments == {"b-ru.pdf": b"b-ru.pdf 1"} for got in server.received)

    assert "1, 2" in cli("bulletins", "approve", MARCH).err
    cli("bulletins", "approve", MARCH, "--revision", 2)
    assert approvals.published()[0].revision.number == 2
    with server.down():
        assert cli("bulletins", "send", MARCH).code == 1
    assert cli("bulletins", "withdraw", MARCH, "--revision", 2).code == 0
    assert (cli("mail", "send").code, len(server.received)) == (0, 2)
    rows = cli("bulletins", "list", "--format", "json").json
    assert [(row["approved_by"], row["mail"]) for row in rows] == [("Anna", "sent"), (None, "cancelled")]
    assert cli("verify").code == 0


def test_the_pages_and_the_api(results, number, server, monkeypatch):
    monkeypatch.delenv("AERONOISE_WEB_PASSWORD", raising=False)
    issue(results, 1, "b-ru.pdf")
    here, anna = f"/complaints/{number}", {"by": "Anna"}
    with (
        WebServer(results.settings) as web,
        httpx.Client(base_url=web.url, timeout=200, trust_env=False, follow_redirects=True) as http,
    ):
        http.get("/mail?lang=en")
        page = http.post(f"{here}/draft", data={"lang": "en"}).text
        read = anna | {"draft": re.search(r'name="draft" value="(\w+)"', page)[1]}
        hear(results, "12:07", 95)
        page = http.post(f"{here}/approve", data=read).text
        assert ("The draft says" in page, "nothing was approved" in page) == (True, True)
        assert 'name="draft"' not in page
        assert http.post(f"/api/v1{here}/approve", json=read).status_code == 409
        draft = http.post(f"/api/v1{here}/draft", json={"lang": "en"}).json()
        with server.down():
            assert (
                "Approved by Anna" in http.post(f"{here}/approve", data=anna | {"draft": draft["code"]}).text
            )
        (row,) = http.get("/api/v1/mail?state=waiting").json()["items"]
        page = http.post(f"/mail/{row['id']}/retry").text
        assert (number in page, RESIDENT in page) == (True, False)
        assert [got.text for got in server.received] == [draft["text"]]

        assert http.post("/api/v1/bulletins/2026-03/1/send").status_code == 400
        assert http.post("/api/v1/bulletins/2026-03/2/approve", json=anna).status_code == 404
        assert "Approved by Anna" in http.post("/bulletins/2026-03/1/approve", data=anna).text
        assert http.post("/api/v1/bulletins/2026-03/1/send").json()["state"] == "sent"
        assert "not approved" in http.post("/bulletins/2026-03/1/withdraw").text
