"""Whether a second column of times is the plan of the first."""

import re

from ingest.files.headings.names import ACTUAL_TIME, PLANNED_TIME, Header

_SIDES = (
    "dep|takeoff|вылет|взлет|отправ|^[aes]td$|tot$|obt$",
    "arr|landing|прилет|посад|прибыт|^[aes]ta$|ldt$|ibt$",
)


def is_plan_of(planned: Header, actual: Header) -> bool:
    """An arrival's time is no plan of a departure, and a plain time is one only beside an actual time."""
    sides = [{side for side in _SIDES if re.search(side, header.key)} for header in (planned, actual)]
    if all(sides) and sides[0].isdisjoint(sides[1]):
        return False
    return bool(re.fullmatch(PLANNED_TIME, planned.key) or re.fullmatch(ACTUAL_TIME, actual.key))
