"""Named blobs in a folder or an S3 bucket. A blob is whole or absent."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import orjson

from noisecore.errors import ArchiveError, DamagedFileError, system_reason
from noisecore.language import msg
from noisecore.writes import note_write

if TYPE_CHECKING:
    from noisecore.settings.airport import Storage


class Store(Protocol):
    location: str

    def __hash__(self) -> int: ...

    def read(self, name: str) -> bytes:
        """The blob's content; raises FileNotFoundError."""

    def write(self, name: str, content: bytes) -> None:
        """Store durably, replacing any blob of that name."""

    def list(self, folder: str) -> dict[str, float]:
        """Every name below a folder, with the time it was written in seconds since 1970."""

    def subfolders(self, folder: str) -> set[str]:
        """The names of the folders just below, without looking into them."""

    def delete(self, name: str) -> None:
        """Remove a blob if it is there."""


def open_store(storage: "Storage") -> Store:
    return S3Store(storage) if storage.on_s3 else FolderStore(Path(storage.path))


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(content: object) -> str:
    """The checksum of anything that JSON can hold, whatever the order of its keys."""
    return checksum(orjson.dumps(content, option=orjson.OPT_SORT_KEYS))


def read_checked(store: Store, name: str, sha256: str) -> bytes:
    """A blob that is known to be as it was written."""
    mend = msg("Run `aeronoise verify`, and copy the file back from a backup.")
    try:
        content = store.read(name)
    except FileNotFoundError:
        raise DamagedFileError(
            msg("{location}/{name} is missing. {advice}", location=store.location, name=name, advice=mend)
        ) from None
    if checksum(content) != sha256:
        raise DamagedFileError(
            msg(
                "{location}/{name} is damaged: its checksum differs. {advice}",
                location=store.location,
                name=name,
                advice=mend,
            )
        )
    return content


_FAILURES = {
    "read": msg("cannot read {path}: {reason}"),
    "write": msg("cannot write {path}: {reason}"),
    "list": msg("cannot list {path}: {reason}"),
    "delete": msg("cannot delete {path}: {reason}"),
}


@contextmanager
def _explained(action: str, location: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if action == "read" and isinstance(error, FileNotFoundError):
            raise
        raise ArchiveError(_FAILURES[action].filled(path=location, reason=system_reason(error))) from error


class FolderStore:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.location = str(root)

    def read(self, name: str) -> bytes:
        with _explained("read", f"{self.location}/{name}"):
            return (self.root / name).read_bytes()

    def write(self, name: str, content: bytes) -> None:
        note_write(self.location, name)
        path = self.root / name
        partial = path.with_name(f".{uuid.uuid4().hex}.partial")
        with _explained("write", str(path)):
            _make_folder(path.parent)
            try:
                with partial.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
            _sync_folder(path.parent)

    def list(self, folder: str) -> dict[str, float]:
        found: dict[str, float] = {}
        location = f"{self.location}/{folder}"
        # Another process may tidy files away between the listing and the look at each.
        with _explained("list", location), suppress(FileNotFoundError), os.scandir(location) as entries:
            for entry in entries:
                name = f"{folder}/{entry.name}".lstrip("/")
                if entry.is_dir():
                    found |= self.list(name)
                elif not entry.name.startswith("."):
                    with suppress(FileNotFoundError):
                        found[name] = entry.stat().st_mtime
        return found

    def subfolders(self, folder: str) -> set[str]:
        location = f"{self.location}/{folder}"
        with _explained("list", location), suppress(FileNotFoundError), os.scandir(location) as entries:
            return {entry.name for entry in entries if entry.is_dir()}
        return set()

    def delete(self, name: str) -> None:
        note_write(self.location, name)
        with _explained("delete", f"{self.location}/{name}"):
            (self.root / name).unlink(missing_ok=True)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class S3Store:
    """An object appears only when its upload ends, so nothing is renamed."""

    def __init__(self, storage: "Storage") -> None:
        from pyarrow import fs

        key, secret = os.environ.get("AWS_ACCESS_KEY_ID"), os.environ.get("AWS_SECRET_ACCESS_KEY")
        if not key or not secret:
            raise ArchiveError(
                msg("set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to open {path}", path=storage.path)
            )
        # Credentials and region are explicit; the SDK must not go asking a metadata service for them.
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        self.location = storage.path
        self._root = storage.path.removeprefix("s3://")
        self._bucket_seen = False
        self._files = fs.S3FileSystem(
            access_key=key,
            secret_key=secret,
            session_token=os.environ.get("AWS_SESSION_TOKEN"),
            region=storage.region,
            endpoint_override=storage.endpoint,
            allow_delayed_open=True,
        )

    def read(self, name: str) -> bytes:
        try:
            with (
                _explained("read", f"{self.location}/{name}"),
                self._files.open_input_file(f"{self._root}/{name}") as file,
            ):
                content = bytes(file.read())
        except FileNotFoundError:
            self._require_bucket()
            raise
        self._bucket_seen = True
        return content

    def write(self, name: str, content: bytes) -> None:
        from concurrent.futures import ThreadPoolExecutor

        note_write(self.location, name)

        def upload() -> None:
            with self._files.open_output_stream(f"{self._root}/{name}", compression=None) as file:
                file.write(content)

        # A stream that is interrupted before its write still uploads, empty. No signal reaches a thread.
        with _explained("write", f"{self.location}/{name}"), ThreadPoolExecutor(1) as thread:
            thread.submit(upload).result()

    def list(self, folder: str) -> dict[str, float]:
        from pyarrow import fs

        below = fs.FileSelector(f"{self._root}/{folder}".rstrip("/"), allow_not_found=True, recursive=True)
        with _explained("list", f"{self.location}/{folder}"):
            found = self._files.get_file_info(below)
        if not found:
            self._require_bucket()
        start = len(self._root) + 1
        return {info.path[start:]: info.mtime_ns / 1e9 for info in found if info.is_file}

    def subfolders(self, folder: str) -> set[str]:
        from pyarrow import fs

        with _explained("list", f"{self.location}/{folder}"):
            found = self._files.get_file_info(fs.FileSelector(f"{self._root}/{folder}", allow_not_found=True))
        if not found:
            self._require_bucket()
        return {info.base_name for info in found if info.type == fs.FileType.Directory}

    def delete(self, name: str) -> None:
        note_write(self.location, name)
        with _explained("delete", f"{self.location}/{name}"), suppress(FileNotFoundError):
            self._files.delete_file(f"{self._root}/{name}")

    def _require_bucket(self) -> None:
        """S3 answers for a missing bucket as for a missing object."""
        from pyarrow import fs

        bucket = self._root.partition("/")[0]
        # An account that is held to its prefix may not ask about the bucket, which then exists.
        with suppress(OSError):
            if not self._bucket_seen and self._files.get_file_info(bucket).type == fs.FileType.NotFound:
                raise ArchiveError(
                    msg("there is no bucket {bucket}; check path and endpoint under [storage]", bucket=bucket)
                )
        self._bucket_seen = True
