"""The site in Chromium, at a phone's width."""

import httpx
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.aeronoise.public.district import FORM, ROOMY, WHO, district
from tests.brokers import Serve, listening
from tests.browser import chromium, watched
from tests.smtp import MailServer
from tests.support import free_port

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_a_complaint_goes_from_the_form_through_the_clerk_to_the_mail(browser, tmp_path, monkeypatch):
    monkeypatch.delenv("AERONOISE_WEB_PASSWORD", raising=False)
    web, public, config = free_port(), free_port(), tmp_path / "aeronoise.toml"
    with MailServer(tmp_path) as mail:
        district(
            tmp_path, ROOMY + f"[mqtt]\nport = {free_port()}\n[schedule]\nenabled = false\n" + mail.toml()
        )
        ports = (
            config.read_text().replace("port = 0", f"port = {web}", 1).replace("port = 0", f"port = {public}")
        )
        config.write_text(ports)
        with Serve(config) as station:
            station.wait_until(lambda: listening(public) and listening(web), "both sites listen")
            origin = f"http://127.0.0.1:{public}"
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
            clerk.goto(f"http://127.0.0.1:{web}/complaints")
            clerk.get_by_role("link", name=number).click()
            clerk.get_by_text("The resident chose the flight SU12, 12:01").wait_for()
            assert "I agree that" in clerk.inner_text("main")
            clerk.get_by_role("button", name="Draft for approval").click()
            clerk.fill("#draft [name=by]", "Klara Klerkova")
            resident.goto(link)
            assert "once our staff have approved it" in resident.inner_text("#answer") and not mail.received
            clerk.get_by_role("button", name="Approve and send").click()

            (letter,) = mail.wait_for(1, 120)
            assert letter.recipients == [WHO["email"]] and number in letter.message["Subject"]
            assert letter.text.startswith("Dear Ivan Zhalobin,") and "97.0" in letter.text
            resident.goto(link)
            assert "97.0" in resident.inner_text("#answer") and "Zhalobin" not in resident.content()
            assert troubles == []

            # The station's own child prepared these figures.
            station.wait_until(lambda: httpx.get(origin, timeout=60, trust_env=False).is_success, "figures")
            assert "Measured in June 2024" in httpx.get(origin, trust_env=False).text
            children = psutil.Process(station.process.pid).children()
            (server,) = [
                each for each in children if any(c.laddr.port == public for c in each.net_connections())
            ]
            assert server.nice() >= 15
            assert station.terminate() == 0 and not listening(public)
            assert link.rpartition("/")[2] not in station.output and "adovaya" not in station.output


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
