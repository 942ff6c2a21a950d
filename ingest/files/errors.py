"""Why a whole file cannot be used."""

from collections.abc import Iterable
from functools import reduce

from noisecore.errors import AeronoiseError
from noisecore.language import msg, msg_in


class ReadError(AeronoiseError):
    """The file is damaged or ambiguous. The message names the cause, and the option that settles it."""


def quoted(text: str, length: int = 60) -> str:
    """Text from a file, made safe for a terminal or a log."""
    shown = "".join(character if character.isprintable() else " " for character in text[:length])
    return f'"{shown}{"…" if len(text) > length else ""}"'


def listed(texts: Iterable[str], most: int = 40) -> str:
    names = list(texts)
    shown = ", ".join(quoted(name) for name in names[:most])
    return (
        msg("{names} and {count} more", names=shown, count=len(names) - most) if len(names) > most else shown
    )


def either(choices: Iterable[str]) -> str:
    return reduce(
        lambda others, last: msg_in("choice", "{others} or {last}", others=others, last=last), choices
    )
