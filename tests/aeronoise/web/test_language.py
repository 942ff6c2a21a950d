import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path

import pytest
from pydantic import ValidationError

from aeronoise.web.errors import explain
from aeronoise.web.inputs.filters import EventFilter
from aeronoise.web.inputs.forms import NewComplaint
from noisecore.language import translated
from tools.template_texts import template_texts

ROOT = Path(__file__).parents[3]


def alert(response):
    return re.search(r'role="alert">(.*?)</p>', response.text)[1]


def test_the_browser_gets_the_language_it_wants_most(serve):
    http = serve().http
    for header, lang in {
        "ru-RU,ru;q=0.9,en;q=0.8": "ru",
        "en;q=0.3, ru;q=0.7": "ru",
        "zu, RU-ru;q=0.5": "ru",
        "ru;q=0": "en",
        "zu-RU": "en",
        "ru;q=x,,;": "en",
    }.items():
        assert f'<html lang="{lang}">' in http.get("/api", headers={"accept-language": header}).text, header


def test_a_page_translates_the_error_that_the_api_gives_in_english(serve):
    http = serve().http
    asked = {"hour": 24, "period": "noon", "lang": "ru"}
    assert unescape(alert(http.get("/events", params=asked))) == (
        "Period: допустимо 'day' или 'night'; hour: значение должно быть не больше 23"
    )
    assert http.get("/api/v1/events", params=asked).json()["error"] == (
        "period: Input should be 'day' or 'night'; hour: Input should be less than or equal to 23"
    )


@pytest.mark.parametrize(
    ("model", "given"),
    [
        (EventFilter, {"hour": "x", "limit": 0, "counted": "x", "min_lamax": "x", "sort": "x"}),
        (EventFilter, {"from": "1800-01-01", "to": "3001-01-01", "min_lamax": "inf"}),
        (EventFilter, {"from": "10.06.2024"}),
        (NewComplaint, {"window": 361, "by": "x" * 201}),
        (NewComplaint, {"window": 0}),
    ],
)
def test_validation_keeps_pydantics_english_and_has_russian(model, given):
    with pytest.raises(ValidationError) as caught:
        model(**given)
    _, message = explain(caught.value)
    errors = [(each["loc"][0], each["msg"].removeprefix("Value error, ")) for each in caught.value.errors()]
    assert message == "; ".join(f"{name}: {text}" for name, text in errors)
    assert not re.search("should|required", translated(message, "ru"))


def test_a_users_text_stays_text_inside_a_translated_sentence(serve):
    http = serve().http
    refusal = alert(http.get("/event", params={"point": "<i>{x}", "time": "2024-06-10 09:00", "lang": "ru"}))
    assert refusal.startswith("В пункте «&lt;i&gt;{x}» нет события")
    event = {"point": "A", "time": "2024-06-10 10:00"}
    decision = {"action": "reassign", "flight": "<I>{X}", "reason": "r", "by": "b"}
    page = http.post("/event", data=event | decision, follow_redirects=True).text
    assert "Проверьте номер: <b>&lt;I&gt;{X}</b>" in page


def test_an_imports_report_is_translated_fresh_and_from_the_register(serve):
    http = serve().http

    def upload(path, table):
        return http.post(path, data={"kind": "events"}, files={"files": ("e.csv", table)})

    rows = "point,time,lamax\nA,2024-06-11 10:00,70\nA,2024-06-11 11:00,<b>\n"
    refusal = re.search("<li>(e.csv.*?)</li>", upload("/upload?lang=ru", rows).text)[1]
    assert "строка 3" in refusal and "&lt;b&gt;" in refusal and "not a number" not in refusal
    assert "is not a number" in upload("/api/v1/imports", rows).json()["refusals"][0]
    assert "no column holds" in upload("/api/v1/imports", "a,b\n1,2\n").json()["files"][0]["error"]
    stored = re.search('<abbr title="([^"]*)', http.get("/upload").text)[1]
    assert "--map" in stored and "column" not in stored


def test_a_refusal_by_the_guard_is_translated_for_pages_only(serve):
    http = serve().http
    headers = {"sec-fetch-site": "cross-site", "accept-language": "ru"}
    assert "другого сайта" in http.post("/review", headers=headers).json()["error"]
    assert "another site" in http.post("/api/v1/outages", headers=headers).json()["error"]


THIRD_LANGUAGE = """
import sys
from pathlib import Path
import noisecore.language
noisecore.language.CATALOGUES = Path(sys.argv[1])
import httpx
from aeronoise.web.server import WebServer
from tests.support import make_settings
with WebServer(make_settings("[web]\\nport = 0\\n", folder=Path(sys.argv[1]))) as server:
    http = httpx.Client(base_url=server.url, trust_env=False, timeout=200)
    print(http.get("/events", headers={"accept-language": "de-AT"}).text, http.get("/events?lang=en").text)
    http.get("/api/v1/events?format=xlsx&lang=de").raise_for_status()
"""


def test_a_third_language_needs_only_its_catalogue(tmp_path):
    shutil.copy(ROOT / "noisecore/locale/ru.po", tmp_path)
    (tmp_path / "de.po").write_text('msgid "Noise events"\nmsgstr "Schallereignisse"\n')
    environment = os.environ | {"PYTHONUTF8": "1", "AERONOISE_WEB_PASSWORD": ""}
    command = [sys.executable, "-c", THIRD_LANGUAGE, tmp_path]
    pages = subprocess.check_output(command, cwd=ROOT, env=environment, encoding="utf-8")
    assert "<h1>Schallereignisse</h1>" in pages
    assert re.findall(r'class="language".*>(\w+)</a>', pages) == ["English", "Русский", "Deutsch", "Русский"]


def test_texts_are_found_wherever_a_template_has_them(tmp_path):
    page = tmp_path / "aeronoise/web/templates/page.html"
    page.parent.mkdir(parents=True)
    page.write_text(
        """{# t("no") #}<p title="{{ t('a') }}">{% macro m(x=_("b {y}", y=t("c"))) %}{% endmacro %}
        {{ t(msg_in("d", "e")) }}{{ t(msg_plural("f", "g", n)) }}{{ t.text("no") }}"""
    )
    found = {text[1:] for text in template_texts(tmp_path)}
    assert found == {(None, "a"), (None, "b {y}"), (None, "c"), ("d", "e"), (None, ("f", "g"))}
    page.write_text('\n{{ t("a" ~ b) }}')
    with pytest.raises(ValueError, match=r"page\.html:2"):
        list(template_texts(tmp_path))
