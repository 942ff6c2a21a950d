"""What can be sent to change something, the same from a page's form and as JSON."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from fastapi import Request
from pydantic import BeforeValidator, Field

from aeronoise.office import overrides
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.checking import Check, check_place
from aeronoise.office.user_input import parse_degrees, parse_heard, parse_moment
from aeronoise.results.queries import Results
from aeronoise.web.inputs.filters import Typed
from aeronoise.web.language import Language
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.records.complaints import PERSONAL

Degrees = Annotated[
    float | None,
    BeforeValidator(
        lambda given: parse_degrees(given, msg("a position")) if isinstance(given, str) else given
    ),
]
Minutes = Annotated[float, Field(gt=0, le=360, description="Minutes to look each way")]
Moment = Annotated[str, Field(description="ISO 8601; airport time unless it has an offset")]


class Signed(Typed):
    by: str | None = Field(default=None, max_length=200, description="Who does this; a login overrides it")

    def author(self, request: Request) -> str | None:
        user: str | None = request.state.user
        return user or self.by

    def signature(self, request: Request) -> str:
        if not (author := self.author(request)):
            raise UsageError(msg("by: say who decides"))
        return author


class Decision(Signed):
    point: str
    time: Moment
    action: Literal["reassign", "exclude", "undo"]
    reason: str
    flight: str | None = None
    source: Literal["aircraft", "runup", "other"] | None = None

    def apply(self, results: Results, request: Request) -> str | None:
        """Returns a warning, if any."""
        author, time = self.signature(request), parse_moment(self.time, results.calendar.timezone)
        return overrides.decide(
            results, self.point, time, self.action, self.reason, author, self.flight, self.source
        )


class Ruling(Signed):
    """A click on the review page. Without a reason, the choice itself is recorded as one."""

    point: str
    time: Moment
    action: Literal["reassign", "exclude"] = "reassign"
    reason: str | None = None
    flight: str | None = None
    source: Literal["aircraft", "runup", "other"] | None = None


class Outage(Signed):
    point: str
    start: Moment
    end: Moment
    reason: str = ""

    def apply(self, results: Results, request: Request) -> str:
        """Returns the id of the import that holds it."""
        start, end = (parse_moment(text, results.calendar.timezone) for text in (self.start, self.end))
        return overrides.declare_outage(results, self.point, start, end, self.reason, self.signature(request))


class Noise(Typed):
    at: Moment
    lat: Degrees = None
    lon: Degrees = None
    point: str | None = None
    address: str | None = None
    window: Minutes = 10

    def heard(self, results: Results) -> tuple[datetime, timedelta | None]:
        return parse_heard(self.at, results.calendar.timezone, timedelta(minutes=self.window))

    def check(self, results: Results) -> Check:
        moment, window = self.heard(results)
        return check_place(results, moment, self.lat, self.lon, self.point, window, self.address)


class NewComplaint(Noise, Signed):
    name: str | None = None
    contact: str | None = None
    subject: str | None = None
    channel: str | None = None
    reference: str | None = None
    text: str | None = None

    def register(self, results: Results, request: Request) -> tuple[str, Check]:
        desk, author = ComplaintHandler(results), self.author(request)
        fields: dict[str, Any] = self.model_dump(include=set(PERSONAL))
        moment, window = self.heard(results)
        number = desk.add(moment, author, **fields)
        return number, desk.check(number, window, author)


class NewPlace(Signed):
    address: str | None = Field(default=None, max_length=500)
    lat: Degrees = None
    lon: Degrees = None

    def apply(self, results: Results, request: Request, number: str) -> Check:
        return ComplaintHandler(results).place(number, self.address, self.lat, self.lon, self.author(request))


class Recheck(Signed):
    window: Minutes | None = None

    @property
    def reach(self) -> timedelta | None:
        return None if self.window is None else timedelta(minutes=self.window)


class ReplyRequest(Recheck):
    lang: Language


class NewStatus(Signed):
    status: Literal["new", "checked", "answered", "closed"]
    note: str | None = Field(default=None, max_length=20_000)


class Erasure(Signed):
    who: str = Field(description="A whole name, a telephone, an e-mail or a complaint's number")
    dry_run: bool = False


class NewBulletin(Typed):
    month: str = Field(description="YYYY-MM")
