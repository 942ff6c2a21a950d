"""Time zones as a heading, a cell or a remark names them."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta, timezone, tzinfo
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ingest.files.values.dates import MOSCOW, offset_seconds

# A collector uses this module too, and loads neither pandas nor Arrow.
if TYPE_CHECKING:
    import pandas as pd

    from ingest.files.grid import Integers

LOCAL = r"местн(?:ое|ому|\.)?|мест\.|local|lt"
_MENTION = re.compile(
    # A zone after a time of day is that time's own, as in "Printed 08:00 UTC".
    r"(?<!:\d\d )(?<![^\W_])(?:(?P<named>(?:utc|gmt|мск|msk)(?: ?[+−-] ?\d\d?(?::?\d\d)?(?![\d.]))?)"
    r"|(?P<moscow>московско\w+ врем\w+|врем\w+\W+(?:\w+ ){0,2}московско\w+|по москве|moscow time)"
    r"|(?P<utc>по гринвичу|всемирно\w+ (?:\w+ )?врем\w+|врем\w+ всемирное|zulu)"
    r"|местно\w+ врем\w+|врем\w+\W+(?:\w+ ){0,2}местно\w+|local time)(?![^\W_])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Zone:
    name: str
    rules: tzinfo
    # МСК+2 follows Moscow's rules, two hours ahead.
    ahead: timedelta = timedelta()

    def clock(self, times: pd.Series[pd.Timestamp]) -> pd.Series[pd.Timestamp]:
        return times.dt.tz_convert(self.rules).dt.tz_localize(None) + self.ahead

    def both_passes(self, clock: Integers) -> tuple[Integers, Integers]:
        """The instant at which the clock first shows each time, and last; NaT if it skips the time."""
        import numpy as np
        import pandas as pd

        times = pd.DatetimeIndex((clock - self.ahead // timedelta(microseconds=1)).view("datetime64[us]"))
        one, other = (
            times.tz_localize(self.rules, ambiguous=np.full(len(clock), summer), nonexistent="NaT").asi8
            for summer in (True, False)
        )
        return np.minimum(one, other), np.maximum(one, other)

    def iana_name(self, moment: pd.Timestamp) -> str | None:
        """What a profile may call it."""
        if isinstance(self.rules, ZoneInfo) and not self.ahead:
            return self.rules.key
        hours = ((moment.tz_convert(self.rules).utcoffset() or timedelta()) + self.ahead) / timedelta(hours=1)
        return (f"Etc/GMT{-int(hours):+}" if hours else "UTC") if hours.is_integer() else None


def zone_named(text: str, airport_zone: str) -> Zone | None:
    """The zone of UTC+5, +05:00, МСК+2, Asia/Omsk or местное; None for any other text."""
    word = re.sub(r"^по | ?\b(время|времени|time)\b ?", "", text.casefold()).strip("() ")
    if re.fullmatch(LOCAL, word):
        return Zone(airport_zone, ZoneInfo(airport_zone))
    if found := re.fullmatch(r"(?:мск|msk|москв[ае]|московско\w+|moscow) ?(?:([+−-]) ?(\d))?", word):
        hours = int(found[2] or 0) * (1 if found[1] == "+" else -1)
        return Zone(text if hours else MOSCOW, ZoneInfo(MOSCOW), timedelta(hours=hours))
    if (offset := offset_seconds(word, date.max)) is not None:
        return Zone(text, timezone(timedelta(seconds=offset)))
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return Zone(text, ZoneInfo(text))
    return None


def zones_mentioned(text: str, airport_zone: str) -> dict[str, Zone]:
    """The zones that a title or a remark speaks of, by its words for them."""
    mentions = {}
    for found in _MENTION.finditer(text):
        name = found["named"] or (MOSCOW if found["moscow"] else "UTC" if found["utc"] else airport_zone)
        if zone := zone_named(name, airport_zone):
            mentions[found[0]] = zone
    return mentions
