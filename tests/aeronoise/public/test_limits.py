import asyncio
import socket
import threading
import time

import pytest

from aeronoise.public.serving import connections
from aeronoise.public.serving.work import BusyError, Cache, Content, Workers
from aeronoise.results import derived
from tests.aeronoise.public.district import FORM, NOON, WHERE
from tests.support import records


@pytest.mark.parametrize(("proxies", "other"), [("[]", 429), ('["127.0.0.1"]', 200)])
def test_each_client_has_its_rate_and_only_a_proxy_may_name_it(serve, proxies, other):
    http = serve(f"requests_per_minute = 2\nproxies = {proxies}").http

    def ask(address):
        return http.get("/about", headers={"x-forwarded-for": f"192.0.2.9, {address}"})

    assert [ask(f"2001:db8::{host}").status_code for host in range(3)] == [200, 200, 429]
    refused = ask("2001:db8::9")
    assert "try again in a minute" in refused.text and 0 < int(refused.headers["retry-after"]) <= 60
    # Two, since one may share the first one's bucket.
    assert min(ask(f"192.0.2.{host}").status_code for host in (1, 2)) == other


def test_a_clock_set_back_shuts_nobody_out(serve, monkeypatch):
    http, real = serve("requests_per_minute = 1").http, time.time
    assert [http.get("/about").status_code for _ in range(2)] == [200, 429]
    monkeypatch.setattr(time, "time", lambda: real() - 86400)
    assert http.get("/about").status_code == 200


def test_look_ups_and_complaints_have_rates_of_their_own(serve):
    http = serve("lookups_per_minute = 3\ncomplaints_per_hour = 1").http
    assert [http.post("/complain", data=FORM | {"text": text}).status_code for text in "ab"] == [303, 429]
    assert [http.get(f"/sky/window?number={n}").status_code for n in (1, 1, 2)] == [200, 200, 429]


def test_large_and_foreign_requests_are_refused(site):
    assert site.http.post("/complain", data=FORM | {"text": "x" * 70_000}).status_code == 413
    assert site.http.get("/?" + "x" * 3000).status_code == 414
    assert site.http.post("/complain", files={"text": b"x"}).status_code == 400
    assert site.http.post("/complain", data=FORM, headers={"sec-fetch-site": "cross-site"}).status_code == 403


@pytest.mark.parametrize(
    "begun", [b"", b"GET /about HT", b"POST /complain HTTP/1.1\r\nhost: x\r\ncontent-length: 99\r\n\r\na"]
)
def test_an_unfinished_request_is_hung_up_on(site, monkeypatch, begun):
    monkeypatch.setattr(connections, "PATIENCE_S", 0.1)
    address = "127.0.0.1", site.http.base_url.port
    with socket.create_connection(address, timeout=10) as slow:
        slow.sendall(begun)
        while slow.recv(65536):
            pass
        assert slow.recv(1) == b""


def test_work_beyond_the_queue_is_refused_and_equal_work_is_shared():
    workers, cache, go, made = Workers("test", 1, 2), Cache(5000), threading.Event(), []

    def make(key):
        go.wait(10)
        made.append(key)
        return Content(bytes(1000), "text/plain")

    async def ask(key):
        return await cache.get(key, lambda: workers.run(lambda: make(key)), 60)

    async def crowd():
        waiting = [asyncio.create_task(ask(key)) for key in "aaab"]
        await asyncio.sleep(0)
        with pytest.raises(BusyError):
            await ask("c")
        go.set()
        await asyncio.gather(*waiting)
        for key in "aca":
            await ask(key)

    asyncio.run(crowd())
    workers.close()
    assert made == list("abc") and not cache.has("b") and cache.size <= 5000


def test_no_request_builds_a_stale_month(serve, site, monkeypatch):
    own, built = serve(), []
    own.server.site.publisher.figures = site.server.site.publisher.figures
    own.results.archive.append(
        "events", records("events", [{"point": "A", "time": NOON, "lamax": 66}]), "test"
    )
    monkeypatch.setattr(derived.DerivedTables, "_build", lambda *task: built.append(task))
    link = own.http.post("/complain", data=FORM).headers["location"]
    window = f"/sky/window?number={int(NOON.timestamp()) // 600}"
    for path in ("/", "/levels-at?point=A", "/zones", "/sky", window, "/data/months.csv", "/reports", link):
        assert own.http.get(path).status_code == 200
    for path in ("/my-address", "/complain"):
        assert own.http.post(path, data=WHERE).status_code == 200
    assert built == []
