"""The station's delivery of mail. No process is started until a letter is due."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import datetime

from aeronoise.office import audit
from aeronoise.office.dispatch import deliver_checked
from aeronoise.office.mail import Outbox, State
from noisecore.archive import Archive
from noisecore.errors import AeronoiseError
from noisecore.settings import Settings

log = logging.getLogger(__name__)

LOOK_S = 2
# While the same letters wait, their records are read only this often, since they may lie on S3.
_READ_S = 30


def when_mail_is_due(
    outbox: Outbox, run: Callable[[datetime, threading.Event], None]
) -> Callable[[datetime, threading.Event], None]:
    seen: list[str] = []
    rest_until = 0.0
    failure: str | None = None

    def look(since: datetime, stop: threading.Event) -> None:
        nonlocal seen, rest_until, failure
        tickets = outbox.store.tickets()
        if set(tickets) - set(seen) or time.monotonic() >= rest_until:
            seen, rest_until, failure = tickets, time.monotonic() + _READ_S, None
            try:
                if outbox.has_due():
                    run(since, stop)
            except AeronoiseError as error:
                failure = str(error)
        # Resting is no recovery.
        if failure:
            raise AeronoiseError(failure)

    return look


def send_mail(settings: Settings, _: threading.Event) -> None:
    with audit.acting("station", audit.Via.STATION):
        letters = deliver_checked(Outbox(settings, Archive(settings.storage)))
    for letter in letters:
        if letter.state == State.SENT:
            log.info("the letter %s is sent", letter.id)
        else:
            log.warning("the letter %s is not sent (%s): %s", letter.id, letter.state, letter.reason)
