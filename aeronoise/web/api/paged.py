"""A table as a page of JSON, or whole as a file."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from fastapi import Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from aeronoise.results.export import json_rows
from aeronoise.results.listings import published
from aeronoise.web.display.downloads import csv_response, xlsx_response
from aeronoise.web.inputs.filters import Dates, Paging
from aeronoise.web.lookup.queries import Page, page_of
from aeronoise.web.state.dashboard import state_of

PREFIX = "/api/v1"


class Listing(BaseModel):
    items: list[dict[str, Any]]
    total: int = Field(description="Rows on all pages")
    limit: int
    offset: int
    next: str | None = Field(description="The path of the next page")


def listed(request: Request, name: str, parts: Iterable[pd.DataFrame], paging: Paging) -> Response:
    if paging.format == "json":
        return page_response(request, page_of(parts, paging))
    settings, parts = state_of(request).settings, map(published, parts)
    dates = [str(day) for day in (paging.first, paging.last) if day] if isinstance(paging, Dates) else []
    stem = "_".join([settings.airport.icao, name, *dict.fromkeys(dates)])
    if paging.format == "csv":
        return csv_response(stem, parts, settings.airport.timezone)
    return xlsx_response(stem, parts, settings, paging.lang or "en")


def page_response(request: Request, page: Page) -> Response:
    following = request.url.include_query_params(offset=page.next_offset)
    return JSONResponse(
        {
            "items": json_rows(published(page.rows), state_of(request).settings.airport.timezone),
            "total": page.total,
            "limit": page.limit,
            "offset": page.offset,
            "next": None if page.next_offset is None else f"{following.path}?{following.query}",
        }
    )
