"""Health, and what is happening now."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from aeronoise.station.health.status import status
from aeronoise.station.state import read_state
from aeronoise.web.access.roles import Role, needs, needs_no_login
from aeronoise.web.api.metrics import exposition
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.inputs.filters import PointFilter
from aeronoise.web.state.dashboard import TheOffice
from noisecore.errors import AeronoiseError

router = APIRouter(tags=["station"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
@needs_no_login
def healthz(dashboard: TheOffice) -> Response:
    """200 while the archive can be read and a running station has its broker, else 503. Needs no login."""
    try:
        dashboard.results.snapshot()
        station = read_state(dashboard.settings)
        fault = "broker" if station.running and not station.connected else None
    except (AeronoiseError, OSError):
        fault = "archive"
    return JSONResponse(
        {"status": "failing", "cause": fault} if fault else {"status": "ok"}, 503 if fault else 200
    )


@router.get("/metrics", response_class=Response)
@needs(Role.VIEWER)
def metrics(dashboard: TheOffice) -> Response:
    """The station's and the points' health in Prometheus's text format."""
    return Response(
        exposition(dashboard.health.get(dashboard.changes())), media_type=CONTENT_TYPE_PLAIN_0_0_4
    )


@router.get(f"{PREFIX}/status")
@needs(Role.VIEWER)
def station_status(dashboard: TheOffice) -> dict[str, Any]:
    """What `aeronoise status` shows."""
    return status(dashboard.results).as_json()


@router.get(f"{PREFIX}/latest", response_model=Listing)
@needs(Role.VIEWER)
def latest(request: Request, dashboard: TheOffice, wanted: Annotated[PointFilter, Query()]) -> Response:
    """Each point's last 30 events as they were sent, newest first. Waits for no processing."""
    rows = dashboard.latest.look().events.drop(columns=["origin", "import_id"])
    return listed(
        request, "latest", [rows[rows["point"].isin(wanted.point)] if wanted.point else rows], wanted
    )
