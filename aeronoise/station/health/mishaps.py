"""What the station has mended by itself, or is wary of, in the words of `status`."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from aeronoise.station.state import StationState
from noisecore.language import msg

SHOWN_FOR = timedelta(hours=24)


def recent_mishaps(station: StationState, now: datetime, local: Callable[[datetime], str]) -> Iterator[str]:
    if not station.running:
        return
    recent = {part: local(time) for part, time in station.restarts.items() if abs(now - time) < SHOWN_FOR}
    if "broker" in recent:
        yield msg(
            "the embedded broker stopped working, and was started again at {time}. Collectors resend; "
            "a plain publisher's last messages may be lost. One cause is a topic that starts with a "
            "non-Latin letter.",
            time=recent["broker"],
        )
    if "writer" in recent:
        yield msg(
            "writing to the archive stalled, and was started again at {time}. Nothing is lost; check the "
            "archive's disk or storage service.",
            time=recent["writer"],
        )
    if station.clock and station.clock.ahead_s:
        yield msg(
            "the station's clock has jumped {hours} h ahead, and no point's clock agrees yet. Until one "
            "does, no month is closed and nothing expires by it; check the date on this computer.",
            hours=f"{station.clock.ahead_s / 3600:.1f}",
        )
