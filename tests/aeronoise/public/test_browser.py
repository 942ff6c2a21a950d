"""The site in Chromium, at a phone's width."""

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe

from aeronoise.office.mail import Outbox, deliver
from aeronoise.web.server import WebServer
from tests.aeronoise.public.district import FORM, NOON, WHO
from tests.browser import chromium, watched
from tests.smtp import MailServer
from tests.support import stop_clock

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_a_complaint_goes_from_the_form_through_the_clerk_to_the_mail(browser, site, tmp_path, monkeypatch):
    monkeypatch.delenv("AERONOISE_WEB_PASSWORD", raising=False)
    origin, mail = site.server.url, MailServer(tmp_path)
    settings = site.results.settings.model_copy(update={"mail": mail.settings()})
    with mail, WebServer(settings) as dashboard:
        resident, troubles = watched(browser, origin, viewport=PHONE, java_script_enabled=False)
        resident.goto(f"{origin}/complain")
        resident.get_by_label("Your address").fill("sadovaya 5")
        resident.get_by_label("Date of the noise").fill("2024-06-10")
        resident.get_by_label("At about").fill("12:01")
        resident.get_by_role("button", name="Continue").click()
        resident.get_by_label("Berezovka").check()
        resident.get_by_role("button", name="Continue").click()
        resident.get_by_label("SU12").check()
        resident.get_by_label("Your name").fill(WHO["name"])
        resident.get_by_label("E-mail").fill(WHO["email"])
        resident.get_by_label("I agree").check()
        resident.get_by_role("button", name="Send the complaint").click()
        link, number = resident.inner_text(".secret"), resident.inner_text("h1").split()[-1]

        clerk = browser.new_page(locale="en")
        clerk.set_default_timeout(120_000)
        clerk.goto(f"{dashboard.url}/complaints")
        clerk.get_by_role("link", name=number).click()
        clerk.get_by_text("The resident chose the flight SU12, 12:01").wait_for()
        assert "I agree that" in clerk.inner_text("main")
        clerk.get_by_role("button", name="Draft for approval").click()
        clerk.fill("#draft [name=by]", "Klara Klerkova")
        resident.goto(link)
        assert "once our staff have approved it" in resident.inner_text("#answer") and not mail.received
        clerk.get_by_role("button", name="Approve and send").click()

        clerk.wait_for_selector("#approved")
        deliver(Outbox(settings, site.results.archive))
        (letter,) = mail.received
        assert letter.recipients == [WHO["email"]] and number in letter.message["Subject"]
        assert letter.text.startswith("Dear Ivan Zhalobin,") and "97.0" in letter.text
        resident.goto(link)
        assert "97.0" in resident.inner_text("#answer") and "Zhalobin" not in resident.content()
        assert troubles == []
        stop_clock(monkeypatch, NOON + pd.Timedelta(minutes=30))
        resident.goto(link)
        assert "once our staff have approved it" in resident.inner_text("#answer")


def test_no_page_has_a_serious_fault_or_is_wider_than_a_phone(browser, site):
    origin, axe, faults = site.server.url, Axe(), {}
    page, troubles = watched(browser, origin, viewport=PHONE)

    def examine(name):
        page.wait_for_load_state()
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        if page.locator(".map").count():
            page.wait_for_selector(".leaflet-container")
        found = axe.run(page).response["violations"]
        serious = [
            (each["id"], each["nodes"][0]["html"])
            for each in found
            if each["impact"] in ("serious", "critical")
        ]
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            serious.append("too wide")
        faults.update({name: serious} if serious else {})

    for path in ("/", "/levels-at?point=A", "/zones", "/reports", "/data", "/about", "/complain", "/none"):
        page.goto(f"{origin}{path}{'&' if '?' in path else '?'}lang=ru")
        examine(path)
    page.goto(f"{origin}/sky?time=2024-06-10T12:01:30&lang=en")
    page.wait_for_selector("#replay[data-drawn]")
    assert page.inner_text("#aircraft").split() == ["SU12", "A320", "450", "m"]
    examine("replay")
    page.goto(f"{origin}/my-address")
    page.fill("#address", "Sadovaya 5")
    page.click(".actions button")
    page.wait_for_selector("#house")
    examine("two houses")
    page.locator(".map .point").first.click()
    page.click(".actions button")
    page.get_by_text("It is so near").or_(page.get_by_text("may differ")).wait_for()
    examine("address")
    page.click("[value=back]")
    page.fill("#date", FORM["date"])
    page.fill("#clock", FORM["clock"])
    page.click("[value=flights]")
    page.fill("#name", "Anna")
    page.fill("#email", "anna@")
    page.check("#consent")
    page.click("[value=send]")
    page.wait_for_selector(".error")
    examine("form with an error")
    page.fill("#email", "")
    page.click("[value=send]")
    page.wait_for_selector("#answer")
    examine("answer")
    assert faults == {}
    assert [each for each in map(str, troubles) if "status of 40" not in each] == []
