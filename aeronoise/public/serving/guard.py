"""What every request must pass: its rate, its origin and its size."""

from collections.abc import Callable

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from aeronoise.public.serving.rates import Rates
from noisecore.language import msg

FORM_BYTES, ADDRESS_BYTES = 64 * 2**10, 2048

_POLICY = (
    "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; img-src 'self' data:"
)
_HEADERS = {
    "x-content-type-options": "nosniff",
    # The link to an answer is its only key.
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
}
_TOO_LONG = msg("That is more text than the site takes. Please go back and shorten it.")


class Guard:
    def __init__(
        self, app: ASGIApp, rates: Rates, tiles: list[str], refuse: Callable[[Request, Exception], Response]
    ) -> None:
        self._app, self._rates, self._refuse = app, rates, refuse
        self._headers = _HEADERS | {"content-security-policy": " ".join([_POLICY, *tiles])}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        taken = 0

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        async def receive_limited() -> Message:
            nonlocal taken
            message = await receive()
            taken += len(message.get("body", b""))
            if taken > FORM_BYTES:
                raise HTTPException(413, _TOO_LONG)
            return message

        request, app = Request(scope), self._app
        try:
            self._admit(request)
        except HTTPException as refusal:
            app = self._refuse(request, refusal)
        await app(scope, receive_limited, send_guarded)

    def _admit(self, request: Request) -> None:
        self._rates.spend(self._rates.requests, request)
        if len(request.scope["path"]) + len(request.scope["query_string"]) > ADDRESS_BYTES:
            raise HTTPException(414, _TOO_LONG)
        # Another site could otherwise have each of its visitors' browsers send a complaint.
        foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if foreign and request.method == "POST":
            raise HTTPException(403, msg("Please use the form on this site."))
