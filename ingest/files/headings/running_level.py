"""A log whose only L_Aeq accumulates from the start of the measurement."""

import re
from collections.abc import Sequence

from ingest.files.errors import Answer, Question, ReadError, either, quoted
from ingest.files.headings.layouts import layout_of
from ingest.files.headings.mapping import Matcher
from ingest.files.headings.names import parse_header
from noisecore.language import msg

_MOMENTARY = re.compile("la[sf]|la[sf]maxdt")


def check_running(names: Sequence[str], matcher: Matcher, option: str = "--map level=") -> None:
    """Refuse it here, because the usual advice to name a column would lead to that one."""
    keys = {name: parse_header(name).key for name in names}
    layout = layout_of(matcher.kind.name, list(keys.values()))
    running = next((name for name, key in keys.items() if key == layout.running), None)
    if running is None or {"level", "laeq"} & matcher.candidates(names).keys():
        return
    reason = msg(
        "{column} accumulates from the start of the measurement, and is not the level at each time",
        column=quoted(running),
    )
    others = [name for name, key in keys.items() if _MOMENTARY.fullmatch(key)]
    if not others or "level" not in matcher.kind.names:
        raise ReadError(msg("{reason}; set the meter to log the L_Aeq of each interval", reason=reason))
    raise ReadError(
        msg(
            "{reason}; set the meter to log the L_Aeq of each interval, or add {options}. "
            "A column of maxima gives the right L_Amax, and a SEL and L_Aeq that are a little high",
            reason=reason,
            options=either(f"{option}{quoted(name)}" for name in others),
        ),
        Question(
            msg("The log has no L_Aeq for each interval. Which column should stand for the level?"),
            tuple(Answer(name, {"map": {"level": name}}) for name in others),
        ),
    )
