"""Filling the site's templates, with the dashboard's maps, charts and filters."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from aeronoise.public.content import words
from aeronoise.public.serving.work import Content
from aeronoise.public.site import PAGE_S, site_of
from aeronoise.web.display.map import Place, base_map
from aeronoise.web.display.words import term
from aeronoise.web.language import LANGUAGE_COOKIE, language_of
from aeronoise.web.pages.render import A_YEAR_S, TEMPLATES, with_markup
from noisecore.language import languages, msg
from processing.prediction.maps.mapping import ZoneMap
from reports.parts.letter import simulation_warning
from reports.replies.wording import distance
from reports.wording import Wording

_SHARED = ("maps.html", "parts.html", "replay_player.html")


def _shared(name: str) -> str | None:
    assert TEMPLATES.loader
    return TEMPLATES.loader.get_source(TEMPLATES, name)[0] if name in _SHARED else None


_OWN = jinja2.FileSystemLoader(Path(__file__).parent.parent / "templates")
_PAGES = TEMPLATES.overlay(loader=jinja2.ChoiceLoader([_OWN, jinja2.FunctionLoader(_shared)]), cache_size=50)


def compile_templates() -> None:
    """Ahead of the first readers."""
    for name in (*_OWN.list_templates(), *_SHARED):
        _PAGES.get_template(name)


def not_found() -> HTTPException:
    return HTTPException(404, msg("There is no such page."))


def wording_of(request: Request) -> Wording:
    settings = site_of(request).settings
    return Wording.of(settings, language_of(request, settings.web))


def drawing(
    request: Request, day: date, zones: ZoneMap | None = None, also: tuple[Place, ...] = ()
) -> dict[str, Any]:
    """A background's faults name the office's files, and are for the dashboard to show."""
    return base_map(site_of(request).map_settings, wording_of(request), day, zones, also) | {"problems": []}


def filled(request: Request, template: str, query: Mapping[str, Any], **context: Any) -> str:
    """Only the request's path, its language and `query` enter a page, so readers can share it."""
    settings, t = site_of(request).settings, wording_of(request)
    return _PAGES.get_template(template).render(
        settings=settings,
        path=request.scope["path"],
        query=query,
        names={point.id: point.name_in(t.lang) or "" for point in settings.points},
        warning=simulation_warning(settings, t),
        t=t,
        _=partial(with_markup, t),
        term=partial(term, t),
        distance=partial(distance, t),
        words=words,
        **context,
    )


def _remembering(request: Request, response: Response) -> Response:
    if (lang := request.query_params.get("lang")) in languages():
        response.set_cookie(LANGUAGE_COOKIE, str(lang), max_age=A_YEAR_S, samesite="lax")
    return response


def private_page(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    """For one reader, and kept nowhere."""
    page = filled(request, template, {}, **context)
    return _remembering(request, HTMLResponse(page, status, {"x-robots-tag": "noindex"}))


async def shared_page(
    request: Request,
    template: str,
    context: Callable[[], dict[str, Any]],
    version: object = None,
    life_s: float = PAGE_S,
    **query: Any,
) -> Response:
    """`context` is called only when the page is not at hand for this `version` and `query`."""
    key = request.scope["path"], wording_of(request).lang, version, *query.items()

    def make() -> Content:
        return Content(filled(request, template, query, **context()).encode(), "text/html")

    content = await site_of(request).kept(request, key, make, life_s=life_s)
    return _remembering(request, content.response(request))
