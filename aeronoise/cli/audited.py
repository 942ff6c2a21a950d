"""Running a command on behalf of the system's user, so that no change to the archive escapes the trail."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING

from typer._click import Command
from typer.core import TyperGroup

from aeronoise.cli import options
from aeronoise.cli.screen import warn
from aeronoise.office import audit
from noisecore.errors import AeronoiseError
from noisecore.language import msg

if TYPE_CHECKING:
    from noisecore.settings import Settings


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


def record_aside(settings: "Settings", action: str, subject: str = "", detail: str = "") -> None:
    """For a command that changes nothing in the archive. It never fails, and starts no archive."""
    from noisecore.archive import Archive

    folder = settings.storage.state_folder
    try:
        if folder.is_dir():
            # Loaded ahead, since the owner may be unable to read root's Python.
            archive = Archive(settings.storage)
            import_module("noisecore.archive.trail")
            with _as_owner(folder.stat()):
                audit.record(archive, action, subject, detail=detail)
    except (AeronoiseError, OSError, ImportError) as error:
        warn(msg("That is done, but the audit trail lacks it: {error}", error=error.__cause__ or error))


@contextmanager
def _as_owner(folder: os.stat_result) -> Iterator[None]:
    """Such commands are often run by root, whose files would shut the station out of its own trail."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        yield
        return
    group = os.getegid()
    os.setegid(folder.st_gid)
    os.seteuid(folder.st_uid)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(group)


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
