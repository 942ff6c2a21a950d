"""Users' roles, tokens and sign-ins, from the command line to the dashboard."""

import io
import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from aeronoise.office.audit import Actor, Via
from aeronoise.office.audit.listing import listing
from aeronoise.web.access import attempts, tokens
from aeronoise.web.access.logins import hash_password
from noisecore.archive import Archive
from noisecore.errors import ConfigError
from tests.support import make_settings, write_config

PASSWORD = "right password"
HASH = hash_password(PASSWORD)
OLD_USER = f'[web.users]\nanna = "{HASH}"\n'


@pytest.fixture
def dashboard(serve, tmp_path):
    def opened(users=""):
        write_config(tmp_path, users)
        return serve(users, events=None).http

    return opened


def bearer(secret):
    return {"authorization": f"Bearer {secret.strip()}"}


def actions(folder):
    entries = listing(Archive(make_settings(folder=folder).storage), "UTC")
    return list(zip(entries["user"], entries["action"], strict=True))


def test_users_from_before_roles_may_do_everything(dashboard, monkeypatch):
    assert dashboard().get("/api/v1/audit").status_code == 200
    assert dashboard(OLD_USER).get("/api/v1/audit", auth=("anna", PASSWORD)).status_code == 200
    monkeypatch.setenv("AERONOISE_WEB_PASSWORD", PASSWORD)
    assert dashboard().get("/api/v1/audit", auth=("admin", PASSWORD)).status_code == 200


def test_the_password_command_gives_roles(cli, dashboard, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD))
    http = dashboard(cli("password", "Анна", "--role", "clerk", "--role", "acoustician").out)
    http.auth = ("Анна", PASSWORD)
    answers = [http.post(f"/api/v1/{path}").status_code for path in ("complaints", "overrides")]
    assert (answers, http.get("/api/v1/audit").status_code) == ([400, 400], 403)
    assert actions(tmp_path) == [("Анна", "login.script"), ("Анна", "access.refuse")]


@pytest.mark.parametrize(
    ("user", "problem"),
    [
        (f'{{ password = "{HASH}" }}', "role: missing"),
        (f'{{ role = "admin", password = "{HASH}" }}', "one of viewer, clerk, acoustician, administrator"),
        (f'{{ role = [], password = "{HASH}" }}', "one of viewer"),
        ('{ role = "clerk", password = "hunter2hunter2" }', "not the password"),
    ],
)
def test_a_slip_in_a_user_gives_no_rights(user, problem):
    with pytest.raises(ConfigError, match=problem) as refusal:
        make_settings(f"[web.users]\nanna = {user}")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("users", [OLD_USER, ""])
def test_a_token_keeps_to_its_role_until_it_is_revoked(cli, dashboard, tmp_path, users):
    http = dashboard(users)
    made = cli("token", "create", "probe", "--role", "viewer")
    assert ("has no users" in made.err) == (not users)
    answers = [
        http.get(f"/api/v1/{path}", headers=bearer(made.out)) for path in ("status", "status", "audit")
    ]
    assert [answer.status_code for answer in answers] == [200, 200, 403]
    assert cli("token", "create", "probe", "--role", "clerk").code == 2
    (row,) = json.loads(cli("token", "list", "--format", "json").out)
    assert (row["name"], row["role"], row["expires"]) == ("probe", "viewer", None)
    for path in tmp_path.rglob("*"):
        assert made.out.strip()[10:].encode() not in bytes(path) + (
            path.read_bytes() if path.is_file() else b""
        )
    assert cli("token", "revoke", "probe").code == 0
    assert http.get("/api/v1/status", headers=bearer(made.out)).status_code == 401
    assert cli("token", "revoke", "probe").code == 2
    assert [action for _, action in actions(tmp_path)] == [
        *("token.create", "login.script", "access.refuse", "token.revoke", "login.fail")
    ]


def test_a_token_expires(cli, dashboard, monkeypatch, tmp_path):
    http = dashboard(OLD_USER)
    secret = cli("token", "create", "probe", "--role", "viewer", "--days", "2").out
    assert cli("token", "create", "other", "--role", "viewer", "--days", "0").code == 2
    for hours, status in ((47, 200), (49, 401)):

        class Later(datetime):
            @classmethod
            def now(cls, zone, hours=hours):
                return datetime.now(UTC) + timedelta(hours=hours)

        monkeypatch.setattr(tokens, "datetime", Later)
        assert http.get("/api/v1/status", headers=bearer(secret)).status_code == status
    assert actions(tmp_path)[-1] == ("token:probe", "login.fail")


def test_only_a_signed_in_administrator_makes_a_token_on_the_page(dashboard, tmp_path):
    form = {"name": "ci", "role": "administrator", "days": ""}
    assert dashboard().post("/tokens", data=form).status_code == 403
    http = dashboard(OLD_USER)
    assert http.post("/login", data={"user": "anna", "password": "wrong"}).status_code == 401
    http.post("/login", data={"user": "anna", "password": PASSWORD})
    (secret,) = re.findall(r"Bearer (aeronoise_[\w-]+)", http.post("/tokens", data=form).text)
    assert secret not in http.get("/tokens").text
    assert http.post("/tokens", data=form | {"name": "heir"}, headers=bearer(secret)).status_code == 403
    http.post("/tokens/revoke", data={"name": "ci"})
    assert http.get("/tokens", headers=bearer(secret)).status_code == 401
    http.post("/logout")
    assert [action for user, action in actions(tmp_path) if user == "anna"] == [
        *("login.fail", "login.open", "token.create", "token.revoke", "login.close")
    ]


def test_a_flood_of_failures_makes_few_entries_and_hides_no_other_user(tmp_path, monkeypatch):
    archive = Archive(make_settings(folder=tmp_path).storage)
    noted = attempts.Attempts(archive)
    for number in range(10_000):
        noted.note_failure(Actor("", Via.WEB, f"address {number}"), "login.fail")
    noted.note_failure(Actor("anna", Via.WEB), "login.fail")
    monkeypatch.setattr(attempts, "SPAN_S", 0)
    noted.note_failure(Actor("", Via.WEB), "login.fail")
    counts = [*range(1, 11), 100, 1000, 10_000, 1, 1]
    assert listing(archive, "UTC")["detail"].tolist() == [f"#{count}" for count in counts]
