"""Why a whole file cannot be used."""

from collections.abc import Iterable

from noisecore.errors import AeronoiseError


class ReadError(AeronoiseError):
    """The file is damaged or ambiguous. The message names the cause, and the option that settles it."""


def quoted(text: str, length: int = 60) -> str:
    """Text from a file, made safe for a terminal or a log."""
    shown = "".join(character if character.isprintable() else " " for character in text[:length])
    return f'"{shown}{"…" if len(text) > length else ""}"'


def listed(texts: Iterable[str], most: int = 40) -> str:
    names = list(texts)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(quoted(name) for name in names[:most]) + more
