"""Errors that a user can act on. The command line prints them without a traceback."""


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
