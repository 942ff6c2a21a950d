"""What every request must pass: its host name, its origin, its login and its size."""

import base64
import ipaddress
import socket
from urllib.parse import urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from aeronoise.office.audit import Actor, Via
from aeronoise.web.access.gate import target_of
from aeronoise.web.access.logins import Logins, TooManyAttemptsError
from aeronoise.web.access.tokens import TOKEN_PREFIX
from aeronoise.web.language import language_of
from noisecore.language import ENGLISH, msg, translated
from noisecore.settings.map import Map
from noisecore.settings.web import Role, Web

SESSION_COOKIE = "aeronoise_session"
FORM_BYTES = 2**20

_FOR_SCRIPTS = ("/api/", "/metrics", "/live")
_UPLOADS = ("/upload", "/api/v1/imports")
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


class Guard:
    def __init__(self, app: ASGIApp, web: Web, logins: Logins, pictures: Map) -> None:
        self._headers = dict(_HEADERS)
        if pictures.tiles or pictures.mbtiles:
            # Leaflet cancels a tile by pointing it at an empty picture in a data: address.
            sources = " ".join(["'self'", "data:", *pictures.tile_origins])
            self._headers["content-security-policy"] += f"; img-src {sources}"
        self._app, self._web, self._logins = app, web, logins
        self._names = {"localhost", web.host.lower(), socket.gethostname().lower(), *web.hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if scope["path"].startswith("/static/"):
                    headers["cache-control"] = "no-cache"
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        _known_as(request, None, frozenset())
        refusal = self._wrong_host(request) or self._cross_site(request) or await self._no_login(request)
        await (refusal or self._app)(scope, self._limited(request, receive), send_guarded)

    def _wrong_host(self, request: Request) -> Response | None:
        """Another site can point its own name at this machine, and its scripts would then count as ours."""
        name = _hostname("//" + request.headers.get("host", ""))
        if name in self._names or _is_address(name) or request.scope["path"] == "/healthz":
            return None
        return self._refuse(
            request,
            400,
            msg('the dashboard does not answer to "{name}"; add that name to hosts under [web]', name=name),
        )

    def _cross_site(self, request: Request) -> Response | None:
        """A browser says where a request comes from, and no page can forge that. Scripts say nothing."""
        if request.method in ("GET", "HEAD"):
            return None
        headers = request.headers
        if (site := headers.get("sec-fetch-site")) is not None and site not in ("same-origin", "none"):
            own = False
        elif (source := headers.get("origin") or headers.get("referer")) is None:
            own = True
        else:
            own = source.partition("://")[2].partition("/")[0].lower() == headers["host"].lower()
            # A proxy may rewrite Host, but not what the browser vouches for.
            own |= site == "same-origin" and _hostname(source) in self._web.hosts
        if own:
            return None
        return self._refuse(request, 403, msg("a page of another site may not change anything here"))

    async def _no_login(self, request: Request) -> Response | None:
        """Find out who asks. Without users, anybody may do everything, but a token keeps to its role."""
        path, authorization = request.scope["path"], request.headers.get("authorization", "")
        target = request.state.target = target_of(request.scope)
        is_open = bool(target and target.access and not target.access.roles)
        scheme, _, secret = authorization.partition(" ")
        if scheme.lower() == "bearer" and secret.strip().startswith(TOKEN_PREFIX) and not is_open:
            if await run_in_threadpool(self._accepts_token, request, secret.strip()):
                return None
            refusal = self._refuse(request, 401, msg("the token is unknown, revoked or expired"))
            refusal.headers["www-authenticate"] = 'Bearer realm="aeronoise", error="invalid_token"'
            return refusal
        if not self._logins.required:
            _known_as(request, None, frozenset({Role.ADMINISTRATOR}))
            return None
        if user := self._logins.user_of(request.cookies.get(SESSION_COOKIE, "")):
            _known_as(request, user, self._logins.roles[user])
        if user or is_open:
            return None
        if credentials := _basic(authorization):
            try:
                if await run_in_threadpool(self._accepts_password, request, *credentials):
                    return None
            except TooManyAttemptsError:
                return self._refuse(request, 429, msg("too many wrong passwords; wait a minute"))
        if credentials or path.startswith(_FOR_SCRIPTS) or request.method != "GET":
            refusal = self._refuse(request, 401, msg("log in, or send a name and password by HTTP Basic"))
            if request.headers.get("sec-fetch-mode") is None:
                refusal.headers["www-authenticate"] = 'Basic realm="aeronoise", charset="UTF-8"'
            return refusal
        wanted = f"{request.url.path}?{request.url.query}".rstrip("?")
        return RedirectResponse(f"/login?{urlencode({'next': wanted})}", 303)

    def _accepts_token(self, request: Request, secret: str) -> bool:
        token = self._logins.tokens.find(secret)
        if token is None or token.expired:
            who = Actor(token.user if token else "", Via.TOKEN, address_of(request))
            self._logins.attempts.note_failure(who, "login.fail")
            return False
        _known_as(request, token.user, token.roles, Via.TOKEN)
        self._logins.attempts.note_script(request.state.actor)
        return True

    def _accepts_password(self, request: Request, user: str, password: str) -> bool:
        if not self._logins.accepts(user, password, address_of(request)):
            return False
        _known_as(request, user, self._logins.roles[user])
        self._logins.attempts.note_script(request.state.actor)
        return True

    def _limited(self, request: Request, receive: Receive) -> Receive:
        upload = request.scope["path"] in _UPLOADS
        most = self._web.max_upload_mb * 2**20 if upload else FORM_BYTES
        declared, taken = request.headers.get("content-length", ""), 0
        refusal = (
            msg("the request is over {size} MiB; use `aeronoise import`, or raise max_upload_mb under [web]")
            if upload
            else msg("the request is over {size} MiB")
        )
        too_large = HTTPException(413, refusal.filled(size=f"{most / 2**20:g}"))

        async def receive_limited() -> Message:
            nonlocal taken
            if declared.isdecimal() and int(declared) > most:
                raise too_large
            message = await receive()
            taken += len(message.get("body", b""))
            if taken > most:
                raise too_large
            return message

        return receive_limited

    def _refuse(self, request: Request, status: int, message: str) -> Response:
        """Not as a page, which would tell a stranger whose dashboard this is."""
        lang = ENGLISH if request.scope["path"].startswith(_FOR_SCRIPTS) else language_of(request, self._web)
        return JSONResponse({"error": translated(message, lang)}, status)


def _known_as(request: Request, user: str | None, roles: frozenset[Role], via: Via = Via.WEB) -> None:
    request.state.user, request.state.roles = user, roles
    request.state.actor = Actor(user or "", via, address_of(request))


def _hostname(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _basic(header: str) -> tuple[str, str] | None:
    scheme, _, encoded = header.partition(" ")
    try:
        user, _, password = base64.b64decode(encoded).decode().partition(":")
    except ValueError:
        return None
    return (user, password) if scheme.lower() == "basic" else None
