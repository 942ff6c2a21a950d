"""A real mail server on loopback.

with MailServer(tmp_path) as server:
    ...  # add `server.toml()` to a configuration, or use `server.settings()` as `Settings.mail`
    server.refuse["nobody@example.org"] = "550 5.1.1 no such user"
    with server.down(): ...
    assert server.received[0].message["Subject"] == ...
"""

import email
import email.policy
import json
import logging
import socket
import ssl
import time
import warnings
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from noisecore.settings.mail import Mail

USERNAME, PASSWORD, SENDER = "office", "пароль-7Hq2", "noise@airport.example.org"

# The server's log quotes each address, and would be taken for the product's.
logging.getLogger("mail.log").setLevel(logging.ERROR)


@dataclass
class Received:
    sender: str
    recipients: list[str]
    raw: bytes
    encrypted: bool

    @property
    def message(self):
        return email.message_from_string(self.raw.decode(), policy=email.policy.default)

    @property
    def text(self):
        return self.message.get_body(("plain",)).get_content().replace("\r\n", "\n")

    @property
    def attachments(self):
        return {
            part.get_filename(): part.get_payload(decode=True) for part in self.message.iter_attachments()
        }


@cache
def _certificates(name):
    authority = trustme.CA()
    return authority, authority.issue_cert(name)


class MailServer:
    """`security` is "starttls", "tls" or "none". Other options go to aiosmtpd's SMTP."""

    def __init__(self, folder, security="starttls", certified="127.0.0.1", **options):
        self.security, self._options = security, options
        self.received = []
        # The answer to RCPT for an address.
        self.refuse = {}
        # Called with each letter once it is in `received`; text that it returns is the answer to DATA.
        self.on_letter = None
        authority, certificate = _certificates(certified)
        self._context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        certificate.configure_cert(self._context)
        self.ca_file, self.password_file = folder / "mail-ca.pem", folder / "mail-password"
        authority.cert_pem.write_to_path(self.ca_file)
        self.password_file.write_text(PASSWORD + "\n", encoding="utf-8")
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def keys(self, **more):
        keys = {"host": "127.0.0.1", "port": self.port, "security": self.security, "sender": SENDER}
        if self.security != "none":
            keys |= {"ca_file": str(self.ca_file), "username": USERNAME}
            keys |= {"password_file": str(self.password_file)}
        return {key: value for key, value in (keys | more).items() if value is not None}

    def settings(self, **more):
        return Mail(**self.keys(**more))

    def toml(self, **more):
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in self.keys(**more).items())
        return "\n[mail]\n" + "".join(lines)

    def wait_for(self, count, timeout_s=30):
        deadline = time.monotonic() + timeout_s
        while len(self.received) < count:
            assert time.monotonic() < deadline, f"{len(self.received)} of {count} letters came"
            time.sleep(0.02)
        return self.received

    @contextmanager
    def down(self):
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def __enter__(self):
        options = {
            "starttls": {"tls_context": self._context, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": self._context, "auth_require_tls": False},
            "none": {},
        }[self.security] | self._options
        self._controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="mail.test", authenticator=_login, **options
        )
        with warnings.catch_warnings(action="ignore"):
            self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refuse:
            return self.refuse[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        letter = Received(envelope.mail_from, envelope.rcpt_tos, envelope.original_content, encrypted)
        self.received.append(letter)
        answer = self.on_letter(letter) if self.on_letter else None
        if answer == "hang up":
            server.transport.abort()
        elif answer:
            self.received.remove(letter)
        return answer or "250 OK"


def _login(server, session, envelope, mechanism, given):
    right = (given.login, given.password) == (USERNAME.encode(), PASSWORD.encode())
    return AuthResult(success=right, handled=False, auth_data=given)
