"""Passwords and the sessions of those who are logged in."""

import hashlib
import hmac
import os
import secrets
import threading
import time
import unicodedata

from aeronoise.office.audit import Actor, Via
from aeronoise.web.access.attempts import Attempts
from aeronoise.web.access.tokens import Tokens
from noisecore.archive import Archive
from noisecore.settings.web import Role, Web

PASSWORD_VARIABLE = "AERONOISE_WEB_PASSWORD"
SHORTEST_PASSWORD = 8
SESSION_S = 12 * 3600
# After this many wrong passwords, an address waits out the rest of the span.
MAX_FAILURES, FAILURE_SPAN_S = 10, 60


def hash_password(password: str, salt: bytes | None = None) -> str:
    salt = salt or secrets.token_bytes(16)
    text = unicodedata.normalize("NFKC", password).encode(errors="replace")
    key = hashlib.scrypt(text, salt=salt, n=2**14, r=8, p=5, dklen=32)
    return f"scrypt:{salt.hex()}:{key.hex()}"


def has_users(web: Web) -> bool:
    return bool(web.users or os.environ.get(PASSWORD_VARIABLE))


class TooManyAttemptsError(Exception):
    pass


class Logins:
    """Sessions are held in memory, so a restart logs everyone out."""

    def __init__(self, web: Web, archive: Archive) -> None:
        password = os.environ.get(PASSWORD_VARIABLE)
        self._users = {"admin": hash_password(password)} if password else {}
        self._users |= {name: user.password for name, user in web.users.items()}
        self.roles = {name: frozenset({Role.ADMINISTRATOR}) for name in self._users}
        self.roles |= {name: frozenset(user.role) for name, user in web.users.items()}
        self.tokens, self.attempts = Tokens(archive), Attempts(archive)
        self._sessions: dict[str, tuple[str, float]] = {}
        self._failures: list[tuple[float, str]] = []
        # A script sends its password with every request, and scrypt is slow on purpose.
        self._accepted: set[bytes] = set()
        self._secret = secrets.token_bytes(32)
        self._lock = threading.Lock()

    @property
    def required(self) -> bool:
        return bool(self._users)

    def accepts(self, user: str, password: str, address: str) -> bool:
        """A failure enters the audit trail."""
        accepted = False
        try:
            accepted = self._is_right(user, password, address)
        finally:
            if not accepted:
                known = user if user in self._users else ""
                self.attempts.note_failure(Actor(known, Via.WEB, address), "login.fail")
        return accepted

    def _is_right(self, user: str, password: str, address: str) -> bool:
        seal = hmac.digest(self._secret, repr((user, password, address)).encode(), "sha256")
        if seal in self._accepted:
            return True
        with self._lock:
            now = time.monotonic()
            self._failures = [entry for entry in self._failures if entry[0] > now - FAILURE_SPAN_S]
            if sum(whose == address for _, whose in self._failures) >= MAX_FAILURES:
                raise TooManyAttemptsError
            # An unknown name takes as long to refuse as a known one.
            expected = self._users.get(user, "scrypt:00:")
            if hmac.compare_digest(hash_password(password, bytes.fromhex(expected.split(":")[1])), expected):
                self._accepted.add(seal)
                return True
            self._failures.append((now, address))
            return False

    def open(self, user: str) -> str:
        token, now = secrets.token_urlsafe(32), time.monotonic()
        with self._lock:
            self._sessions = {key: entry for key, entry in self._sessions.items() if entry[1] > now}
            self._sessions[token] = user, now + SESSION_S
        return token

    def user_of(self, token: str) -> str | None:
        user, until = self._sessions.get(token, (None, 0))
        return user if until > time.monotonic() else None

    def close(self, token: str) -> None:
        with self._lock:
            self._sessions.pop(token, None)
