"""Filling a template in the reader's language."""

import re
from functools import lru_cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2
import pandas as pd
from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from markupsafe import Markup, escape

from aeronoise.web.access.roles import ROLE_NAMES, Role, may
from aeronoise.web.display.sound import history_figure
from aeronoise.web.display.tracks import flight_link
from aeronoise.web.display.words import HEADINGS, laeq_range, remarks, term
from aeronoise.web.language import LANGUAGE_COOKIE, language_name, language_of
from aeronoise.web.state.dashboard import state_of
from noisecore.language import Message, in_language, languages, msg_in, msg_plural, translated
from processing.doubts import Doubt
from reports.parts.letter import simulation_warning
from reports.parts.time_history import history_notes, threshold_note
from reports.parts.tracks import HEIGHT_COLOURS, approach_text
from reports.render.blocks import SYMBOL
from reports.wording import Wording, capital, missing

A_YEAR_S = 365 * 86400


def wording_of(request: Request) -> Wording:
    settings = state_of(request).settings
    return Wording.of(settings, language_of(request, settings.web))


def url(path: str, **parameters: Any) -> str:
    """A link with the parameters that have a value. `first` and `last` stand for `from` and `to`."""
    pairs = [
        ({"first": "from", "last": "to"}.get(name, name), _in_a_link(item))
        for name, value in parameters.items()
        for item in (value if isinstance(value, list) else [value])
        if not missing(item) and item != ""
    ]
    return f"{path}?{'&'.join(map(_encoded, pairs))}" if pairs else path


@lru_cache(4096)
def _encoded(pair: tuple[str, str]) -> str:
    """A page has a thousand links, made of a few dates and points."""
    return urlencode([pair])


def _in_a_link(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return value.isoformat() if value.tzinfo else value.date().isoformat()
    return str(value)


def with_symbols(text: str) -> Markup:
    """Escaped, with L_Aeq and its kin set with subscripts."""
    return Markup(re.sub(SYMBOL, r"L<sub>\1</sub>", str(escape(text))))


def with_markup(t: Wording, template: str, /, **values: Any) -> Markup:
    """As `t`, for a text with symbols or with HTML among its values. All else is escaped."""
    return with_symbols(t(template)).format(
        **{name: t(value) if isinstance(value, Message) else value for name, value in values.items()}
    )


TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent.parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals.update(
    url=url,
    flight_link=flight_link,
    approach_text=approach_text,
    height_colours=HEIGHT_COLOURS,
    Doubt=Doubt,
    Role=Role,
    languages=languages,
    language_name=language_name,
    history_notes=history_notes,
    threshold_note=threshold_note,
    msg_in=msg_in,
    msg_plural=msg_plural,
)
TEMPLATES.tests["marked"] = lambda bits, doubt: bool(bits & doubt.value)
TEMPLATES.tests["missing"] = missing
TEMPLATES.filters.update(
    rows=lambda table: table.to_dict("records"),
    symbols=with_symbols,
    capital=capital,
    bold=Markup("<b>{}</b>").format,
    in_language=in_language,
    translated=translated,
)


def render(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    dashboard, t = state_of(request), wording_of(request)
    page = TEMPLATES.get_template(template).render(
        request=request,
        settings=dashboard.settings,
        user=request.state.user,
        may=partial(may, request),
        role_names=lambda roles: ", ".join(t(name) for role, name in ROLE_NAMES.items() if role in roles),
        names={point.id: point.name_in(t.lang) or "" for point in dashboard.settings.points},
        warning=simulation_warning(dashboard.settings, t),
        t=t,
        _=partial(with_markup, t),
        heading=lambda name: with_symbols(t(HEADINGS[name])),
        term=partial(term, t),
        remarks=partial(remarks, t),
        laeq_range=partial(laeq_range, t),
        history_figure=partial(history_figure, t),
        **context,
    )
    response = HTMLResponse(page, status)
    if request.query_params.get("lang") in languages():
        response.set_cookie(LANGUAGE_COOKIE, t.lang, max_age=A_YEAR_S, samesite="lax")
    return response
