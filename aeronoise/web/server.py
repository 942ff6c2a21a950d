"""Running the dashboard."""

import os
import signal
import ssl
import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from aeronoise.station import progress
from aeronoise.web.access.logins import PASSWORD_VARIABLE, SHORTEST_PASSWORD, has_users
from aeronoise.web.listening import listen, url_of
from noisecore.errors import AeronoiseError, ConfigError
from noisecore.language import language_of_user, msg, translated
from noisecore.settings import Settings

if TYPE_CHECKING:
    import uvicorn


def check_web(settings: Settings) -> None:
    """Refuse to show the office's data to a network without a login."""
    web, password = settings.web, os.environ.get(PASSWORD_VARIABLE)
    if password and len(password) < SHORTEST_PASSWORD:
        raise ConfigError(
            msg(
                "${variable} needs at least {least} characters",
                variable=PASSWORD_VARIABLE,
                least=SHORTEST_PASSWORD,
            )
        )
    if web.reachable_from_outside and not has_users(web):
        raise ConfigError(
            msg(
                "[web] lets other machines reach the dashboard at {hosts}, so it needs a login. "
                "Run `aeronoise password NAME` and add its lines to the file, or set ${variable}.",
                hosts=", ".join(web.hosts) or web.host,
                variable=PASSWORD_VARIABLE,
            )
        )
    if web.certificate:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(web.certificate, web.key, password="")
        except OSError as error:
            raise ConfigError(
                msg(
                    "web.certificate: cannot use {certificate} with {key}: {error}. "
                    "Both must be PEM files, and the key must have no passphrase.",
                    certificate=web.certificate,
                    key=web.key,
                    error=error.strerror or error,
                )
            ) from None


class WebServer:
    """The dashboard in a thread. It answers on entry, and has stopped on exit."""

    def __init__(self, settings: Settings) -> None:
        check_web(settings)
        self._settings = settings

    def __enter__(self) -> Self:
        web = self._settings.web
        self._server = self._build()
        failure = msg(
            "the dashboard cannot listen on {host}:{port}: {reason}. Change host or port under [web]."
        )
        listener = listen(web.host, web.port, failure)
        self.url = url_of(listener, web.host, "https" if web.certificate else "http")
        self._thread = threading.Thread(target=self._server.run, args=([listener],), name="web", daemon=True)
        self._thread.start()
        while not self._server.started:
            if not self.alive:
                listener.close()
                raise AeronoiseError(msg("the dashboard failed to start; the messages above say why"))
            time.sleep(0.02)
        return self

    def __exit__(self, *_: object) -> None:
        self._server.should_exit = True
        self._thread.join(timeout=10)

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def _build(self) -> "uvicorn.Server":
        import uvicorn

        from aeronoise.web.app import create_app

        web = self._settings.web
        config = uvicorn.Config(
            create_app(self._settings),
            ssl_certfile=web.certificate,
            ssl_keyfile=web.key,
            # No line for each request: the audit trail has those that matter, without what was typed.
            access_log=False,
            log_config=None,
            log_level="warning",
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=3,
        )
        return uvicorn.Server(config)


def run_web(settings: Settings) -> None:
    """Serve until SIGTERM or SIGINT. Call it from the main thread."""
    # A table operation gives up the interpreter hundreds of times, and would wait 5 ms each time for a
    # thread that is processing a month.
    sys.setswitchinterval(0.0005)
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    with WebServer(settings) as server:
        progress.keep_asking(f"{server.url}/static/")
        _tell(msg("Dashboard at {url}", url=server.url))
        if settings.web.reachable_from_outside and not settings.web.certificate:
            _tell(msg("Passwords travel unencrypted: set web.certificate, or use a TLS proxy."))
        while not stop.wait(0.5):
            if not server.alive:
                raise AeronoiseError(msg("the dashboard stopped; the messages above say why"))


def _tell(message: str) -> None:
    print(translated(message, language_of_user()), file=sys.stderr, flush=True)


def run_in_station(settings: Settings, stop: threading.Event) -> None:
    def end_with_the_station() -> None:
        stop.wait()
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=end_with_the_station, daemon=True).start()
    run_web(settings)
