"""The key of the personal details, which is kept outside the archive, and the cipher (AES-256-GCM)."""

import base64
import hmac
import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from noisecore.errors import ArchiveError, UsageError, system_reason
from noisecore.language import msg
from noisecore.settings.airport import Storage

KEY_VARIABLE = "AERONOISE_PERSONAL_KEY"
_KEY_BYTES, _NONCE_BYTES = 32, 12
_WRITTEN_KEY = re.compile(rb"[0-9a-fA-F]{64}")


class PersonalKeyError(ArchiveError):
    """The key is missing or is not the one. Nothing was changed."""


@dataclass(frozen=True)
class Key:
    secret: bytes = field(repr=False)

    @property
    def id(self) -> str:
        """Tells keys apart, and gives nothing of them away."""
        return hmac.digest(self.secret, b"id", "sha256").hex()[:8]

    def encrypt(self, name: str, content: bytes) -> dict[str, str]:
        """The file's name is authenticated too, so that one file cannot pass for another."""
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        nonce = secrets.token_bytes(_NONCE_BYTES)
        cipher = nonce + AESGCM(self.secret).encrypt(nonce, content, name.encode())
        return {"key": self.id, "cipher": base64.b64encode(cipher).decode()}

    def decrypt(self, name: str, encrypted: dict[str, str]) -> bytes:
        from cryptography.exceptions import InvalidTag
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        try:
            cipher = base64.b64decode(encrypted["cipher"])
            return AESGCM(self.secret).decrypt(cipher[:_NONCE_BYTES], cipher[_NONCE_BYTES:], name.encode())
        except (InvalidTag, ValueError):
            raise ArchiveError(
                msg(
                    "{name} was changed or renamed after it was encrypted. Copy it back from a backup.",
                    name=name,
                )
            ) from None


def configured_key(storage: Storage) -> Key | None:
    """From the environment, else from the configured file."""
    if written := os.environ.get(KEY_VARIABLE):
        return _parsed(os.fsencode(written), f"${KEY_VARIABLE}")
    return read_key(storage, storage.key_file) if storage.key_file else None


def read_key(storage: Storage, path: Path) -> Key:
    _require_outside(storage, path)
    try:
        with path.open("rb") as file:
            return _parsed(file.read(1000), str(path))
    except OSError as error:
        raise PersonalKeyError(
            msg(
                "cannot read the key of the personal details from {path}: {reason}. Nothing was changed.",
                path=path,
                reason=system_reason(error),
            )
        ) from None


def make_key(storage: Storage, path: Path) -> Key:
    """Write a new key that only its owner can read. A file that is there is never replaced."""
    _require_outside(storage, path)
    key = Key(secrets.token_bytes(_KEY_BYTES))
    try:
        with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(f"{key.secret.hex()}\n")
            file.flush()
            os.fsync(file.fileno())
    except FileExistsError:
        raise UsageError(msg("{path} exists, and may be a key in use; name a new file", path=path)) from None
    except OSError as error:
        raise UsageError(
            msg("cannot write {path}: {reason}", path=path, reason=system_reason(error))
        ) from None
    return key


def _parsed(written: bytes, source: str) -> Key:
    # Notepad may add a byte-order mark, or save as UTF-16.
    digits = written.translate(None, b"\xef\xbb\xbf\xff\xfe\0").strip()
    if not _WRITTEN_KEY.fullmatch(digits):
        raise PersonalKeyError(
            msg("{source} holds no key; `aeronoise personal key FILE` makes one", source=source)
        )
    return Key(bytes.fromhex(digits.decode()))


def _require_outside(storage: Storage, path: Path) -> None:
    folders = [storage.state_folder, *([] if storage.on_s3 else [Path(storage.path)])]
    for folder in folders:
        if path.resolve().is_relative_to(folder.resolve()):
            raise PersonalKeyError(
                msg(
                    "the key {path} lies inside {folder}, and would be copied with it; keep it elsewhere",
                    path=path,
                    folder=folder,
                )
            )
