"""A profile from the configuration and from the options that override it."""

import difflib
from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from noisecore.errors import UsageError
from noisecore.settings import Settings
from noisecore.settings.imports import Profile


def pairs(option: str, given: Sequence[str] | None) -> dict[str, str]:
    """Repeated FIELD=VALUE options."""
    found: dict[str, str] = {}
    for pair in given or ():
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise UsageError(
                f'--{option} takes a field, "=" and a value, as in --map lamax="Leq max"; not "{pair}"'
            )
        # Windows' command line passes single quotes on.
        if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
            value = value[1:-1]
        if found.setdefault(name, value) != value:
            raise UsageError(f"--{option} gives {name} twice; keep one")
    return found


def profile_for(settings: Settings, kind: str, name: str | None, options: Mapping[str, object]) -> Profile:
    """The named profile with `options` over it. An option that is None was not given."""
    profiles = settings.imports.profiles
    if name is not None and name not in profiles:
        nearest = difflib.get_close_matches(name, list(profiles), n=1)
        mend = f"did you mean {nearest[0]}?" if nearest else f"add [imports.profiles.{name}] to it"
        raise UsageError(f'the configuration has no profile "{name}"; {mend}')
    saved = profiles[name] if name is not None else Profile()
    if saved.kind not in (None, kind):
        raise UsageError(f'profile "{name}" is for {saved.kind}, not {kind}')
    values = saved.model_dump(exclude_none=True)
    for key, value in options.items():
        if value is not None:
            values[key] = values[key] | value if isinstance(value, dict) else value
    try:
        return Profile.model_validate(values)
    except ValidationError as error:
        detail = error.errors()[0]
        problem = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
        raise UsageError(f"--{str(detail['loc'][0]).replace('_', '-')}: {problem}") from None
