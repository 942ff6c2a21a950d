import logging
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest

from aeronoise.office.complaints import ComplaintHandler, register
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.replies import Replies
from tests.aeronoise.public.district import FORM, NOON, ROOMY, WHERE, Page, served


def only_complaint(results):
    (number,) = register.anonymous(results)["id"]
    return register.find(results, number)


def test_a_complaint_is_stored_once_with_its_flight_and_consent_and_erased_with_its_link(
    serve, tmp_path, caplog
):
    caplog.set_level(logging.INFO, "uvicorn")
    site = serve()
    second = Page(site.http.post("/complain", data=WHERE).text)
    assert second.options["flight"] == ["S7 1024, 11:55", "SU12, 12:01", ""]
    sent = FORM | {"ticket": second.forms[0][2]["ticket"], "flight": "SU12, 12:01"}
    with ThreadPoolExecutor(3) as pool:
        (link,) = set(
            pool.map(lambda _: site.http.post("/complain", data=sent).headers["location"], range(3))
        )
    complaint = only_complaint(site.results)
    assert complaint.time == NOON + pd.Timedelta(minutes=1)
    assert complaint.details["subject"] == "The resident chose the flight SU12, 12:01"
    assert (complaint.details["lat"], complaint.point) == (56.001, "A")
    assert complaint.consent["text"] in second.text
    assert abs(pd.Timestamp(complaint.consent["time"]) - complaint.reported) < pd.Timedelta(minutes=1)

    answer = site.http.get(link)
    assert "We have received your complaint" in answer.text
    assert (answer.headers["referrer-policy"], answer.headers["cache-control"]) == ("no-referrer", "no-store")
    secret = re.search(r"/answer/(\w{4}[\w-]{32})", link)[1]
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert secret.encode() not in stored and sent["ticket"].encode() not in stored
    assert secret not in caplog.text
    assert site.http.get(link.replace(secret, secret[:-1] + "AB"[secret[-1] == "A"])).status_code == 404

    erase_person(site.results, FORM["email"])
    assert site.http.get(link).status_code == 404
    assert "erased on request" in site.http.post("/complain", data=sent).text


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"consent": ""}, "We need your consent"),
        ({"name": ""}, "Type your name"),
        ({"email": "ivan@"}, "seems to have a slip"),
        ({"text": "я" * 4001}, "keep this to 4000 characters"),
        ({"clock": "25:00"}, "Give the time"),
        ({"date": "2024-02-30"}, "Give the date"),
        ({"date": "2999-01-01"}, "has not come yet"),
        ({"address": ""}, "Type your address"),
        ({"address": "Sadovaya 5"}, "Choose your house"),
        ({"address": "Berezovka, Sadkovaya 5"}, "Choose your house"),
    ],
)
def test_an_error_keeps_what_was_typed(site, wrong, said):
    typed, before = FORM | {"text": '"><script>x</script>\n&'} | wrong, len(register.anonymous(site.results))
    page = Page(site.http.post("/complain", data=typed).text)
    assert said in page.text
    kept = page.forms[0][2]
    assert {name: kept.get(name, "") for name in typed} == typed | {"step": ""}
    assert len(register.anonymous(site.results)) == before


def test_an_unknown_address_is_taken_and_goes_to_no_outside_service(serve, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "aeronoise.office.complaints.placing.ask_nominatim", lambda *given: asked.append(given)
    )
    site = serve(ROOMY + '[complaints]\nnominatim_url = "http://127.0.0.1:1"')
    assert site.http.post("/complain", data=FORM | {"address": "Nowhere 1"}).status_code == 303
    complaint = only_complaint(site.results)
    assert ComplaintHandler(site.results).check(complaint.id).finding.verdict == "cannot_tell"
    assert (complaint.details["address"], asked) == ("Nowhere 1", [])


def test_the_hour_that_the_clocks_repeat_is_asked_about(serve):
    site, typed = serve(timezone="Europe/Berlin"), FORM | {"date": "2023-10-29", "clock": "02:30"}
    assert Page(site.http.post("/complain", data=typed).text).options["fold"] == ["0", "1"]
    site.http.post("/complain", data=typed | {"fold": "1"})
    assert only_complaint(site.results).time == pd.Timestamp("2023-10-29 01:30Z")


def test_the_daily_cap_outlasts_a_restart_and_spares_a_repeat(serve):
    site = serve("complaints_per_day = 1")
    link = site.http.post("/complain", data=FORM).headers["location"]
    with served(site.results) as again:
        refused = again.http.post("/complain", data=FORM | {"text": "Another"})
        assert refused.status_code == 429 and "no more complaints today" in refused.text
        assert Page(refused.text).forms[0][2]["text"] == "Another"
        assert again.http.post("/complain", data=FORM).headers["location"] == link


def test_the_clerk_is_told_of_a_hidden_flight_and_the_answer_s_page_has_no_house(site):
    sent = FORM | {"address": "Berezovka, Sadkovaya 5", "house": "-", "clock": "12:04"}
    link = site.http.post("/complain", data=sent | {"asked": sent["address"]}).headers["location"]
    number = re.search(r"Complaint (\S+)", Page(site.http.get(link).text).text)[1]
    assert "none of the houses" in register.find(site.results, number).details["subject"]
    replies = Replies(site.results)
    draft = replies.draft(number, "en")
    assert "RSD901" in draft.text and "Sadovaya" in draft.text
    assert "hidden_flights" in replies.caution(number, draft)
    assert replies.caution(number, replace(draft, text="It was SU12.")) is None
    replies.approve(number, "Klara")
    page = site.http.get(link).text
    assert "Our answer</h2>" in page and "RSD901" not in page and "Sadovaya" not in page
