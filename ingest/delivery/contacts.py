"""What the station knows of each point from its messages: last contact, last will, clock offset."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

MAX_POINTS = 10_000
# Two readings of a clock this far apart, with offsets this close, were not held up on the way.
MIN_SPACING_S, MAX_DISAGREEMENT_S = 20.0, 1.0
# A point's clock that is less than this behind bears out the station's date.
_SAME_HOUR_S = 3600


@dataclass(frozen=True)
class Contact:
    last_contact: datetime | None = None
    # None for a plain publisher, which leaves no last will.
    online: bool | None = None
    # Positive when the point's clock is ahead of the station's.
    clock_offset_s: float | None = None
    # The point says that its other records get receipts, and its time history none.
    history_waits: bool = False


class Contacts:
    """Times are seconds since 1970. One thread writes; any may take a copy of `points`."""

    def __init__(self, known: dict[str, Contact]) -> None:
        self.points = dict(known)
        self._senders: dict[str, object] = {}
        self._readings: dict[str, tuple[float, float]] = {}
        # When a point's clock last bore out the station's, and how often one has been far behind it.
        self.confirmed, self.denials = 0.0, 0

    def expect(self, point: str) -> None:
        """This station takes the point, though nothing shows that it is alive."""
        if len(self.points) < MAX_POINTS:
            self.points.setdefault(point, Contact())

    def not_after(self, now: datetime) -> None:
        """After the clock is set back, a contact in the future would hide a silence until then."""
        self.confirmed = min(self.confirmed, now.timestamp())
        for point, contact in self.points.items():
            if contact.last_contact and contact.last_contact > now + timedelta(seconds=5):
                self.points[point] = replace(contact, last_contact=now)

    def heard(self, point: str, arrived: float) -> None:
        if point not in self.points and len(self.points) >= MAX_POINTS:
            stalest = next(iter(self.points))
            for table in (self.points, self._senders, self._readings):
                table.pop(stalest, None)
        contact = self.points.get(point, Contact())
        self.points[point] = replace(contact, last_contact=datetime.fromtimestamp(arrived, UTC))

    def state(
        self, point: str, online: bool, sender: object, arrived: float, history_waits: bool = False
    ) -> None:
        # The will of a rebooted point's old connection comes after the new one has said hello.
        if not online and self._senders.get(point, sender) != sender:
            return
        if online:
            self.heard(point, arrived)
            self._senders[point] = sender
        if point in self.points:
            self.points[point] = replace(self.points[point], online=online, history_waits=history_waits)

    def clock(self, point: str, reading: float, arrived: float) -> None:
        """A delay on the way looks like a slow clock, but a backlog comes in a burst and never at its
        own pace. So a slow clock is believed only when two readings, well apart, agree."""
        if point not in self.points:
            return
        offset = reading - arrived
        if offset > -_SAME_HOUR_S:
            self.confirmed = arrived
        else:
            self.denials += 1
        then, earlier_offset = self._readings.setdefault(point, (arrived, offset))
        agree = abs(offset - earlier_offset) <= MAX_DISAGREEMENT_S
        spaced = abs(arrived - then) >= MIN_SPACING_S
        if spaced or not agree:
            self._readings[point] = (arrived, offset)
        if offset > -MAX_DISAGREEMENT_S or (agree and spaced):
            self.points[point] = replace(self.points[point], clock_offset_s=round(offset, 1) + 0.0)
