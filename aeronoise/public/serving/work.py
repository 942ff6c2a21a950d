"""Work for requests, in a few threads with short queues, and the answers that are kept."""

import asyncio
import gzip
import hashlib
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from noisecore.language import msg

T = TypeVar("T")

KEPT_BYTES = 64 * 2**20
_PATIENCE_S = 20
_ENTRY_BYTES = 1000


class BusyError(HTTPException):
    def __init__(self) -> None:
        busy = msg("The site is busy just now. Please try again in a minute.")
        super().__init__(503, busy, {"retry-after": "30"})


class Workers:
    """Refuses work while `most` pieces wait or run. Call it from the event loop."""

    def __init__(self, name: str, threads: int, most: int) -> None:
        self._pool, self._most, self._taken = ThreadPoolExecutor(threads, name), most, 0

    async def run(self, work: Callable[[], T]) -> T:
        if self._taken >= self._most:
            raise BusyError
        asked = time.monotonic()

        def unless_too_late() -> T:
            if time.monotonic() - asked > _PATIENCE_S:
                raise BusyError
            return work()

        self._taken += 1
        try:
            return await asyncio.wrap_future(self._pool.submit(unless_too_late))
        finally:
            self._taken -= 1

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


@dataclass
class Content:
    """An answer that is the same for everybody. It is compressed once."""

    body: bytes
    media_type: str
    headers: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.packed = gzip.compress(self.body, 5)
        self.tag = f'W/"{hashlib.sha256(self.body).hexdigest()[:20]}"'
        self.size = len(self.body) + len(self.packed) + _ENTRY_BYTES

    def response(self, request: Request) -> Response:
        vary = "accept-encoding, accept-language, cookie"
        headers = {"etag": self.tag, "cache-control": "no-cache", "vary": vary} | self.headers
        if request.headers.get("if-none-match") == self.tag:
            return Response(None, 304, headers)
        if "gzip" in request.headers.get("accept-encoding", "") and len(self.packed) < len(self.body):
            return Response(self.packed, 200, headers | {"content-encoding": "gzip"}, self.media_type)
        return Response(self.body, 200, headers, self.media_type)


class Cache:
    """The answers used last, up to a size. Those who ask for one that is being made share the work."""

    def __init__(self, most_bytes: int = KEPT_BYTES) -> None:
        self._kept: OrderedDict[Hashable, tuple[Content, float]] = OrderedDict()
        self._making: dict[Hashable, asyncio.Future[Content]] = {}
        self._most_bytes, self.size = most_bytes, 0

    def has(self, key: Hashable) -> bool:
        return key in self._making or (key in self._kept and time.monotonic() < self._kept[key][1])

    async def get(self, key: Hashable, make: Callable[[], Awaitable[Content]], life_s: float) -> Content:
        if not self.has(key):
            self._making[key] = asyncio.ensure_future(self._make(key, make, life_s))
        if key in self._making:
            return await asyncio.shield(self._making[key])
        self._kept.move_to_end(key)
        return self._kept[key][0]

    async def _make(self, key: Hashable, make: Callable[[], Awaitable[Content]], life_s: float) -> Content:
        try:
            content = await make()
        finally:
            del self._making[key]
        if old := self._kept.pop(key, None):
            self.size -= old[0].size
        self._kept[key] = content, time.monotonic() + life_s
        self.size += content.size
        while self.size > self._most_bytes:
            self.size -= self._kept.popitem(last=False)[1][0].size
        return content
