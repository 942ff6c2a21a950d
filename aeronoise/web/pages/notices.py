"""The notices to airlines."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.documents import watch
from aeronoise.office.documents.notices.corrections import line_of
from aeronoise.office.documents.notices.drafting import draft_notices
from aeronoise.office.documents.notices.handling import NoticeHandler, addresses, allowed
from aeronoise.office.documents.notices.listing import details, list_notices
from aeronoise.office.documents.notices.register import Notice, Register, State
from aeronoise.office.mail.listing import outcomes
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.notices import Dispute, NoticeFilter, Posted, handler
from aeronoise.web.inputs.forms import NewBulletin
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import ConfigError, UsageError
from noisecore.language import msg
from noisecore.periods import ONE_DAY, Month
from reports.notice.correction import figures, outcome

router = APIRouter(prefix="/notices")


class StepForm(Dispute, Posted):
    """One form serves every button."""

    # Whether some must be ticked. Ticks narrow a step either way.
    ticked: bool = False

    @property
    def chosen(self) -> list[int]:
        if self.ticked and not self.entries:
            raise UsageError(msg("tick the entries first"))
        return self.entries

    @property
    def reason(self) -> str:
        """A withdrawal is for good, so a stray click must not make one."""
        if not self.note:
            raise UsageError(msg("give the reason in the note"))
        return self.note


Sent = Annotated[StepForm, Form()]


def _register(
    request: Request, dashboard: DashboardState, wanted: NoticeFilter, remarks: list[str]
) -> Response:
    view, issued = dashboard.view(), Register(dashboard.results).months()
    # One month at a time, unless something is looked for.
    latest = issued[-1] if issued and not (wanted.airline or wanted.state) else None
    month = Month.parse(wanted.month) if wanted.month else latest
    rows = list_notices(dashboard.results, month, wanted.airline, wanted.state)
    months, today = view.results.derived.months(), view.results.calendar.date_of(view.as_of)
    concerns = watch.known(dashboard.settings)
    return render(
        request,
        "notices.html",
        wanted=wanted,
        page=page_of([rows[::-1]], wanted),
        month=month,
        issued=issued[::-1],
        months=months[::-1],
        ended=month or max((each for each in months if each.last < today), default=None),
        states=[*State, "all"],
        concerns=concerns,
        told=remarks,
    )


@router.get("")
@needs(Role.VIEWER)
def register(request: Request, dashboard: TheOffice, wanted: Annotated[NoticeFilter, Query()]) -> Response:
    return _register(request, dashboard, wanted, [])


@router.post("")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def draft(request: Request, dashboard: TheOffice, form: Annotated[NewBulletin, Form()]) -> Response:
    drafted = draft_notices(dashboard.results, Month.parse(form.month), remarks_lang=wording_of(request).lang)
    return _register(request, dashboard, NoticeFilter(month=form.month), drafted.of_month)


def _page(
    request: Request,
    dashboard: DashboardState,
    number: str,
    error: str | None = None,
    typed: StepForm | None = None,
) -> Response:
    found, t = details(dashboard.results, number), wording_of(request)
    return render(
        request,
        "notice.html",
        400 if error else 200,
        found=found,
        notice=found.notice,
        allowed=allowed(found.notice),
        recipients=addresses(dashboard.results, found.notice),
        changes={
            entry: outcome(line_of(change), t, bool(found.notice.corrects))
            for entry, change in found.changes.items()
        },
        figures=lambda entry: figures(entry, t),
        outcomes=outcomes,
        one_day=ONE_DAY,
        error=error,
        typed=typed or StepForm(),
    )


@router.get("/{number}")
@needs(Role.VIEWER)
def notice(request: Request, dashboard: TheOffice, number: str) -> Response:
    return _page(request, dashboard, number)


def _step(
    request: Request,
    dashboard: DashboardState,
    number: str,
    form: StepForm,
    do: Callable[[NoticeHandler], Notice],
) -> Response:
    try:
        done = do(handler(request, dashboard, form))
    except (UsageError, ConfigError) as refusal:
        return _page(request, dashboard, number, str(refusal), form)
    return RedirectResponse(f"/notices/{done.number}", 303)


@router.post("/{number}/approve")
@needs(Role.ACOUSTICIAN)
def approve(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(request, dashboard, number, form, lambda desk: desk.approve(number, form.note))


@router.post("/{number}/send")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def send(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(request, dashboard, number, form, lambda desk: desk.send(number, form.note)[0])


@router.post("/{number}/sent")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def sent(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(
        request, dashboard, number, form, lambda desk: desk.mark_sent(number, form.on, form.note, form.anyway)
    )


@router.post("/{number}/dispute")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def dispute(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(
        request, dashboard, number, form, lambda desk: desk.dispute(number, form.chosen, form.note, form.on)
    )


@router.post("/{number}/uphold")
@needs(Role.ACOUSTICIAN)
def uphold(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(request, dashboard, number, form, lambda desk: desk.uphold(number, form.chosen, form.note))


@router.post("/{number}/withdraw")
@needs(Role.ACOUSTICIAN)
def withdraw(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(
        request, dashboard, number, form, lambda desk: desk.withdraw(number, form.chosen, form.reason)
    )


@router.post("/{number}/discard")
@needs(Role.ACOUSTICIAN)
def discard(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(request, dashboard, number, form, lambda desk: desk.discard(number, form.note))


@router.post("/{number}/note")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def note(request: Request, dashboard: TheOffice, number: str, form: Sent) -> Response:
    return _step(request, dashboard, number, form, lambda desk: desk.note(number, form.note))
