"""Posting an alert. The address is a secret, so no error quotes it or chains an exception that might."""

import base64
import os
import ssl
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from noisecore.errors import AeronoiseError, ConfigError
from noisecore.language import msg
from noisecore.settings.alerts import WEBHOOK_VARIABLE, Alerts, check_webhook

TIMEOUT_S = 10
_ABOUT_THE_CONTENT = (400, 413, 422)


class RefusedError(AeronoiseError):
    """The receiver works, but will not take this alert."""


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST turns into a GET, whose success would pass for delivery."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def has_webhook(settings: Alerts) -> bool:
    return bool(os.environ.get(WEBHOOK_VARIABLE) or settings.webhook or settings.webhook_file)


def post(settings: Alerts, body: bytes) -> None:
    parts = urlsplit(_address(settings))
    headers = {"Content-Type": "application/json", "User-Agent": "aeronoise"}
    if parts.username is not None:
        login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
    url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    try:
        build_opener(_NoRedirects).open(Request(url, body, headers), timeout=TIMEOUT_S).close()
    except HTTPError as error:
        error.close()
        kind = RefusedError if error.code in _ABOUT_THE_CONTENT else AeronoiseError
        raise kind(msg("it answered with status {status}", status=error.code)) from None
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, ssl.SSLError):
            raise AeronoiseError(msg("its TLS failed ({cause})", cause=cause.reason)) from None
        reason = getattr(cause, "strerror", None) or type(cause).__name__
        raise AeronoiseError(msg("it cannot be reached ({cause})", cause=reason)) from None


def _address(settings: Alerts) -> str:
    where, url = f"${WEBHOOK_VARIABLE}", os.environ.get(WEBHOOK_VARIABLE, "").strip()
    if not url and settings.webhook:
        return settings.webhook.get_secret_value().strip()
    if not url and settings.webhook_file:
        where = "alerts.webhook_file"
        try:
            url = settings.webhook_file.read_text(encoding="utf-8-sig", errors="replace").strip()
        except OSError as error:
            raise ConfigError(msg("cannot read {file}: {error}", file=where, error=error.strerror)) from None
    try:
        check_webhook(url)
    except ValueError as error:
        raise ConfigError(f"{where} {error}") from None
    return url
