"""No text adds a header or a recipient. The standard library's parser reads what was composed."""

import random
import re
from datetime import UTC, datetime

import pytest

from aeronoise.office.mail.letters import Content
from aeronoise.office.mail.message import compose
from aeronoise.office.replies import email_in
from noisecore.settings.mail import Mail, mail_address
from tests.smtp import Received

PIECES = [
    *("\r", "\n", "\r\n", "\r\n\r\n", "\x85", "\u2028", "\u2029", "\x0b", "\x0c", "\x1c", "\0", "\t", " "),
    *("Bcc: x@example.net", ", x@example.net", "<x@example.net>", "=?utf-8?q?=0D=0ABcc:_x?=", "=?", "?="),
    *("=?utf-8?b?DQpYOiB5?=", '"', "\\", ";", "(", ")", "%0A", "../", "\u202e", "--=_part_=", "\r\n.\r\n"),
    *("Шум", "ночью", "noise", "a", "😀", "я" * 150, "w" * 1100, ".pdf", ".eml"),
]
HEADERS = ["From", "To", "Subject", "Date", "Message-ID", "Content-Type", "MIME-Version"]


def mixed(chance):
    return "".join(chance.choices(PIECES, k=chance.randint(1, 7)))


def composed(name="", subject="s", text="t", file="f", recipient="a@example.org"):
    mail = Mail.model_construct(sender="noise@example.org", sender_name=name)
    content = Content((recipient,), subject, text, {file: b"\0data"})
    raw = compose(mail, content, recipient, "<1@example.org>", datetime(2026, 3, 2, tzinfo=UTC))
    return Received("", [], raw, True)


def test_no_name_subject_text_or_file_name_changes_the_shape_of_a_letter():
    chance = random.Random(17)
    for _ in range(40):
        name, subject, text, file = (mixed(chance) for _ in range(4))
        got = composed(name[:200], subject, text, file)
        message = got.message
        assert message.keys() == HEADERS
        assert [each.addr_spec for each in message["From"].addresses] == ["noise@example.org"]
        assert message["To"] == "a@example.org"
        words = re.sub("[\0\u202e]", " ", subject).split()
        assert message["Subject"] == " ".join(words)[:300]
        assert got.text == text.replace("\r\n", "\n").replace("\r", "\n")
        ((file_name, data),) = got.attachments.items()
        assert data == b"\0data"
        assert file_name.isprintable()
        assert not set(file_name) & set("/\\")
        assert [len(part) for part in message.iter_parts()] == [3, 4]
        # RFC 5322, 2.1.1 and 2.3.
        assert all(re.fullmatch(rb"[ -~]{0,998}", line) for line in got.raw.split(b"\r\n"))


def test_an_address_is_refused_or_is_one_recipient():
    chance, taken = random.Random(18), 0
    for _ in range(500):
        parts = ["a", "@", "example", ".org"]
        parts.insert(chance.randint(0, 4), chance.choice(PIECES))
        try:
            address = mail_address("".join(parts))
        except ValueError:
            continue
        taken += 1
        message = composed(recipient=address).message
        assert message.keys() == HEADERS
        assert [each.username for each in message["To"].addresses] == [address.partition("@")[0]]
    assert 15 < taken < 170


@pytest.mark.parametrize(
    ("contact", "address"),
    [
        ("+7 900 000-00-00; E-mail:Ivan@Почта.РФ.", "Ivan@почта.рф"),
        ("Иван <ivan@example.org>, b@example.org", "ivan@example.org"),
        ("a@example.org\r\nBcc: x@example.net", "a@example.org"),
        ("@ivan, ivan@mail", None),
        ("8 900 000 00 00", None),
        (None, None),
    ],
)
def test_the_address_in_a_contact(contact, address):
    assert email_in(contact) == address
