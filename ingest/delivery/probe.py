"""The station's message to itself, which proves the path whenever no other message does."""

import hashlib
import time

from ingest.delivery.link import Link
from ingest.delivery.stall import Patience
from ingest.delivery.topics import RECEIPTS, Topics

EVERY_S, SILENCE_S, LONGEST_SILENCE_S = 10.0, 30.0, 3600.0


class Probe:
    def __init__(self, topics: Topics, client_id: str) -> None:
        # Every station's account may use a topic of receipts, no point's may read this one, and other
        # stations, older ones too, pass it over. The id itself must stay unguessable.
        self.topic = topics.of(RECEIPTS, f"station-{hashlib.sha256(client_id.encode()).hexdigest()[:8]}")
        # Silences since the last one came back.
        self.misses = 0
        self._patience = Patience(SILENCE_S)
        self._due = 0.0

    def start(self) -> None:
        self._patience.renew()
        self._due = time.monotonic() + (0 if self.misses else EVERY_S)

    def heard(self) -> None:
        """A message has reached the spool, so a backlog is never taken for silence."""
        self._patience.renew()
        if not self.misses:
            self._due = time.monotonic() + EVERY_S

    def came_back(self) -> None:
        self.misses, self._patience = 0, Patience(SILENCE_S)

    def send_if_due(self, link: Link) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + EVERY_S
            # At QoS 0, so that no broker keeps one for a station that is down.
            link.publish(self.topic, b'{"probe":true}', qos=0)

    def missed(self) -> bool:
        """Each wait is longer than the last: a new connection does not mend an access list."""
        if not self._patience.spent():
            return False
        self.misses += 1
        self._patience = Patience(min(4 * self._patience.seconds, LONGEST_SILENCE_S))
        return True
