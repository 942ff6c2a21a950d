"""The files of `personal/`, encrypted where there is a key. Their checksums can be verified without it."""

import secrets
from contextlib import suppress
from functools import cached_property
from typing import Any

import orjson

from aeronoise.office.complaints.keys import KEY_VARIABLE, Key, PersonalKeyError, configured_key
from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore
from noisecore.language import msg

FOLDER = "personal"
# Says which key the archive takes, and holds the secret of the complaints' numbers under that key.
LOCK = f"{FOLDER}/encrypted.json"


class Vault:
    def __init__(self, archive: Archive, old_key: Key | None = None) -> None:
        self._archive, self._store, self._old_key = archive, archive.store, old_key

    @cached_property
    def key(self) -> Key | None:
        return configured_key(self._archive.storage)

    def names(self, folder: str = FOLDER) -> list[str]:
        return [name for name in self._store.list(folder) if name != LOCK]

    def read(self, name: str) -> dict[str, Any]:
        content = read_sealed(self._store, name)
        if "cipher" not in content:
            return content
        opened: dict[str, Any] = orjson.loads(self._key_called(content["key"]).decrypt(name, content))
        return opened

    def write(self, name: str, content: dict[str, Any]) -> None:
        """Call `unlock` first, under the same hold of the lock."""
        self._archive.create()
        self._store.write(name, seal(self.key.encrypt(name, orjson.dumps(content)) if self.key else content))

    def unlock(self) -> bytes | None:
        """Refuse a missing or other key before anything is written. Returns the secret of the numbers."""
        with suppress(FileNotFoundError):
            return bytes.fromhex(self.read(LOCK)["numbers"])
        if self.key is None:
            return None
        # The last release cannot read such files, and must say so.
        self._archive.require_format(2)
        self.write(LOCK, {"numbers": (secret := secrets.token_bytes(32)).hex()})
        return secret

    def key_ids(self) -> dict[str, str | None]:
        """For each file, the key that it is under, or None if it is plain."""
        found = {}
        for name in sorted(self._store.list(FOLDER)):
            with suppress(FileNotFoundError):
                found[name] = read_sealed(self._store, name).get("key")
        return found

    def encrypt_all(self) -> int:
        """Put every file under the key, each whole or not at all. Returns how many needed it."""
        if self.key is None:
            raise PersonalKeyError(
                msg(
                    "there is no key; make one with `aeronoise personal key FILE`, and name it in "
                    "storage.key_file or ${variable}",
                    variable=KEY_VARIABLE,
                )
            )
        others = {name: key for name, key in self.key_ids().items() if key != self.key.id}
        for key in filter(None, others.values()):
            self._key_called(key)
        self.unlock()
        # The lock goes first, so that nobody who still has the old key adds a file.
        for name in sorted(others, key=lambda name: name != LOCK):
            self.write(name, self.read(name))
        return len(others.keys() - {LOCK})

    def drop_unfinished(self) -> None:
        """A write that was killed leaves a hidden file, which may be plain text."""
        if isinstance(self._store, FolderStore):
            for path in (self._store.root / FOLDER).rglob(".*.partial"):
                self._store.delete(path.relative_to(self._store.root).as_posix())

    def _key_called(self, wanted: str) -> Key:
        for key in (self.key, self._old_key):
            if key and key.id == wanted:
                return key
        if self.key is None:
            raise PersonalKeyError(
                msg(
                    "the personal details are encrypted, and there is no key. Name the file of key {wanted} "
                    "in storage.key_file, or put the key in ${variable}. Nothing was changed.",
                    wanted=wanted,
                    variable=KEY_VARIABLE,
                )
            )
        raise PersonalKeyError(
            msg(
                "personal details are encrypted with key {wanted}, but the key given is {given}. Give the "
                "right one, or change to this one with `aeronoise personal encrypt --old-key FILE`. "
                "Nothing was changed.",
                wanted=wanted,
                given=self.key.id,
            )
        )
