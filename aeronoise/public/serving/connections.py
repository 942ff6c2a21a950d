"""A bound on connections, and an end to those that send or read too slowly. uvicorn sets neither."""

import asyncio
import ipaddress
from collections import Counter
from collections.abc import Sequence

from uvicorn.protocols.http.h11_impl import H11Protocol

from aeronoise.public.serving.rates import network_of

# Under the usual limit of 1024 open files.
MOST, MOST_OF_ONE = 800, 250
# A request has this long to arrive whole, and an answer to move on by so many bytes.
PATIENCE_S, LEAST_BYTES = 15.0, 32 * 2**10


def bounded_protocol(proxies: Sequence[str]) -> type[H11Protocol]:
    trusted = [ipaddress.ip_network(proxy) for proxy in proxies]
    open_to: Counter[str] = Counter()

    class Bounded(H11Protocol):
        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            host = self.client[0] if self.client else "0.0.0.0"
            self._network = network_of(host)
            open_to[self._network] += 1
            self._watch()
            proxy = any(ipaddress.ip_address(host) in network for network in trusted)
            if len(self.connections) > MOST or (open_to[self._network] > MOST_OF_ONE and not proxy):
                transport.abort()

        def connection_lost(self, exc: Exception | None) -> None:
            self._timer.cancel()
            open_to[self._network] -= 1
            if not open_to[self._network]:
                del open_to[self._network]
            super().connection_lost(exc)

        def on_response_complete(self) -> None:
            self._timer.cancel()
            self._watch()
            super().on_response_complete()

        def _watch(self) -> None:
            self._timer = self.loop.call_later(
                PATIENCE_S, self._judge, self.transport.get_write_buffer_size()
            )

        def _judge(self, unsent_before: int) -> None:
            cycle, unsent = self.cycle, self.transport.get_write_buffer_size()
            our_turn = (
                cycle is not None and not cycle.more_body and not cycle.response_complete and not unsent
            )
            if our_turn or unsent_before - unsent >= LEAST_BYTES:
                self._watch()
            else:
                self.transport.abort()

    return Bounded
