"""Keeping the site's figures fresh, at a pace that no reader can quicken."""

import logging
import threading
import time
from functools import partial

from aeronoise.public.content.figures import Figures, pressing, read_file, renew_file
from aeronoise.results.queries import Results
from aeronoise.station.child import run_in_child
from ingest.delivery.trouble import Trouble

log = logging.getLogger(__name__)

LOOK_S, RENEW_S = 5, 900
# After each renewal it rests this many times as long, so that a stream of imports cannot keep it working.
_REST, _REST_AFTER_FAILURE_S, _LIMIT_S = 3, 60, 6 * 3600


class Publisher:
    """`figures` are the last that were worked out. They stay while the next are, and if that fails."""

    def __init__(self, results: Results) -> None:
        self.figures: Figures | None = None
        self._results = results
        self._trouble = Trouble(log, "the public site's figures are being renewed again")

    def run(self, stop: threading.Event) -> None:
        settings = self._results.settings
        file = settings.storage.state_folder / f"public-{settings.public.port}.figures"
        done_for: tuple[object, object] = None, None
        due = rest_s = 0.0
        while not stop.wait(rest_s):
            began = time.monotonic()
            try:
                results = self._results.frozen()
                snapshot = results.snapshot()
                state = pressing(results), {table: snapshot.day_digests(table) for table in snapshot.tables}
                if state[0] != done_for[0] or (state != done_for and began >= due):
                    if self.figures is None:
                        # One of an earlier run may rest on another configuration.
                        file.parent.mkdir(parents=True, exist_ok=True)
                        file.unlink(missing_ok=True)
                    run_in_child(partial(renew_file, file), settings, stop, _LIMIT_S)
                    self.figures, done_for, due = read_file(file), state, time.monotonic() + RENEW_S
                rest_s = max(LOOK_S, min(RENEW_S, _REST * (time.monotonic() - began)))
                self._trouble.clear()
            except Exception as error:
                if not stop.is_set():
                    self._trouble.report(error)
                rest_s = max(_REST_AFTER_FAILURE_S, _REST * (time.monotonic() - began))
