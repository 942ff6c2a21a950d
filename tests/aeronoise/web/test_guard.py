import io
import ssl
import subprocess
import tomllib

import httpx
import pytest

from aeronoise.web.access.logins import hash_password
from aeronoise.web.server import WebServer, check_web
from noisecore.errors import AeronoiseError, ConfigError
from tests.brokers import program
from tests.support import make_settings

USERS = f'[web.users]\n"Анна" = "{hash_password("верный пароль")}"\n'
DECISION = {"point": "A", "time": "2024-06-10 09:00", "action": "exclude", "reason": "x", "by": "Mallory"}


@pytest.mark.parametrize("web", ['host = "0.0.0.0"', 'host = "::"', 'hosts = ["noise.example.org"]'])
def test_beyond_loopback_it_refuses_to_start_without_a_login(web, monkeypatch):
    monkeypatch.delenv("AERONOISE_WEB_PASSWORD", raising=False)
    with pytest.raises(ConfigError, match="needs a login"):
        check_web(make_settings(f"[web]\n{web}"))
    check_web(make_settings(f"[web]\n{web}\n{USERS}"))


def test_a_password_in_the_configuration_is_refused_without_being_shown():
    with pytest.raises(ConfigError, match="aeronoise password") as refusal:
        make_settings('[web.users]\nanna = "hunter2hunter2"')
    assert "hunter2" not in str(refusal.value)


def test_a_taken_port_is_named(serve):
    port = serve(events=None).url.rpartition(":")[2]
    with pytest.raises(AeronoiseError, match=f"cannot listen on 127.0.0.1:{port}"):
        WebServer(make_settings(f"[web]\nport = {port}")).__enter__()


def test_only_its_own_names_are_answered(serve):
    http = serve(events=None).http
    for host, status in {
        "localhost:1": 200,
        "[::1]": 200,
        "other.example": 400,
        "localhost.example": 400,
    }.items():
        assert http.get("/api/v1/complaints", headers={"host": host}).status_code == status


def test_another_site_changes_nothing(serve):
    served = serve()
    for headers in (
        {"origin": "http://other.example"},
        {"origin": "null"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": served.url + ".example"},
        {"referer": "http://other.example/" + served.url},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site", "origin": served.url},
    ):
        assert served.http.post("/event", data=DECISION, headers=headers).status_code == 403
    assert served.api("overrides")["total"] == 0
    own = {"origin": served.url, "sec-fetch-site": "same-origin"}
    assert served.http.post("/event", data=DECISION, headers=own).status_code == 303


def test_with_users_everything_but_the_health_check_needs_a_login(serve):
    http = serve(USERS).http
    for path, methods in (
        http.get("/api/v1/openapi.json", auth=("Анна", "верный пароль")).json()["paths"].items()
    ):
        for method in methods:
            assert http.request(method, path).status_code == (200 if path == "/healthz" else 401), path
    assert (
        http.get("/complaints?status=new").headers["location"] == "/login?next=%2Fcomplaints%3Fstatus%3Dnew"
    )
    assert http.get("/static/../complaints").status_code != 200
    assert http.get("/static/%2e%2e/app.py").status_code == 404
    assert http.get("/metrics", auth=("Анна", "wrong")).status_code == 401


def test_a_session_signs_decisions_and_ends_with_the_logout(serve):
    served = serve(USERS)
    http, login = served.http, {"user": "Анна", "password": "верный пароль", "next": "//other.example"}
    response = http.post("/login", data=login)
    assert response.headers["location"] == "/" and "HttpOnly" in response.headers["set-cookie"]
    http.post("/event", data=DECISION)
    assert served.api("overrides")["items"][0]["by"] == "Анна"
    cookie = {"cookie": response.headers["set-cookie"].partition(";")[0]}
    http.post("/logout")
    assert http.get("/api/v1/events", headers=cookie).status_code == 401


def test_wrong_passwords_run_out(serve, monkeypatch):
    monkeypatch.setattr("aeronoise.web.access.logins.FAILURE_SPAN_S", 3600)
    monkeypatch.setattr("aeronoise.web.access.logins.MAX_FAILURES", 2)
    http = serve(USERS, events=None).http
    statuses = [http.post("/login", data={"user": "Анна", "password": "wrong"}).status_code for _ in range(3)]
    assert statuses == [401, 401, 429]


def test_the_password_command_and_the_variable_both_give_a_login(cli, serve, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("long enough\nshort\n"))
    lines = cli("password", 'O"Neil').out
    assert list(tomllib.loads(lines)["web"]["users"]) == ['O"Neil'] and cli("password").code == 2
    monkeypatch.setenv("AERONOISE_WEB_PASSWORD", "from the variable")
    http = serve(lines, events=None).http
    for auth in (('O"Neil', "long enough"), ("admin", "from the variable")):
        assert http.get("/api/v1/imports", auth=auth).status_code == 200


def test_an_upload_over_the_limit_stores_nothing(serve):
    served = serve("max_upload_mb = 0.001", events=None)
    file = {"files": ("a.csv", b"point,time,lamax\n" + b"A,2024-06-10 10:00,71\n" * 100)}
    whole = served.http.build_request("POST", "/api/v1/imports", data={"kind": "events"}, files=file)
    # The second does not say its length.
    for content in (whole.read(), iter([whole.read()])):
        response = served.http.post(
            whole.url, content=content, headers={"content-type": whole.headers["content-type"]}
        )
        assert response.status_code == 413 and "max_upload_mb" in response.text
    assert served.api("imports")["total"] == 0


def test_tls(serve, tmp_path):
    web = 'certificate = "web.crt"\nkey = "web.key"\n'
    with pytest.raises(ConfigError, match=r"web\.crt"):
        serve(web, events=None)
    request = "req -x509 -newkey ed25519 -nodes -subj /CN=test -out web.crt -keyout web.key"
    subprocess.run(
        [program("openssl"), *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    url, trust = serve(web, events=None).url, ssl.create_default_context(cafile=tmp_path / "web.crt")
    assert (
        url.startswith("https:")
        and httpx.get(f"{url}/healthz", verify=trust, trust_env=False, timeout=200).is_success
    )
