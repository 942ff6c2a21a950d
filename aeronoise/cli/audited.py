"""Running a command on behalf of the system's user, so that no change to the archive escapes the trail."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from typer._click import Command
from typer.core import TyperGroup

from aeronoise.cli import options
from aeronoise.office import audit
from noisecore.errors import AeronoiseError


@contextmanager
def audited(root: Command, words: list[str]) -> Iterator[None]:
    """A command that has changed the archive and recorded nothing is recorded by its name."""
    options.OPENED.clear()
    with audit.acting(audit.system_user(), audit.Via.COMMAND) as who:
        try:
            yield
        except BaseException:
            # Its own error says more.
            with suppress(AeronoiseError):
                _record(who, _name(root, words))
            raise
        _record(who, _name(root, words))


def _record(who: audit.Actor, name: str) -> None:
    for settings in options.OPENED:
        if who.changed_unrecorded(settings.storage.path):
            from noisecore.archive import Archive

            audit.record(Archive(settings.storage), "archive.change", detail=name)


def _name(command: Command, words: list[str]) -> str:
    """Without its arguments, which may be personal."""
    names = ["aeronoise"]
    for word in words:
        if isinstance(command, TyperGroup) and word in command.commands:
            command = command.commands[word]
            names.append(word)
    return " ".join(names)
