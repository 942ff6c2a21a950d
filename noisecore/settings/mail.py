"""The mail server, and who gets bulletins and alerts."""

import ipaddress
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.base import Name, RelativePath, Section

PASSWORD_VARIABLE = "AERONOISE_MAIL_PASSWORD"
MOST_RECIPIENTS = 200
_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}


def mail_address(text: str) -> str:
    """One bare address, in its usual spelling. Raises ValueError, never quoting what may be a resident's."""
    import email_validator

    # The library's own way to allow an office's inner domains.
    for domain in {"local", "localhost", "test"} & set(email_validator.SPECIAL_USE_DOMAIN_NAMES):
        email_validator.SPECIAL_USE_DOMAIN_NAMES.remove(domain)
    wrong = ValueError(msg('should be one e-mail address, like "noise@example.org"'))
    try:
        address = email_validator.validate_email(
            text.strip(), check_deliverability=False, globally_deliverable=False
        )
    except ValueError:
        raise wrong from None
    # Mail programs decode "=?", and old servers route by "%" and "!", so either could name somebody else.
    if any(sign in address.local_part for sign in ("=?", "%", "!")):
        raise wrong
    return address.normalized


MailAddress = Annotated[str, AfterValidator(mail_address)]


class Mail(Section):
    """Without a host, nothing is sent."""

    host: Name | None = None
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    ca_file: RelativePath | None = None
    username: Name | None = None
    password_file: RelativePath | None = None
    sender: MailAddress | None = None
    sender_name: Name | None = None
    reply_to: MailAddress | None = None
    bulletins_to: tuple[MailAddress, ...] = Field(default=(), max_length=MOST_RECIPIENTS)
    alerts_to: tuple[MailAddress, ...] = Field(default=(), max_length=MOST_RECIPIENTS)
    max_size_mb: float = Field(default=20, gt=0, le=200)
    timeout_s: float = Field(default=30, gt=0, le=600)

    @field_validator("host")
    @classmethod
    def _bare_host(cls, value: str) -> str:
        try:
            return str(ipaddress.ip_address(value))
        except ValueError:
            pass
        try:
            if all(sign.isalnum() or sign in "-._" for sign in value):
                return value.encode("idna").decode()
        except ValueError:
            pass
        raise ValueError(msg('should be a name like "smtp.example.org", with no port, user or password'))

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if not self.host:
            if self.bulletins_to or self.alerts_to:
                raise ValueError(msg("recipients need a host, the mail server to send through"))
            return self
        if not self.sender:
            raise ValueError(msg("host needs a sender, the address that letters come from"))
        if self.password_file and not self.username:
            raise ValueError(msg("password_file needs a username"))
        if self.security == "none" and (self.username or self.ca_file or not _is_this_machine(self.host)):
            raise ValueError(
                msg('security = "none" is only for a server on this machine, with no username or ca_file')
            )
        return self

    @property
    def address(self) -> tuple[str, int]:
        return self.host or "", self.port or _USUAL_PORTS[self.security]


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
