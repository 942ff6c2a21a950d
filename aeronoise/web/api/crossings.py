"""Gates, corridors and night restrictions."""

from typing import Annotated, Literal

import pandas as pd
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from aeronoise.results.crossings import crossing_parts, narrowed
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.inputs.filters import Dates
from aeronoise.web.state.dashboard import TheOffice
from noisecore.archive.files import to_frame

router = APIRouter(prefix=PREFIX, tags=["results"])


class CrossingFilter(Dates):
    gate: list[str] = Field(default=[], description="Only this gate, corridor or night rule; may be repeated")
    flight: str | None = Field(default=None, description="Flight number, in its IATA or ICAO form")
    airline: str | None = Field(default=None, description="ICAO code of the airline")
    status: Literal["kept", "too_low", "too_high", "missed", "forbidden", "unknown"] | None = None


@router.get("/crossings", response_model=Listing)
@needs(Role.VIEWER)
def crossings(request: Request, dashboard: TheOffice, wanted: Annotated[CrossingFilter, Query()]) -> Response:
    """How each flight kept to each gate, corridor and night restriction."""

    def chosen(rows: pd.DataFrame) -> pd.DataFrame:
        rows = narrowed(rows, wanted.flight, wanted.airline, wanted.status)
        if wanted.format != "xlsx":
            return rows
        # A workbook words the codes itself, in its own language.
        return rows.drop(columns="reason").rename(
            columns={"status": "rule_status", "reason_code": "rule_reason"}
        )

    parts = crossing_parts(dashboard.final, wanted.first, wanted.last, wanted.gate)
    return listed(request, "crossings", (chosen(to_frame(part)) for part in parts), wanted)
