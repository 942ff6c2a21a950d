"""What a rule of retention finds."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Due(NamedTuple):
    name: str
    # In bytes, where it is known.
    size: int | None = None
    # None where nothing is left to do: the rule has done it, or it is `kept`.
    delete: Callable[[], object] | None = None
    # Why it stays although its term has ended.
    kept: str | None = None


def files_due(paths: Sequence[Path]) -> Due:
    """Named by the first, and deleted in their order."""
    size = 0
    for path in paths:
        with suppress(FileNotFoundError):
            size += path.lstat().st_size

    def delete() -> None:
        for path in paths:
            path.unlink(missing_ok=True)

    return Due(str(paths[0]), size, delete)


def written_before(path: Path, moment: float) -> bool:
    try:
        return path.lstat().st_mtime < moment
    except FileNotFoundError:
        return False
