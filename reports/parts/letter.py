"""The letterhead of every document, and the frame of a letter."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from noisecore.errors import ConfigError
from noisecore.language import msg
from noisecore.settings import Settings
from reports.render.blocks import Block, Corners, Document, Heading, Letterhead, Logo, Signature
from reports.wording import Wording

MAX_LOGO_BYTES = 5 * 2**20
BLANK = "____________"


def read_logo(path: Path) -> Logo:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_LOGO_BYTES + 1)
    except OSError as error:
        raise ConfigError(
            msg("documents.logo: cannot read {path}: {error}", path=path, error=error.strerror)
        ) from error
    if len(content) > MAX_LOGO_BYTES:
        raise ConfigError(
            msg(
                "documents.logo: {path} is over {size} MiB; use a smaller copy",
                path=path,
                size=MAX_LOGO_BYTES // 2**20,
            )
        )
    if content.startswith(b"\x89PNG"):
        return Logo(content, "image/png")
    if content.startswith(b"\xff\xd8\xff"):
        return Logo(content, "image/jpeg")
    with suppress(LookupError, UnicodeError):
        if "<svg" in (svg := _xml_text(content)):
            return Logo(svg.encode(), "image/svg+xml")
    raise ConfigError(
        msg("documents.logo: {path} is not a readable PNG, JPEG or SVG; save it as one", path=path)
    )


def _xml_text(content: bytes) -> str:
    """Decoded as it says it is, and without the declaration, since typst takes only UTF-8."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if wide else declared[1].decode() if declared else "utf-8-sig"
    return re.sub(r"^<\?xml\s[^>]*>", "", content.decode(encoding))


def simulation_warning(settings: Settings, t: Wording) -> str:
    words = t("SIMULATED DATA: not real measurements")
    return words if settings.documents.simulated else ""


def letterhead(settings: Settings, t: Wording) -> Letterhead:
    office = settings.documents
    lines = (office.organisation(t.lang), office.contact(t.lang))
    return Letterhead(
        name=settings.airport.name_in(t.lang),
        lines=[line for line in lines if line],
        logo=read_logo(office.logo) if office.logo else None,
        warning=simulation_warning(settings, t),
    )


def author_signature(settings: Settings, t: Wording) -> Signature:
    office = settings.documents
    title = office.author_title(t.lang) or t("Responsible officer")
    return Signature(title, office.author(t.lang))


def letter(
    settings: Settings,
    t: Wording,
    to: Sequence[str],
    subject: str,
    body: Sequence[Block],
    day: date,
    reference: str = "",
    enclosure: Sequence[Block] = (),
) -> Document:
    number = t("Ref. {reference}", reference=reference or BLANK)
    return Document(
        subject,
        t.lang,
        letterhead(settings, t),
        [
            Corners([t.long_date(day), number], to),
            Heading(subject, level=2),
            *body,
            author_signature(settings, t),
            *enclosure,
        ],
    )
