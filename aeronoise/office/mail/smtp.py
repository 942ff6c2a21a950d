"""Talking to the mail server. A failure says whose it is, and whether waiting can mend it."""

import base64
import os
import re
import smtplib
import socket
import ssl
from contextlib import suppress

from aeronoise.office.mail.message import on_the_wire, one_line
from noisecore.encodings import marked_encoding
from noisecore.errors import AeronoiseError, system_reason
from noisecore.language import msg
from noisecore.settings.mail import PASSWORD_VARIABLE, Mail

_CLOSING, _LOGIN_NEEDED, _LOGGED_IN, _GO_ON, _SEND_IT = 421, 530, 235, 334, 354
# RFC 3463.
_STATUS = re.compile(r"[245]\.\d{1,3}\.\d{1,3}(?= |$)")


class ServerError(AeronoiseError):
    """No letter can go until the server or the settings are mended."""


class BrokenOffError(ServerError):
    """The server got the letter and gave no answer, so it may have taken it."""


class DeferredError(AeronoiseError):
    """This copy may be taken later."""


class RefusedError(AeronoiseError):
    """This copy will never be taken."""


class Connection:
    """Opened by the first letter, and again after one that broke it."""

    def __init__(self, mail: Mail) -> None:
        self._mail = mail
        self._smtp: smtplib.SMTP | None = None

    def send(self, recipient: str, message: bytes, personal: bool) -> None:
        """A server's words may quote the letter, so of a `personal` one only their codes are passed on."""
        try:
            self._hand_over(self._open(), on_the_wire(recipient), message, personal)
        except (OSError, UnicodeError) as error:
            self.close(politely=False)
            raise ServerError(self._explained(error)) from None
        except AeronoiseError as error:
            self.close(politely=not isinstance(error, BrokenOffError))
            raise

    def close(self, politely: bool = True) -> None:
        if smtp := self._smtp:
            self._smtp = None
            if politely:
                with suppress(OSError):
                    smtp.quit()
            smtp.close()

    def _open(self) -> smtplib.SMTP:
        if self._smtp:
            # Some servers take only so many letters in one connection.
            with suppress(OSError):
                if self._smtp.rset()[0] // 100 == 2:
                    return self._smtp
            self.close(politely=False)
        mail, (host, port) = self._mail, self._mail.address
        password = _password(mail) if mail.username else ""
        # Left to itself, smtplib asks the DNS for this machine's name, which can take long.
        own_name = re.sub(r"[^A-Za-z0-9.-]", "", socket.gethostname()) or "localhost"
        if mail.security == "tls":
            self._smtp = smtplib.SMTP_SSL(host, port, own_name, timeout=mail.timeout_s, context=_trust(mail))
        else:
            self._smtp = smtplib.SMTP(host, port, own_name, mail.timeout_s)
        smtp = self._smtp
        smtp.ehlo_or_helo_if_needed()
        if mail.security == "starttls":
            if not smtp.has_extn("starttls"):
                raise ServerError(msg("the mail server offers no STARTTLS, and nothing is sent without it"))
            smtp.starttls(context=_trust(mail))
            smtp.ehlo()
        if mail.username:
            _log_in(smtp, mail.username, password)
        return smtp

    def _hand_over(self, smtp: smtplib.SMTP, recipient: str, message: bytes, personal: bool) -> None:
        options = [f"SIZE={len(message)}"] if smtp.has_extn("size") else []
        if not message.isascii():
            if not smtp.has_extn("smtputf8"):
                raise RefusedError(msg("the mail server takes only Latin letters before an address's @"))
            options.append("SMTPUTF8")
        # As whole lines, since smtplib would parse the addresses again.
        smtp.command_encoding = "utf-8"
        sender = on_the_wire(self._mail.sender or "")
        code, words = smtp.docmd("MAIL", " ".join([f"FROM:<{sender}>", *options]))
        if code == 552:
            raise RefusedError(msg("the letter is too large for the mail server"))
        if code // 100 != 2:
            answer = _answer(code, words, personal)
            raise ServerError(msg("the mail server refused mail.sender ({answer})", answer=answer))
        _require(*smtp.docmd("RCPT", f"TO:<{recipient}>"), personal)
        try:
            code, words = smtp.data(message)
        except smtplib.SMTPDataError as error:
            code, words = max(error.smtp_code, _SEND_IT), b""
        except OSError:
            raise BrokenOffError(msg("the mail server did not confirm the letter")) from None
        _require(code, words, personal)

    def _explained(self, error: Exception) -> str:
        server = "{}:{}".format(*self._mail.address)
        if isinstance(error, ssl.SSLCertVerificationError):
            return msg(
                "the certificate of {server} is not trusted ({cause}), so check mail.host and mail.ca_file",
                server=server,
                cause=error.verify_message,
            )
        if isinstance(error, ssl.SSLError):
            return msg(
                "TLS with {server} failed ({cause}), so check mail.security and mail.port",
                server=server,
                cause=error.reason,
            )
        if isinstance(error, smtplib.SMTPResponseException):
            return msg("the mail server is not taking letters ({answer})", answer=error.smtp_code)
        if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            return msg("{server} did not answer in time, so check mail.security and mail.port", server=server)
        if isinstance(error, smtplib.SMTPException) or not isinstance(error, OSError):
            return msg("{server} broke off the connection", server=server)
        return msg("cannot reach {server}: {reason}", server=server, reason=system_reason(error))


def _require(code: int, words: bytes, personal: bool) -> None:
    if code // 100 == 2:
        return
    answer = _answer(code, words, personal)
    if code in (_CLOSING, _LOGIN_NEEDED):
        raise ServerError(msg("the mail server is not taking letters ({answer})", answer=answer))
    if code // 100 == 5:
        raise RefusedError(msg("the mail server refused it ({answer})", answer=answer))
    raise DeferredError(msg("the mail server put it off ({answer})", answer=answer))


def _answer(code: int, words: bytes, personal: bool) -> str:
    text = one_line(words.decode(errors="replace"))[:200]
    if personal:
        text = status[0] if (status := _STATUS.match(text)) else ""
    return f"{code} {text}".strip()


def _log_in(smtp: smtplib.SMTP, username: str, password: str) -> None:
    """smtplib's own login takes only ASCII. The answer's words are dropped: they may echo the password."""

    def coded(text: str) -> str:
        return base64.b64encode(text.encode()).decode()

    offered = smtp.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        code = smtp.docmd("AUTH", "PLAIN " + coded(f"\0{username}\0{password}"))[0]
    elif "LOGIN" in offered:
        code = smtp.docmd("AUTH", "LOGIN")[0]
        for text in (username, password):
            code = smtp.docmd(coded(text))[0] if code == _GO_ON else code
    else:
        raise ServerError(msg("the mail server offers no login by password, so check mail.username"))
    if code != _LOGGED_IN:
        raise ServerError(
            msg("the mail server refused mail.username or its password ({answer})", answer=code)
        )


def _trust(mail: Mail) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=mail.ca_file)
    except OSError as error:
        reason = msg("it holds no certificate") if isinstance(error, ssl.SSLError) else system_reason(error)
        raise ServerError(msg("cannot read {path}: {reason}", path="mail.ca_file", reason=reason)) from None


def _password(mail: Mail) -> str:
    password = os.environ.get(PASSWORD_VARIABLE, "")
    if not password and mail.password_file:
        try:
            raw = mail.password_file.read_bytes()
        except OSError as error:
            raise ServerError(
                msg("cannot read {path}: {reason}", path="mail.password_file", reason=system_reason(error))
            ) from None
        password = raw.decode(marked_encoding(raw) or "utf-8", errors="replace").strip("\ufeff \r\n")
    if not password:
        raise ServerError(
            msg(
                "mail.username needs a password, in mail.password_file or ${variable}",
                variable=PASSWORD_VARIABLE,
            )
        )
    return password
