"""Why a whole file cannot be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from noisecore.errors import AeronoiseError
from noisecore.language import msg, msg_in


@dataclass(frozen=True)
class Answer:
    """`options` are keys of a Profile, as they would stand in the configuration."""

    label: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """What a file leaves open, put so that a page can ask it. Its text names no option.

    `typed` is where an answer in the user's own words goes in a Profile, such as ("set", "point").
    """

    text: str
    answers: tuple[Answer, ...] = ()
    typed: tuple[str, ...] = ()


class ReadError(AeronoiseError):
    """The file is damaged or ambiguous. The message names the cause, and the option that settles it."""

    def __init__(self, message: str, *questions: Question) -> None:
        super().__init__(message)
        self.questions = questions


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
