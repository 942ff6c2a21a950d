"""A letter as it travels. Every text is put on one line and encoded whole, so none can add a header."""

import mimetypes
import re
import unicodedata
from datetime import datetime
from email import encoders
from email.header import Header
from email.mime.base import MIMEBase
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.policy import compat32
from email.utils import format_datetime
from pathlib import PurePosixPath

from aeronoise.office.mail.letters import Content
from noisecore.settings.mail import Mail, mail_address

LONGEST_SUBJECT = 300
_FILE_NAME_BYTES = 200
_PLAIN = re.compile(r"[A-Za-z0-9_-][A-Za-z0-9 ._-]{0,59}")
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def one_line(text: str) -> str:
    """Without line ends of any kind, control signs or signs that turn the text round."""
    return " ".join("".join(" " if unicodedata.category(s)[0] in "CZ" else s for s in text).split())


def file_name(text: str) -> str:
    """With no folder in it, and short enough for any disk."""
    name = PurePosixPath(re.sub(r'[/\\:*?"<>|]', "_", one_line(text)).strip(". ") or "file")
    ending = name.suffix[:10]
    return name.stem.encode()[:_FILE_NAME_BYTES].decode(errors="ignore").strip() + ending


def on_the_wire(address: str) -> str:
    """With its domain in ASCII. What stands before the @ has no such form."""
    from email_validator import validate_email

    parts = validate_email(mail_address(address), check_deliverability=False, globally_deliverable=False)
    return f"{parts.local_part}@{parts.ascii_domain}"


def compose(
    mail: Mail, content: Content, recipient: str, message_id: str, date: datetime, automatic: bool = False
) -> bytes:
    """One recipient's copy, which names no other."""
    sender = on_the_wire(mail.sender or "")
    name = one_line(mail.sender_name or "")
    headers = {
        "From": f"{_encoded(name, 'From')}\r\n <{sender}>" if name else sender,
        "To": on_the_wire(recipient),
        "Reply-To": on_the_wire(mail.reply_to) if mail.reply_to else None,
        "Subject": _encoded(one_line(content.subject)[:LONGEST_SUBJECT], "Subject"),
        "Date": format_datetime(date),
        "Message-ID": message_id,
        # RFC 3834: nobody's out-of-office answer is wanted.
        "Auto-Submitted": "auto-generated" if automatic else None,
    }
    body: MIMEBase = MIMEText(re.sub(r"\r\n?|\n", "\r\n", content.text), "plain", "utf-8")
    if content.attachments:
        # No line of base64 can look like this, and a repeated copy stays the same to the byte.
        parts = [body, *(_attachment(*file) for file in content.attachments.items())]
        body = MIMEMultipart(boundary="=_part_=", _subparts=parts)
    head = "".join(f"{header}: {value}\r\n" for header, value in headers.items() if value is not None)
    return head.encode() + body.as_bytes(policy=compat32.clone(linesep="\r\n", max_line_length=None))


def _encoded(text: str, header: str) -> str:
    """The newer `EmailMessage` decodes the encoded words in what it is given, so it is not used."""
    if not text or (header == "Subject" and _PLAIN.fullmatch(text)):
        return text
    return Header(text, "utf-8", 76, header).encode(linesep="\r\n")


def _attachment(name: str, data: bytes) -> MIMEBase:
    name = file_name(name)
    ending = PurePosixPath(name).suffix.lower()
    media = _WORKBOOK if ending == ".xlsx" else mimetypes.types_map.get(ending, "")
    if not media or media.startswith(("message/", "multipart/")):
        media = "application/octet-stream"
    part = MIMEBase(*media.split("/"))
    part.set_payload(data)
    encoders.encode_base64(part)
    shown = name if _PLAIN.fullmatch(name) else ("utf-8", "", name)
    part.add_header("Content-Disposition", "attachment", filename=shown)
    return part
