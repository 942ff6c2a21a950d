"""The dashboard."""

import ipaddress
import re
from enum import StrEnum
from typing import Self

from pydantic import Field, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.base import Language, Name, RelativePath, Section


class Role(StrEnum):
    VIEWER = "viewer"
    CLERK = "clerk"
    ACOUSTICIAN = "acoustician"
    ADMINISTRATOR = "administrator"


class User(Section):
    role: tuple[Role, ...] = Field(min_length=1)
    # The hash that `aeronoise password` prints.
    password: str = Field(repr=False)

    @field_validator("role", mode="before")
    @classmethod
    def _known(cls, given: object) -> object:
        roles = given if isinstance(given, list | tuple) else [given]
        if not roles or any(role not in list(Role) for role in roles):
            raise ValueError(msg("should be one of {roles}, or a list of them", roles=", ".join(Role)))
        return roles


class Web(Section):
    host: Name = "127.0.0.1"
    port: int = Field(default=8080, ge=0, le=65535)
    # Names by which browsers may call the dashboard, besides addresses and this machine's own name.
    hosts: tuple[Name, ...] = ()
    users: dict[Name, User] = Field(default_factory=dict, repr=False)
    certificate: RelativePath | None = None
    key: RelativePath | None = None
    language: Language | None = None
    max_upload_mb: float = Field(default=200, gt=0, le=10_000)

    @field_validator("hosts")
    @classmethod
    def _bare_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if not re.fullmatch(r"[\w.-]+", name):
                raise ValueError(
                    msg('should list bare names such as "noise.example.org", not "{name}"', name=name)
                )
        return tuple(name.encode("idna").decode().lower() for name in names)

    @field_validator("users", mode="before")
    @classmethod
    def _hashed(cls, given: object) -> object:
        """A hash alone gives every right, as it did before there were roles."""
        if not isinstance(given, dict):
            return given
        users = {
            name: user if isinstance(user, dict) else {"role": Role.ADMINISTRATOR, "password": user}
            for name, user in given.items()
        }
        for name, user in users.items():
            if not re.fullmatch(r"scrypt:[0-9a-f]{32}:[0-9a-f]{64}", str(user.get("password")).strip()):
                raise ValueError(
                    msg("{name} needs the hash that `aeronoise password` prints, not the password", name=name)
                )
        return users

    @model_validator(mode="after")
    def _whole_pair(self) -> Self:
        if (self.certificate is None) != (self.key is None):
            raise ValueError(msg("give both certificate and key, or neither"))
        return self

    @property
    def reachable_from_outside(self) -> bool:
        """Whether it listens beyond loopback, or stands behind a proxy that calls it by another name."""
        try:
            loopback = ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            loopback = self.host == "localhost"
        return bool(self.hosts) or not loopback
