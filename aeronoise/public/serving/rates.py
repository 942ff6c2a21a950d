"""How often one client may ask. No address is kept: each is counted in one of a fixed number of buckets."""

import hashlib
import ipaddress
import math
import secrets
import time

from limits import RateLimitItem, RateLimitItemPerHour, RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from starlette.exceptions import HTTPException
from starlette.requests import Request

from noisecore.language import msg
from noisecore.settings.public import Public

BUCKETS = 2**14
_SALT = secrets.token_bytes(16)


def network_of(address: str) -> str:
    """One household has a whole /64 of IPv6."""
    if ":" not in address:
        return address
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))


def _bucket(request: Request) -> str:
    network = network_of(request.client.host if request.client else "")
    return str(int.from_bytes(hashlib.blake2b(network.encode(), digest_size=4, key=_SALT).digest()) % BUCKETS)


class _Counts(MemoryStorage):
    """The library's own starts a thread every 10 ms to sweep all keys, and a request waits for that start.

    The buckets are bounded, and `get` drops a count that has ended. Call it from the event loop.
    """

    def incr(self, key: str, expiry: float, amount: int = 1) -> int:
        if not self.get(key):
            self.expirations[key] = time.time() + expiry
        self.storage[key] += amount
        return self.storage[key]


class Rates:
    def __init__(self, public: Public) -> None:
        self.requests = RateLimitItemPerMinute(public.requests_per_minute, namespace="requests")
        self.lookups = RateLimitItemPerMinute(public.lookups_per_minute, namespace="lookups")
        self.complaints = RateLimitItemPerHour(public.complaints_per_hour, namespace="complaints")
        self._storage = _Counts()
        self._limiter, self._latest = FixedWindowRateLimiter(self._storage), 0.0

    def spend(self, limit: RateLimitItem, request: Request) -> None:
        now, bucket = time.time(), _bucket(request)
        # The windows end by the wall clock, so setting it back would shut clients out for as long.
        if now < self._latest - 1:
            self._storage.reset()
        self._latest = now
        if self._limiter.hit(limit, bucket):
            return
        wait_s = max(1, math.ceil(self._limiter.get_window_stats(limit, bucket).reset_time - now))
        if limit is self.complaints:
            text = msg("Many complaints have come from your connection. Please send this one in an hour.")
        else:
            text = msg("Too many requests have come from your connection. Please try again in a minute.")
        raise HTTPException(429, text, {"retry-after": str(wait_s)})
