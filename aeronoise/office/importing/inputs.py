"""The files that a command line names."""

import glob
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from noisecore.errors import AeronoiseError
from noisecore.language import msg

# Downloads and copies in progress, and what Windows leaves in folders.
_NOT_DATA = (".part", ".partial", ".tmp", ".crdownload", ".filepart", ".lnk", "thumbs.db", "desktop.ini")


def is_data_file(path: Path) -> bool:
    """False for hidden files, Excel's lock files and unfinished copies."""
    return (
        not path.name.startswith((".", "~")) and not path.name.lower().endswith(_NOT_DATA) and path.is_file()
    )


def files_in(folder: Path) -> list[Path]:
    below = (path for path in folder.rglob("*") if is_data_file(path))
    return sorted(
        path for path in below if not any(part[0] == "." for part in path.relative_to(folder).parts)
    )


def printable(name: str) -> str:
    """A file's name as text that can be stored and shown, whatever bytes it has."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)


@contextmanager
def expanded(arguments: Sequence[Path]) -> Iterator[dict[Path, str]]:
    """Each file with the name to record it by. Folders are opened; "-" and pipes are saved for rereading."""
    with tempfile.TemporaryDirectory(prefix="aeronoise-") as spool:
        files: dict[Path, str] = {}
        for index, argument in enumerate(arguments):
            if str(argument) == "-" or argument.is_fifo():
                copy = Path(spool) / str(index)
                source = (
                    os.dup(sys.stdin.fileno()) if str(argument) == "-" else os.open(argument, os.O_RDONLY)
                )
                with os.fdopen(source, "rb") as stream, copy.open("wb") as out:
                    shutil.copyfileobj(stream, out)
                files[copy] = "standard input" if str(argument) == "-" else str(argument)
            else:
                files |= {path: str(path.resolve()) for path in _named_by(argument)}
        yield files


def _named_by(argument: Path) -> list[Path]:
    if argument.is_dir():
        if found := files_in(argument):
            return found
        raise AeronoiseError(msg("there are no files in {folder}", folder=argument))
    if argument.is_file():
        return [argument]
    # Windows leaves *.csv for the program to expand.
    if found := [path for path in map(Path, sorted(glob.glob(str(argument)))) if is_data_file(path)]:  # noqa: PTH207
        return found
    raise AeronoiseError(msg("there is no file {file}", file=argument))
