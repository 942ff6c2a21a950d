"""Every route of the application, with every role, with a token, and with no login."""

import io
import logging
import re
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime

import httpx
import pytest
from fastapi import APIRouter
from fastapi.staticfiles import StaticFiles
from starlette.routing import compile_path

from aeronoise.office.audit.listing import listing
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.importing import import_files
from aeronoise.office.importing.profiles import save_profile
from aeronoise.office.mail import Outbox
from aeronoise.results.queries import Results
from aeronoise.web.access.gate import each_route
from aeronoise.web.access.guard import SESSION_COOKIE
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.server import WebServer
from noisecore.archive import trail
from noisecore.archive.clips import ClipStore
from noisecore.errors import ArchiveError
from noisecore.settings.imports import Profile
from tests.histories import at, clip, ogg
from tests.support import flyover, free_port, make_results

ROLES = ("viewer", "clerk", "acoustician", "administrator")
# Who besides an administrator may use each route. A new route needs its line here.
EXPECTED = {
    "anybody": """
        GET /healthz, HEAD /healthz, GET /login, POST /login, GET /logo, GET /static, GET /static/leaflet
    """,
    "viewer clerk acoustician": """
        GET /, GET /live, GET /live/levels, GET /point, GET /summary, GET /levels, GET /map,
        GET /map/tiles/{zoom}/{x}/{y}, GET /map/layers/{number}, GET /events, GET /event, GET /exceedances,
        GET /flights, GET /flight, GET /replay, GET /replay/window, GET /crossings, GET /review,
        GET /complaints, GET /bulletins, POST /logout, GET /api, GET /metrics, GET /api/v1/openapi.json,
        HEAD /api/v1/openapi.json,
        GET /api/v1/status, GET /api/v1/latest, GET /api/v1/events, GET /api/v1/event, GET /api/v1/levels,
        GET /api/v1/exceedances, GET /api/v1/verdicts, GET /api/v1/review, GET /api/v1/movements,
        GET /api/v1/map, GET /api/v1/overrides, GET /api/v1/flights, GET /api/v1/flights/tracks,
        GET /api/v1/flights/density, GET /api/v1/flight, GET /api/v1/crossings, GET /api/v1/history,
        GET /api/v1/spectra, GET /api/v1/live, GET /api/v1/complaints, POST /api/v1/complaints/check,
        GET /api/v1/imports, GET /api/v1/bulletins, GET /api/v1/bulletins/{month}/{revision}/{name},
        GET /notices, GET /notices/{number}, GET /api/v1/notices, GET /api/v1/notices/{number},
        GET /api/v1/notices/{number}/files/{name}, GET /api/v1/notices/{number}/evidence/{entry},
        GET /api/v1/evidence
    """,
    # The imports that the walk names are of complaints.
    "clerk": """
        GET /complaints/new, POST /complaints/new, POST /complaints/check-new, POST /complaints/erase,
        GET /complaints/{number}, POST /complaints/{number}/check, POST /complaints/{number}/reply,
        POST /complaints/{number}/status, POST /api/v1/complaints, POST /api/v1/complaints/erase,
        GET /api/v1/complaints/{number}, POST /api/v1/complaints/{number}/check,
        POST /api/v1/complaints/{number}/reply, POST /api/v1/complaints/{number}/status,
        POST /complaints/{number}/place, POST /api/v1/complaints/{number}/place,
        POST /complaints/{number}/draft, POST /api/v1/complaints/{number}/draft,
        POST /complaints/{number}/approve, POST /api/v1/complaints/{number}/approve,
        GET /api/v1/imports/{import_id}/refused
    """,
    "acoustician": """
        POST /event, POST /review, POST /review/outage, POST /bulletins,
        POST /api/v1/overrides, POST /api/v1/outages, POST /api/v1/bulletins,
        POST /bulletins/{month}/{revision}/approve, POST /api/v1/bulletins/{month}/{revision}/approve,
        POST /bulletins/{month}/{revision}/withdraw, POST /api/v1/bulletins/{month}/{revision}/withdraw,
        POST /notices/{number}/approve, POST /api/v1/notices/{number}/approve,
        POST /notices/{number}/uphold, POST /api/v1/notices/{number}/uphold,
        POST /notices/{number}/withdraw, POST /api/v1/notices/{number}/withdraw,
        POST /notices/{number}/discard, POST /api/v1/notices/{number}/discard
    """,
    "clerk acoustician": """
        GET /upload, POST /upload, POST /upload/{import_id}/withdraw, POST /upload/delete-profile,
        POST /api/v1/imports, POST /api/v1/imports/{import_id}/withdraw, GET /api/v1/clip,
        GET /mail, POST /mail/{letter_id}/retry, POST /mail/{letter_id}/cancel,
        GET /api/v1/mail, POST /api/v1/mail/{letter_id}/retry, POST /api/v1/mail/{letter_id}/cancel,
        POST /bulletins/{month}/{revision}/send, POST /api/v1/bulletins/{month}/{revision}/send,
        POST /notices, POST /api/v1/notices,
        POST /notices/{number}/send, POST /api/v1/notices/{number}/send,
        POST /notices/{number}/sent, POST /api/v1/notices/{number}/sent,
        POST /notices/{number}/dispute, POST /api/v1/notices/{number}/dispute,
        POST /notices/{number}/note, POST /api/v1/notices/{number}/note
    """,
    "": "GET /audit, GET /api/v1/audit, GET /tokens, POST /tokens, POST /tokens/revoke",
}
ALLOWED = {route.strip(): who.split() for who, routes in EXPECTED.items() for route in routes.split(",")}

HASH = f"scrypt:{'0' * 32}:{'0' * 64}"
CONFIG = '[web]\nport = 0\n[[points]]\nid = "A"\nlat = 56.0\nlon = 37.1\n[web.users]\n' + "".join(
    f'{role} = {{ role = "{role}", password = "{HASH}" }}\n' for role in ROLES
)
MAIL = '[mail]\nhost = "127.0.0.1"\nport = {port}\nsender = "office@example.org"\n'
RESIDENT = {"name": "Quillfeather", "contact": "quill@example.org", "address": "Zanzibar Row 7"}
RESIDENT |= {"text": "xylophone", "subject": "marzipan", "reference": "REF-KUMQUAT"}
RESIDENT |= {"lat": 56.00137, "lon": 37.10291}
PLANTED = [*map(str, RESIDENT.values()), "56,00137", "Wolverine", "Pumpernickel", "Jabberwock", "Gazpacho"]
EVENT, DAY = "point=A&time=2024-06-10T09:00", "from=2024-06-10&to=2024-06-10"


@dataclass
class Office:
    results: Results
    app: object
    http: httpx.Client
    number: str
    import_id: str

    def ask(self, who, method, path, headers=None, **request):
        if who in ROLES:
            headers = {"cookie": f"{SESSION_COOKIE}={self.app.state.office.logins.open(who)}"}
        elif who:
            headers = {"authorization": f"Bearer {who}"}
        return self.http.request(method, path, headers=headers, **request)

    def address(self, method, path):
        """Real subjects, except where a bare POST would withdraw what the other tests read."""
        values = {"import_id": self.import_id if method == "GET" else "1", "month": "2024-06"}
        values["number"] = self.number if "complaints" in path else "1"
        parts = [values.get(part[1:-1], "1") if "{" in part else part for part in path.split("/")]
        replay = f"time=2024-06-10T09:00&complaint={self.number}"
        query = {"event": EVENT, "point": EVENT, "clip": EVENT, "replay": replay}.get(parts[-1], "")
        file = {"static": "/base.css", "leaflet": "/leaflet.js"}.get(parts[-1], "")
        return f"{'/'.join(parts)}{file}?{query}"

    def entries(self):
        return listing(self.results.archive, "UTC")


def open_office(stack, folder):
    results = make_results(
        folder, CONFIG + MAIL.format(port=free_port()), events=[flyover("2024-06-10 09:00", 91)]
    )
    desk = ComplaintHandler(results)
    number = desk.add(datetime(2024, 6, 10, 6, tzinfo=UTC), **RESIDENT)
    desk.set_status(number, "checked", "Wolverine")
    # It is queued and never tried.
    Outbox(results.settings, results.archive).queue(
        "reply", number, [RESIDENT["contact"]], "marzipan", "Quillfeather", approved_by="clerk"
    )
    file = folder / "Pumpernickel.csv"
    file.write_text("time,point,name\n2024-06-10 10:00,A,Jabberwock\nJabberwock,A,Jabberwock\n")
    report = import_files(results.settings, results.archive, "complaints", [file])
    save_profile(results.archive, "letters", "complaints", Profile(set={"name": "Gazpacho"}))
    server = stack.enter_context(WebServer(results.settings))
    http = stack.enter_context(httpx.Client(base_url=server.url, timeout=200, trust_env=False))
    return Office(results, server._server.config.app, http, number, report.id)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with ExitStack() as stack:
        yield open_office(stack, tmp_path_factory.mktemp("roles"))


def routes_of(app):
    return [
        (method, route.path)
        for route in each_route(app.routes)
        for method in sorted(getattr(route, "methods", None) or ["GET"])
    ]


def planted_in(text):
    return [detail for detail in PLANTED if detail.lower() in text.lower()]


def test_the_table_names_every_route_and_no_other(office):
    assert {" ".join(route) for route in routes_of(office.app)} == ALLOWED.keys()


def test_without_a_login_only_the_open_routes_answer(office):
    for method, path in routes_of(office.app):
        answer = office.ask(None, method, office.address(method, path))
        sent_away = (
            answer.headers.get("location", "").startswith("/login?") or "www-authenticate" in answer.headers
        )
        assert sent_away == (ALLOWED.get(f"{method} {path}") != ["anybody"]), path
        assert not planted_in(answer.text)


@pytest.mark.parametrize(("role", "by_token"), [*((role, False) for role in ROLES), ("acoustician", True)])
def test_each_role_gets_its_routes_and_each_reading_is_recorded(office, role, by_token):
    who = office.app.state.office.logins.tokens.create("walker", [Role(role)]) if by_token else role
    seen = set()
    for method, path in routes_of(office.app):
        allowed = ALLOWED.get(f"{method} {path}", [])
        before = datetime.now(UTC)
        # The viewer's walk reads the figures. A wrong parameter spares the others that work.
        figures = "viewer" in allowed and not re.search("complaint|import|replay|event$", path)
        spared = (
            "&month=never" if role != "viewer" and (figures or by_token or role == "administrator") else ""
        )
        answer = office.ask(who, method, office.address(method, path) + spared)
        if role == "administrator" or role in allowed or "anybody" in allowed:
            assert answer.status_code not in (401, 403, 500) or path == "/login", (path, answer.text)
        else:
            assert answer.status_code == 403, path
            named = re.search(r"it is for: ([a-z, ]*)", answer.text)[1].split(", ")
            assert set(named) >= {*allowed, "administrator"}, path
            assert role not in named, path
        if shown := planted_in(answer.text):
            assert role in ("clerk", "administrator"), (path, shown)
            entries = office.entries()
            readings = entries[(entries["time"] >= before) & (entries["kind"] == "reading")]
            assert set(readings["user"]) == {role}, path
            seen.update(shown)
    # The walk does reach what was planted.
    assert role != "clerk" or seen == set(PLANTED) - {"56,00137"}
    assert not planted_in(office.entries().to_csv())


@pytest.mark.parametrize("role", ["viewer", "acoustician"])
def test_downloads_and_errors_hold_no_details_for_those_without_the_role(office, role):
    for path in ("complaints?format=csv", "imports?format=csv", "complaints/000000-X", f"events?{DAY}"):
        assert not planted_in(office.ask(role, "GET", f"/api/v1/{path}").text)
    # Nor can they learn which numbers exist.
    assert office.ask(role, "GET", "/complaints/000000-X").status_code == 403
    assert office.number in office.ask(role, "GET", "/complaints").text


@pytest.mark.parametrize("role", ROLES[:3])
def test_pages_offer_nothing_that_the_role_is_refused(office, role):
    patterns = [(f"{method} {path}", method, compile_path(path)[0]) for method, path in routes_of(office.app)]
    offered = set()
    for path in (
        "/",
        "/complaints",
        "/bulletins",
        "/upload",
        "/mail",
        "/notices",
        "/review",
        f"/event?{EVENT}",
    ):
        page = office.ask(role, "GET", path).text
        offered |= {("GET", link) for link in re.findall(r'<a [^>]*href="([^"]*)', page)}
        offered |= {("POST", link) for link in re.findall(r'method="post" action="([^"]*)', page)}
    assert len(offered) > 15
    for wanted, link in offered:
        names = [
            name
            for name, method, pattern in patterns
            if method == wanted and pattern.match(link.split("?")[0])
        ]
        assert not names or {role, "anybody"} & set(ALLOWED[names[0]]), link


def test_what_declares_no_role_is_refused_even_to_an_administrator(tmp_path):
    with ExitStack() as stack:
        office, router = open_office(stack, tmp_path), APIRouter(prefix="/new")
        router.get("/forgotten")(lambda: "secret")
        router.post("/declared/{number}")(needs(Role.CLERK)(lambda number: "done"))
        office.app.include_router(router)
        office.app.mount("/files", StaticFiles(directory=tmp_path))
        for path in ("/new/forgotten", "/files/aeronoise.toml"):
            answer = office.ask("administrator", "GET", path)
            assert answer.status_code == 403
            assert "declares no role" in answer.text
        assert office.ask("clerk", "POST", "/new/declared/17").json() == "done"
        last = office.entries().iloc[-1]
        assert list(last[["user", "kind", "subject", "detail"]]) == [
            *("clerk", "change", "17", "POST /new/declared/{number}")
        ]


def test_the_kind_of_file_decides_who_imports_and_withdraws_it(office):
    weather = {"files": {"files": ("w.csv", b"time,wind_ms\n2024-06-10 09:00,3\n")}}
    for path in ("/upload", "/api/v1/imports"):
        assert office.ask("clerk", "POST", path, data={"kind": "weather"}, **weather).status_code == 403
        assert (
            office.ask("acoustician", "POST", path, data={"kind": "complaints"}, **weather).status_code == 403
        )
    stored = office.ask("acoustician", "POST", "/api/v1/imports", data={"kind": "weather"}, **weather).json()
    for role, number in (("clerk", stored["id"]), ("acoustician", office.import_id)):
        assert office.ask(role, "POST", f"/api/v1/imports/{number}/withdraw").status_code == 403
        assert office.ask(role, "POST", f"/upload/{number}/withdraw").status_code == 403
    assert (
        office.ask("acoustician", "POST", "/upload/delete-profile", data={"name": "letters"}).status_code
        == 403
    )
    assert office.ask("acoustician", "POST", f"/upload/{stored['id']}/withdraw").status_code == 303
    own = office.entries().query("subject == @stored['id']")
    # The import was made in a process of its own.
    assert own[["user", "via", "action"]].to_numpy().tolist() == [
        ["acoustician", "web", "import.store"],
        ["acoustician", "web", "import.withdraw"],
    ]


def test_the_evidence_holds_a_clip_only_for_those_who_may_listen(office):
    ClipStore(office.results.archive.store).add(clip(at("09:00:00"), ogg()))
    for role, heard in (("viewer", False), ("acoustician", True)):
        before = len(office.entries())
        answer = office.ask(role, "GET", f"/api/v1/evidence?{EVENT}&lang=en")
        names = zipfile.ZipFile(io.BytesIO(answer.content)).namelist()
        assert any(name.endswith(".ogg") for name in names) == heard
        assert ("clip-withheld.txt" in names) != heard
        assert ("clip.play" in set(office.entries()["action"][before:])) == heard


def test_a_letter_to_a_resident_is_the_clerks_alone(office):
    (letter,) = office.ask("acoustician", "GET", "/api/v1/mail").json()["items"]
    for path in (
        f"{root}/mail/{letter['id']}/{verb}" for root in ("", "/api/v1") for verb in ("retry", "cancel")
    ):
        assert office.ask("acoustician", "POST", path).status_code == 403
    assert office.ask("clerk", "POST", f"/api/v1/mail/{letter['id']}/cancel").json()["state"] == "cancelled"


def test_what_is_typed_does_not_reach_the_trail(office):
    before = len(office.entries())
    office.ask(None, "POST", "/login", data={"user": "Quillfeather", "password": "xylophone"})
    office.ask("clerk", "POST", "/api/v1/complaints/erase", json={"who": "Quillfeather", "dry_run": True})
    office.ask("clerk", "POST", "/complaints/Quillfeather/reply", data={"lang": "en"})
    office.ask(
        "clerk", "POST", f"/complaints/{office.number}/status", data={"status": "closed", "note": "Wolverine"}
    )
    decision = {"point": "A", "time": "2024-06-10 09:00", "action": "exclude", "reason": "Quillfeather's dog"}
    office.ask("acoustician", "POST", "/api/v1/overrides", json=decision)
    office.ask("acoustician", "POST", "/api/v1/overrides", json=decision | {"action": "undo"})
    assert office.entries()[before:][["user", "action", "subject"]].to_numpy().tolist() == [
        ["", "login.fail", ""],
        ["clerk", "details.read", office.number],
        ["clerk", "complaint.status", office.number],
        ["acoustician", "event.exclude", "A 2024-06-10T09:00:00+03:00"],
        ["acoustician", "event.undo", "A 2024-06-10T09:00:00+03:00"],
    ]
    assert not planted_in(office.entries().to_csv())


def test_details_are_withheld_while_the_trail_cannot_be_written(office, monkeypatch, caplog):
    def full(*_):
        raise ArchiveError("no space left")

    monkeypatch.setattr(trail, "append", full)
    for path in ("/complaints", f"/complaints/{office.number}", f"/api/v1/complaints/{office.number}"):
        answer = office.ask("clerk", "GET", path)
        assert answer.status_code == 500
        assert "audit trail cannot record" in answer.text
        assert not planted_in(answer.text)
    with caplog.at_level(logging.ERROR):
        assert office.ask("clerk", "POST", "/logout").status_code == 303
    assert "login.close" in caplog.text
    assert office.ask("clerk", "GET", "/api/v1/status").status_code == 200
