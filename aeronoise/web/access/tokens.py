"""Tokens for scripts. They lie among the machine's working files, so no restore revives a revoked one."""

import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import pandas as pd
from filelock import FileLock

from aeronoise.office import audit
from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore, checksum
from noisecore.errors import DamagedFileError, UsageError
from noisecore.language import msg
from noisecore.records.tables import TIME
from noisecore.settings.web import Role

TOKEN_PREFIX = "aeronoise_"
MOST_TOKENS, MOST_DAYS = 200, 3650
_FOLDER = "tokens"


@dataclass(frozen=True)
class Token:
    name: str
    roles: frozenset[Role]
    created: datetime
    by: str
    expires: datetime | None

    @property
    def user(self) -> str:
        """As it signs decisions and the audit trail."""
        return f"token:{self.name}"

    @property
    def expired(self) -> bool:
        return self.expires is not None and self.expires <= datetime.now(UTC)


class Tokens:
    """A file for each, named by the hash of its secret. Nothing is cached, so a revocation holds at once."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._store = FolderStore(archive.storage.state_folder)

    def create(self, name: str, roles: Iterable[Role], days: int | None = None) -> str:
        """Returns the secret, which is kept nowhere."""
        if not re.fullmatch(r"\w[\w.-]{0,39}", name):
            raise UsageError(msg("a token's name is up to 40 letters, digits, dots and hyphens"))
        if days is not None and not 1 <= days <= MOST_DAYS:
            raise UsageError(msg("a token lasts from 1 to {most} days, or until revoked", most=MOST_DAYS))
        now, secret = datetime.now(UTC).replace(microsecond=0), TOKEN_PREFIX + secrets.token_urlsafe(32)
        held = sorted(set(roles))
        self._store.root.mkdir(parents=True, exist_ok=True)
        with FileLock(self._store.root / "tokens.lock"):
            names = [token.name for token in self._all().values()]
            if name in names:
                raise UsageError(
                    msg('there is a token "{name}"; revoke it, or choose another name', name=name)
                )
            if len(names) >= MOST_TOKENS:
                raise UsageError(msg("{most} tokens are the most; revoke one first", most=MOST_TOKENS))
            expires = now + timedelta(days) if days else None
            content = {"name": name, "roles": held, "created": now, "by": audit.actor().name}
            self._store.write(_file(secret), seal(content | {"expires": expires}))
        try:
            audit.record(self._archive, "token.create", name, detail=" ".join(held))
        except BaseException:
            self._store.delete(_file(secret))
            raise
        return secret

    def revoke(self, name: str) -> None:
        files = [file for file, token in self._all().items() if token.name == name]
        if not files:
            raise UsageError(msg("there is no token of that name; `aeronoise token list` has them"))
        for file in files:
            self._store.delete(file)
        audit.record(self._archive, "token.revoke", name)

    def find(self, secret: str) -> Token | None:
        """An expired one too."""
        return self._read(_file(secret))

    def listing(self) -> pd.DataFrame:
        rows = [
            (token.name, " ".join(sorted(token.roles)), token.created, token.by, token.expires, token.expired)
            for token in sorted(self._all().values(), key=lambda token: token.name)
        ]
        types = {
            "name": "str",
            "role": "str",
            "created": TIME,
            "by": "str",
            "expires": TIME,
            "expired": "bool",
        }
        return pd.DataFrame(rows, columns=list(types), dtype=object).astype(types)

    def _all(self) -> dict[str, Token]:
        return {file: token for file in self._store.list(_FOLDER) if (token := self._read(file))}

    def _read(self, file: str) -> Token | None:
        """A damaged file lets nobody in."""
        with suppress(FileNotFoundError, DamagedFileError):
            kept = read_sealed(self._store, file)
            created, expires = (
                kept[key] and datetime.fromisoformat(kept[key]) for key in ("created", "expires")
            )
            return Token(kept["name"], frozenset(map(Role, kept["roles"])), created, kept["by"], expires)
        return None


def _file(secret: str) -> str:
    """256 random bits need no slow hash."""
    return f"{_FOLDER}/{checksum(secret.encode(errors='replace'))}.json"
