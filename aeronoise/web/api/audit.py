"""The audit trail."""

from typing import Annotated

import pandas as pd
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from aeronoise.office.audit import Kind
from aeronoise.office.audit.listing import listing
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.display.audit import in_words
from aeronoise.web.inputs.filters import Dates
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.language import ENGLISH

router = APIRouter(prefix=PREFIX, tags=["audit"])


class AuditFilter(Dates):
    user: str | None = None
    kind: Kind | None = None
    action: str | None = Field(default=None, description="An action, or its beginning")
    subject: str | None = Field(default=None, description="A number or an id, or a part of one")

    def entries(self, dashboard: DashboardState) -> pd.DataFrame:
        archive, timezone = dashboard.results.archive, dashboard.settings.airport.timezone
        return listing(
            archive, timezone, self.first, self.last, self.user, self.kind, self.action, self.subject
        )


@router.get("/audit", response_model=Listing)
@needs(Role.ADMINISTRATOR)
def audit(request: Request, dashboard: TheOffice, wanted: Annotated[AuditFilter, Query()]) -> Response:
    """Who changed what, signed in, or read personal details."""
    entries = wanted.entries(dashboard)
    if wanted.format == "xlsx":
        entries = in_words(entries, wanted.lang or ENGLISH)
    return listed(request, "audit", [entries], wanted)
