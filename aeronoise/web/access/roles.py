"""How a route declares who may use it. A route that declares nothing is refused to everybody.

    @router.get("/notices")
    @needs(Role.VIEWER)                        # anybody who is logged in
    @router.post("/notices/{number}/approve")
    @needs(Role.ACOUSTICIAN)                   # an administrator may do everything
    @router.get("/complaints/{number}")
    @needs(Role.CLERK, personal=True)          # the answer may hold a resident's details
    @router.post("/complaints/check")
    @needs(Role.CLERK, Role.ACOUSTICIAN, changes=False)    # either role; a POST that may store nothing

Unless the route's code has called `audit.record` itself, the audit trail gets each answer of a `personal`
route, each successful POST, and any other request that changed the archive. A template hides a control with
`{% if may("clerk") %}`; code asks `may(request, Role.CLERK)` or `require(request, Role.CLERK)`. The user's
name is `request.state.user`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request

from noisecore.language import joined, msg, msg_in
from noisecore.settings.web import Role

__all__ = ["ROLE_NAMES", "Access", "Role", "access_of", "may", "needs", "needs_no_login", "require"]

Endpoint = TypeVar("Endpoint")

ROLE_NAMES = {
    Role.VIEWER: msg_in("role", "viewer"),
    Role.CLERK: msg_in("role", "clerk"),
    Role.ACOUSTICIAN: msg_in("role", "acoustician"),
    Role.ADMINISTRATOR: msg_in("role", "administrator"),
}


@dataclass(frozen=True)
class Access:
    # Any one of these will do. With none, no login is needed.
    roles: tuple[Role, ...]
    personal: bool = False
    changes: bool = True


def needs(
    role: Role, *others: Role, personal: bool = False, changes: bool = True
) -> Callable[[Endpoint], Endpoint]:
    def declare(endpoint: Endpoint) -> Endpoint:
        vars(endpoint)["access"] = Access((role, *others), personal, changes)
        return endpoint

    return declare


def needs_no_login(endpoint: Endpoint) -> Endpoint:
    vars(endpoint)["access"] = Access((), changes=False)
    return endpoint


def access_of(endpoint: object) -> Access | None:
    return getattr(endpoint, "access", None)


def may(request: Request, *roles: Role | str) -> bool:
    """Whether the user has one of these roles. Each role includes the viewer's."""
    held: frozenset[Role] = request.state.roles
    return bool(held) and (Role.ADMINISTRATOR in held or any(Role(r) in {*held, Role.VIEWER} for r in roles))


def require(request: Request, *roles: Role) -> None:
    if not may(request, *roles):
        names = joined(", ", (ROLE_NAMES[role] for role in dict.fromkeys((*roles, Role.ADMINISTRATOR))))
        raise HTTPException(403, msg("your role does not allow this; it is for: {roles}", roles=names))
