"""The site for residents."""

import ipaddress
import re

from pydantic import Field, field_validator

from noisecore.language import msg
from noisecore.settings.base import Name, Section
from noisecore.settings.documents import Phrase


class Public(Section):
    # Without a port there is no site.
    port: int | None = Field(default=None, ge=0, le=65535)
    host: Name = "127.0.0.1"
    # The address at which residents reach it, for the link to an answer.
    url: Name | None = None
    # Those whose X-Forwarded-For is believed.
    proxies: tuple[Name, ...] = ()
    delay_minutes: float = Field(default=60, ge=0, le=60 * 24 * 366)
    hidden_flights: tuple[Name, ...] = Field(default=(), repr=False)
    months: int = Field(default=24, ge=1, le=120)
    consent: Phrase = Phrase()
    # Whether readers' browsers may fetch [map] tiles, and so learn any key in that address.
    outside_tiles: bool = False
    requests_per_minute: int = Field(default=600, ge=1)
    lookups_per_minute: int = Field(default=40, ge=1)
    complaints_per_hour: int = Field(default=10, ge=1)
    complaints_per_day: int = Field(default=300, ge=0)

    @field_validator("url")
    @classmethod
    def _an_origin(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[\w.:\[\]-]+/?", url):
            raise ValueError(
                msg(
                    "should be an address with no path, such as {example}",
                    example="https://noise.example.org",
                )
            )
        return url and url.rstrip("/")

    @field_validator("proxies")
    @classmethod
    def _networks(cls, proxies: tuple[str, ...]) -> tuple[str, ...]:
        for proxy in proxies:
            try:
                ipaddress.ip_network(proxy)
            except ValueError:
                raise ValueError(
                    msg(
                        'should list addresses such as "127.0.0.1" or "10.0.0.0/24", not "{name}"', name=proxy
                    )
                ) from None
        return proxies

    @field_validator("hidden_flights")
    @classmethod
    def _name_something(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if not re.fullmatch(r"[\w *?-]*(?:[^\W_]|[*?])[\w *?-]*", name):
                raise ValueError(
                    msg(
                        '"{name}" should be one flight, registration or address, or a pattern with * and ?',
                        name=name,
                    )
                )
        return names
