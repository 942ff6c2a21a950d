"""A profile from the configuration and from the options that override it."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from aeronoise.office.importing.profiles import all_profiles
from noisecore.archive import Archive
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile


def pairs(option: str, given: Sequence[str] | None) -> dict[str, str]:
    """Repeated FIELD=VALUE options."""
    found: dict[str, str] = {}
    for pair in given or ():
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise UsageError(
                msg(
                    '--{option} takes a field, "=" and a value, as in --map lamax="Leq max"; not "{given}"',
                    option=option,
                    given=pair,
                )
            )
        # Windows' command line passes single quotes on.
        if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
            value = value[1:-1]
        if found.setdefault(name, value) != value:
            raise UsageError(msg("--{option} gives {field} twice; keep one", option=option, field=name))
    return found


def value_maps(given: Sequence[str] | None) -> dict[str, dict[str, str]]:
    """Repeated FIELD:WORD=VALUE options."""
    found: dict[str, dict[str, str]] = {}
    for name, value in pairs("value", given).items():
        field, colon, word = name.partition(":")
        if not colon:
            raise UsageError(
                msg("--value takes a field, a word and its meaning, as in operation:Start=departure")
            )
        found.setdefault(field.strip(), {})[word.strip()] = value
    return found


def merged(options: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Tables and lists add up; any other value replaces the earlier. None is no value."""
    result = dict(options)
    for key, value in later.items():
        earlier = result.get(key)
        if isinstance(value, Mapping) and isinstance(earlier, Mapping):
            result[key] = merged(earlier, value)
        elif isinstance(value, list | tuple) and isinstance(earlier, list | tuple):
            result[key] = [*earlier, *(item for item in value if item not in earlier)]
        elif value is not None:
            result[key] = value
    return result


def profile_for(settings: Settings, kind: str, name: str | None, options: Mapping[str, object]) -> Profile:
    """The named profile with `options` over it. An option that is None was not given."""
    profiles = settings.imports.profiles
    if name is not None and name not in profiles:
        profiles = all_profiles(settings, Archive(settings.storage))
    if name is not None and name not in profiles:
        nearest = difflib.get_close_matches(name, list(profiles), n=1)
        mend = (
            msg("did you mean {name}?", name=nearest[0])
            if nearest
            else msg("add [imports.profiles.{name}] to it", name=name)
        )
        raise UsageError(msg('the configuration has no profile "{name}"; {advice}', name=name, advice=mend))
    saved = profiles[name] if name is not None else Profile()
    if saved.kind not in (None, kind):
        raise UsageError(
            msg('profile "{name}" is for {its_kind}, not {kind}', name=name, its_kind=saved.kind, kind=kind)
        )
    try:
        return Profile.model_validate(merged(saved.model_dump(exclude_none=True), options))
    except ValidationError as error:
        detail = error.errors()[0]
        problem = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
        raise UsageError(
            msg("--{option}: {problem}", option=str(detail["loc"][0]).replace("_", "-"), problem=problem)
        ) from None
