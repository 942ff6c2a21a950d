"""A violation's way from review to a withdrawn notice, in Chromium and with a real mail server."""

import io
import zipfile

from playwright.sync_api import expect
from pypdf import PdfReader

from aeronoise.web.access.logins import hash_password
from tests.aeronoise.web.test_browser import PHONE, browser, visit  # noqa: F401
from tests.aeronoise.web.test_review import PAGE, started, twins
from tests.smtp import MailServer

NOTICE, CORRECTION, ADDRESS = "N-2024-05-001", "N-2024-05-002", "ops@s7.example.org"
OFFICE = f"""
[web.users.anna]
role = "acoustician"
password = "{hash_password("right password")}"
[documents]
languages = ["en"]
[documents.airlines.SBI]
email = "{ADDRESS}"
"""


def words(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def test_a_violation_goes_from_review_to_a_sent_disputed_and_withdrawn_notice(visit, serve, tmp_path):  # noqa: F811
    with MailServer(tmp_path) as server:
        served = started(serve, OFFICE + server.toml(), **twins("2024-05-08 02:25"))
        page = visit(served, PAGE)
        state = page.locator("h1 .badge")

        def press(name):
            page.get_by_role("button", name=name, exact=True).click()

        page.get_by_label("Name").fill("anna")
        page.get_by_label("Password").fill("right password")
        press("Log in")
        page.locator("[data-key][value=SBI1]").click()
        expect(page.locator("#total")).to_contain_text("No case is open")

        page.get_by_role("link", name="Notices").click()
        press("Draft the notices")
        page.get_by_role("link", name=NOTICE).click()
        expect(state).to_have_text("draft")
        expect(page.locator("#rows")).to_contain_text("SBI1")
        pdf = page.get_by_role("link", name="PDF").get_attribute("href")
        assert "DRAFT: not approved" in words(page.request.get(pdf).body())
        assert page.request.post(f"/api/v1/notices/{NOTICE}/send", data={}).status == 409
        press("Approve")
        expect(state).to_have_text("approved")

        server.refuse[ADDRESS] = "550 5.2.2 mailbox full"
        press("Send by mail")
        expect(page.locator(".mail.bad")).to_contain_text("mailbox full")
        expect(state).to_have_text("approved")
        server.refuse.clear()
        press("Send by mail")
        expect(state).to_have_text("sent")
        (got,) = server.received
        letter = got.attachments["TEST-notice-2024-05-SBI-en.pdf"]
        assert got.encrypted and got.recipients == [ADDRESS] and letter == page.request.get(pdf).body()
        assert f"Ref. {NOTICE}" in words(letter) and "DRAFT" not in words(letter)
        assert "80.0 dBA against a limit of 75.0 dBA" in words(letter)

        page.get_by_label("Note").fill("<b>It was UTA1</b>")
        press("Record a dispute")
        expect(state).to_have_text("disputed")
        expect(page.locator("#history")).to_contain_text("<b>It was UTA1</b>")
        with page.expect_download() as download:
            page.get_by_role("link", name="Evidence, ZIP").click()
        assert b"anna" in zipfile.ZipFile(download.value.path()).read("decisions.csv")
        press("Withdraw")
        expect(page.get_by_role("alert")).to_contain_text("Give the reason")
        page.get_by_label("Note").fill("their recorder agrees")
        press("Withdraw")
        expect(state).to_have_text("withdrawn")
        page.wait_for_load_state()
        page.set_viewport_size({"width": PHONE, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE

        page.locator(".concern").get_by_role("link", name=CORRECTION).click()
        assert len(server.received) == 1, "a correction needs approval too"
        press("Approve")
        press("Send by mail")
        expect(state).to_have_text("sent")
        (withdrawal,) = server.received[1].attachments.values()
        assert f"We withdraw our notice {NOTICE}" in words(withdrawal)
        history = page.request.get(f"/api/v1/notices/{NOTICE}").json()["history"]
        assert [step["action"] for step in history if step["by"] == "anna"] == [
            *("draft", "approve", "queue", "queue", "send", "dispute", "withdraw")
        ]
