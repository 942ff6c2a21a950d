"""The noise at an address, the complaint form and the answer. Forms come by POST, so no log has them."""

import logging
import re
import secrets
from dataclasses import replace
from typing import Any

import pandas as pd
from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from aeronoise.office.addresses import address_list
from aeronoise.public.content import complaints, form
from aeronoise.public.content.embargo import public_until
from aeronoise.public.content.figures import last_public_date
from aeronoise.public.content.flights import Passing, flights_near
from aeronoise.public.content.form import Checked, Typed
from aeronoise.public.content.places import surroundings
from aeronoise.public.pages.levels import by_point
from aeronoise.public.pages.render import drawing, private_page, shared_page, wording_of
from aeronoise.public.site import site_of
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg
from processing.complaints.check import WINDOW
from processing.complaints.places import BESIDE_M, NEAR_M

log = logging.getLogger(__name__)
router = APIRouter()

_TICKET = re.compile(r"[\w-]{32}", re.A)
_MOST_FIELDS = 40


async def _typed(request: Request) -> Typed:
    async with request.form(max_files=0, max_fields=_MOST_FIELDS) as sent:
        return Typed.of(sent)


def _form(request: Request, typed: Typed, checked: Checked, refusal: str | None = None) -> dict[str, Any]:
    day = last_public_date(site_of(request).results)
    today = pd.Timestamp.now(wording_of(request).zone).date()
    shown = {"typed": typed, "checked": checked, "refusal": refusal, "drawing": drawing(request, day)}
    return shown | {"longest": form.LONGEST, "none_of_these": form.NONE_OF_THESE, "today": today}


@router.get("/my-address")
async def address_form(request: Request) -> Response:
    return await shared_page(request, "address.html", lambda: _form(request, Typed(), Checked()))


@router.post("/my-address")
async def address(request: Request) -> Response:
    site, typed = site_of(request), await _typed(request)
    site.rates.spend(site.rates.lookups, request)
    figures = await site.figures()

    def page() -> Response:
        checked = form.check_place(site.results, typed)
        if not checked.errors and not checked.place:
            checked.errors["address"] = (
                msg("We did not find this address. Check the street and the house, or mark it on the map.")
                if len(address_list(site.results.archive))
                else msg(
                    "We have no list of addresses yet. Mark the place on the map, or type its coordinates."
                )
            )
        if checked.errors or not checked.place:
            return private_page(request, "address.html", **_form(request, typed, checked))
        month = figures.latest
        day = month.last if month else last_public_date(site.results)
        around = surroundings(site.settings, figures.zones, day, checked.place)
        return private_page(
            request,
            "address_found.html",
            typed=typed,
            checked=checked,
            around=around,
            zones=figures.zones,
            month=month,
            periods=by_point(month).get(around.nearest[0]) if around.nearest else None,
            beside_m=BESIDE_M,
            near_m=NEAR_M,
            drawing=drawing(request, day, figures.zones, (checked.place,)),
        )

    return await site.lookups.run(page)


@router.get("/complain")
async def complaint_form(request: Request) -> Response:
    today = pd.Timestamp.now(wording_of(request).zone).date()
    blank = Typed(date=str(today))
    return await shared_page(request, "complain_where.html", lambda: _form(request, blank, Checked()), today)


@router.post("/complain")
async def complain(request: Request) -> Response:
    """Each step carries all that was typed, and the site keeps nothing until the complaint is sent."""
    site, typed, t = site_of(request), await _typed(request), wording_of(request)
    checked, refusal, status = Checked(), None, 200
    if not _TICKET.fullmatch(typed.ticket):
        typed = replace(typed, ticket=secrets.token_urlsafe(24))
    try:
        if typed.step != "back":
            site.rates.spend(site.rates.lookups, request)
            checked = await site.lookups.run(lambda: form.check_where_and_when(site.results, typed))
        if checked.at and not checked.errors and typed.step == "send":
            checked.errors |= form.check_person(typed)
            if not checked.errors:
                site.rates.spend(site.rates.complaints, request)
                link = await site.complaints.run(lambda: complaints.take(site.results, typed, checked, t))
                return RedirectResponse(f"/answer/{link}?lang={t.lang}", 303)
    except HTTPException as error:
        refusal, status = error.detail, error.status_code
    except UsageError as error:
        refusal, status = str(error), 429 if isinstance(error, complaints.DailyCapError) else 400
    except (AeronoiseError, OSError) as error:
        log.warning("the public site could not store a complaint: %s", error)
        refusal, status = (
            msg("We could not take the complaint just now. Please try again in a few minutes."),
            503,
        )
    status = 400 if checked.errors.keys() - {"house", "fold"} else status
    if not checked.at or checked.errors.keys() & {"address", "house", "date", "clock", "fold"}:
        template, more = "complain_where.html", {}
    else:
        template, more = "complain_who.html", await _second_step(request, checked)
    return await site.pages.run(
        lambda: private_page(request, template, status, **_form(request, typed, checked, refusal), **more)
    )


async def _second_step(request: Request, checked: Checked) -> dict[str, Any]:
    """A complaint never waits on the list of flights, which is None if it cannot be had."""
    site, at = site_of(request), pd.Timestamp(checked.at or 0).tz_convert("UTC")
    flights: list[Passing] | None = None
    try:
        flights = await site.replays.run(lambda: flights_near(site.results, at, checked.place))
    except (HTTPException, AeronoiseError):
        log.debug("no flights were offered")
    consent = form.consent_text(site.settings, wording_of(request))
    return {"flights": flights, "withheld": at + WINDOW >= public_until(site.settings), "consent": consent}


@router.get("/answer/{link}")
async def answer(request: Request, link: str) -> Response:
    site = site_of(request)
    site.rates.spend(site.rates.lookups, request)

    def page() -> Response:
        if not (found := complaints.answer_at(site.results, link)):
            raise HTTPException(
                404,
                msg("No complaint has this link. It may be mistyped, or the details may have been erased."),
            )
        origin = site.settings.public.url or str(request.base_url).rstrip("/")
        return private_page(request, "answer.html", answer=found, link=f"{origin}/answer/{link}")

    return await site.files.run(page)
