"""Errors that a user can act on. The command line prints them without a traceback."""

import re
from traceback import format_tb

from noisecore.language import msg

_SYSTEM_REASONS = {
    str.__str__(reason): reason
    for reason in (
        msg("No such file or directory"),
        msg("Permission denied"),
        msg("Is a directory"),
        msg("Not a directory"),
        msg("No space left on device"),
        msg("Read-only file system"),
        msg("Input/output error"),
        msg("Connection refused"),
    )
}


def system_reason(error: OSError) -> str:
    """The operating system's words for a fault; the commonest can be translated."""
    reason = error.strerror or str(error)
    return _SYSTEM_REASONS.get(reason, reason)


class AeronoiseError(Exception):
    """Something is wrong with the input or the surroundings; the message names the cause."""


class UsageError(AeronoiseError):
    """A wrong call, such as a period that ends before it starts."""


class ConfigError(AeronoiseError):
    """A configuration file or worksheet cannot be used."""


class ArchiveError(AeronoiseError):
    """The archive cannot be read or written."""


class DamagedFileError(ArchiveError):
    """A stored file is missing or differs from its checksum."""


def as_known(error: Exception) -> AeronoiseError:
    """The error itself, or one that names an unforeseen fault and its place, for work that must go on."""
    if isinstance(error, AeronoiseError):
        return error
    # From another process the traceback comes as the text of the cause.
    trace = "".join(format_tb(error.__traceback__)) + str(error.__cause__)
    places = re.findall(r'(\w+\.py)", line (\d+)', trace)
    fault = f"{type(error).__name__}: {error}" + (f" ({':'.join(places[-1])})" if places else "")
    known = AeronoiseError(msg("an unforeseen fault: {fault}", fault=fault))
    known.__cause__ = error
    return known
