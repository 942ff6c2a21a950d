"""Profiles saved from the upload page. They lie in the archive, so that its backups hold them."""

import re

import orjson

from aeronoise.office import audit
from aeronoise.office.importing.kinds import IMPORT_KINDS
from noisecore.archive import Archive
from noisecore.archive.store import checksum
from noisecore.errors import DamagedFileError, UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

FOLDER = "profiles"
# A name is also that of a folder in the inbox.
_NAME = re.compile(r"[^\W_]([\w -]{0,38}\w)?")
_RESERVED = (*IMPORT_KINDS, "done", "refused")


def _path(name: str) -> str:
    return f"{FOLDER}/{checksum(name.casefold().encode())[:16]}.json"


def saved_profiles(archive: Archive) -> dict[str, Profile]:
    found = {}
    for path in archive.store.list(FOLDER):
        if not path.endswith(".json"):
            continue
        try:
            content = orjson.loads(archive.store.read(path))
            found[str(content["name"])] = Profile.model_validate(content["profile"])
        except FileNotFoundError:
            continue
        except (ValueError, LookupError, TypeError):
            raise DamagedFileError(
                msg(
                    "{location}/{file} is damaged. Copy it back from a backup.",
                    location=archive.store.location,
                    file=path,
                )
            ) from None
    return dict(sorted(found.items()))


def all_profiles(settings: Settings, archive: Archive) -> dict[str, Profile]:
    """Of two with one name, the configuration's holds."""
    return saved_profiles(archive) | settings.imports.profiles


def check_name(settings: Settings, archive: Archive, name: str, replacing: str | None = None) -> None:
    """Only the profile that was in use may be saved over."""
    if not _NAME.fullmatch(name):
        raise UsageError(msg("a profile's name has up to 40 letters, digits, spaces and hyphens"))
    taken = [*_RESERVED, *settings.imports.profiles, *(saved_profiles(archive).keys() - {replacing})]
    if name.casefold() in map(str.casefold, taken):
        raise UsageError(msg('the name "{name}" is taken; give the profile another', name=name))


def save_profile(archive: Archive, name: str, kind: str, profile: Profile) -> None:
    """Without the answers that date one file, which would misdate the next."""
    constants = {
        field: value for field, value in profile.set.items() if not re.search("date|time|^end", field)
    }
    lasting = profile.model_copy(
        update={"kind": kind, "set": constants, "month": None, "repeated_hour": None}
    )
    content = {"name": name, "profile": lasting.model_dump(exclude_defaults=True)}
    archive.create()
    archive.store.write(_path(name), orjson.dumps(content, option=orjson.OPT_INDENT_2))
    audit.record(archive, "profile.save", detail=kind)


def delete_profile(archive: Archive, name: str) -> None:
    archive.store.delete(_path(name))
    audit.record(archive, "profile.delete")
