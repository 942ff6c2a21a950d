"""Holding each route to its declaration: the role before it runs, and the audit trail before it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import fastapi.routing
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from aeronoise.office import audit
from aeronoise.web.access.attempts import Attempts
from aeronoise.web.access.roles import Access, access_of, require
from noisecore.archive import Archive
from noisecore.errors import ArchiveError
from noisecore.language import msg

# Older versions of FastAPI hold the routes of included routers in one flat list.
each_route: Callable[[Any], Any] = getattr(fastapi.routing, "iter_route_contexts", iter)


@dataclass(frozen=True)
class Target:
    # Such as "GET /complaints/{number}", which holds nothing that was typed.
    name: str
    access: Access | None
    parameters: dict[str, Any]


def target_of(scope: Scope) -> Target | None:
    """The route that will answer, if any."""
    for route in each_route(scope["app"].routes):
        match, found = route.matches(scope)
        if match == Match.FULL:
            name = f"{scope['method']} {route.path}"
            return Target(name, access_of(found.get("endpoint")), found.get("path_params", {}))
    return None


class Gate:
    """It stands inside the guard, which has said who asks and for what. A refused body is never read."""

    def __init__(
        self,
        app: ASGIApp,
        archive: Archive,
        attempts: Attempts,
        on_error: Callable[[Request, Exception], Response],
    ) -> None:
        self._app, self._archive, self._attempts, self._on_error = app, archive, attempts, on_error

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or (target := scope["state"]["target"]) is None:
            return await self._app(scope, receive, send)
        request, withheld = Request(scope), False
        asking: audit.Actor = request.state.actor

        async def send_recorded(message: Message) -> None:
            nonlocal withheld
            if message["type"] == "http.response.start" and (due := self._due(request, message["status"])):
                try:
                    await run_in_threadpool(self._record, target, message["status"], due)
                except ArchiveError as error:
                    withheld = True
                    await self._on_error(request, error)(scope, receive, send)
            if not withheld:
                await send(message)

        with audit.acting(asking.name, asking.via, asking.address) as request.state.actor:
            try:
                _admit(request, target.access)
            except HTTPException as refusal:
                return await self._on_error(request, refusal)(scope, receive, send_recorded)
            await self._app(scope, receive, send_recorded)

    def _due(self, request: Request, status: int) -> list[audit.Kind]:
        """The entries that the answer calls for, and that the route's own code has not made."""
        who, access = request.state.actor, request.state.target.access
        posted = access and access.changes and request.method not in ("GET", "HEAD") and status < 400
        due = {
            audit.Kind.ACCESS: status == 403,
            audit.Kind.CHANGE: posted or who.changed_unrecorded(self._archive.store.location),
            # A form that is refused comes back on its page, with all that the page shows.
            audit.Kind.READING: access
            and access.personal
            and (status < 300 or (status in (400, 409, 422) and not getattr(request.state, "failed", False))),
        }
        return [kind for kind, called_for in due.items() if called_for and kind not in who.recorded]

    def _record(self, target: Target, status: int, due: list[audit.Kind]) -> None:
        # Until a route has accepted them, the parts of a path are whatever somebody typed.
        subject = " ".join(map(str, target.parameters.values())) if status < 400 else ""
        for kind in due:
            if kind == audit.Kind.ACCESS:
                self._attempts.note_failure(audit.actor(), "access.refuse", target.name)
            else:
                action = "details.read" if kind == audit.Kind.READING else "archive.change"
                audit.record(self._archive, action, subject, detail=target.name, kind=kind)


def _admit(request: Request, access: Access | None) -> None:
    if access is None:
        raise HTTPException(403, msg("this route declares no role, so nobody may use it"))
    if access.roles:
        require(request, *access.roles)
