"""Running the site."""

import logging
import os
import sys
import threading
import time
from contextlib import ExitStack
from typing import Self

from aeronoise.station import progress
from aeronoise.web.listening import listen, url_of
from noisecore.errors import AeronoiseError, ConfigError
from noisecore.language import msg
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# Below ingest, and level with the station's jobs: any lower, and two busy jobs would starve the site.
NICENESS = 5


class PublicServer:
    """The site in a thread. It answers on entry, and has stopped on exit.

    Without `publishing`, the caller sets `site.publisher.figures`.
    """

    def __init__(self, settings: Settings, publishing: bool = True) -> None:
        self._settings, self._publishing = settings, publishing

    def __enter__(self) -> Self:
        import uvicorn

        from aeronoise.public.app import create_app
        from aeronoise.public.serving.connections import bounded_protocol
        from aeronoise.public.site import Site

        public, stop = self._settings.public, threading.Event()
        if public.port is None:
            raise ConfigError(msg("there is no public site; set port under [public], such as port = 8090"))
        failure = msg(
            "the public site cannot listen on {host}:{port}: {reason}. Change host or port under [public]."
        )
        with ExitStack() as stack:
            listener = stack.enter_context(listen(public.host, public.port, failure))
            self.url = url_of(listener, public.host)
            self.site = Site(self._settings)
            stack.callback(self.site.close)
            config = uvicorn.Config(
                create_app(self.site),
                http=bounded_protocol(public.proxies),
                proxy_headers=bool(public.proxies),
                forwarded_allow_ips=list(public.proxies),
                # No line for a request, not even a malformed one: they hold links, and could fill the disk.
                access_log=False,
                log_config=None,
                log_level="error",
                server_header=False,
                ws="none",
                lifespan="off",
                timeout_graceful_shutdown=3,
            )
            server = uvicorn.Server(config)
            self._thread = threading.Thread(target=server.run, args=([listener],), name="public", daemon=True)
            self._thread.start()
            stack.callback(self._thread.join, 10)
            stack.callback(setattr, server, "should_exit", True)
            while not server.started:
                self.require_alive()
                time.sleep(0.02)
            if self._publishing:
                publisher = threading.Thread(target=self.site.publisher.run, args=(stop,), daemon=True)
                publisher.start()
                stack.callback(publisher.join, 10)
                stack.callback(stop.set)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def require_alive(self) -> None:
        if not self._thread.is_alive():
            raise AeronoiseError(msg("the public site stopped; the messages above say why"))


def run_public(settings: Settings, stop: threading.Event) -> None:
    """Serve until `stop`, in a process that does nothing else."""
    if hasattr(os, "nice"):
        os.nice(max(0, NICENESS - os.nice(0)))
    # A page at hand would otherwise wait 5 ms at each step for a thread that is working on tables.
    sys.setswitchinterval(0.0005)
    with PublicServer(settings) as server:
        log.info("Public site at %s", server.url)
        progress.keep_asking(f"{server.url}/robots.txt")
        while not stop.wait(0.5):
            server.require_alive()
