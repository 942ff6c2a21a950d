"""A document as plain blocks of finished text, which the PDF and the HTML both show.

No text is markup. The only things typeset specially are `SYMBOL`, with a subscript, and `POWER`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

# A language may have its own short subscript after the A.
SYMBOL = r"\bL_(Aeq|Amax|AE|den|night|A[^\W\d_]{1,4}\b)"
POWER = r"10\^\(([^()]*)\)"

Tone = Literal["plain", "good", "warn", "bad", "muted"]


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = "plain"
    # Small signs after the text, explained under the table.
    marks: str = ""
    # The share of the cell's width that a bar behind the text fills.
    bar: float | None = None


Rows = Sequence[Sequence[str | Cell]]


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool = False
    # Neighbours of one group share a heading above their own.
    group: str = ""
    # Whether its cells may wrap.
    wide: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Rows
    caption: str = ""
    footnote: str = ""
    small: bool = False
    # How many rows at the end are totals.
    totals: int = 0
    # Whether to keep a long table on one page, as a short one always is.
    whole: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Note:
    """Something that the reader must not miss."""

    text: str
    tone: Tone = "warn"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    small: bool = False


@dataclass(frozen=True)
class Fields:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Tile:
    value: str
    label: str
    detail: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Picture:
    svg: str
    description: str


@dataclass(frozen=True)
class Pictures:
    """Pictures side by side."""

    pictures: Sequence[Picture]
    caption: str = ""


@dataclass(frozen=True)
class Title:
    text: str
    subtitle: str = ""
    centred: bool = False


@dataclass(frozen=True)
class Corners:
    """Lines at the left and the right, such as a letter's reference and its addressee."""

    left: Sequence[str]
    right: Sequence[str]


@dataclass(frozen=True)
class Signature:
    title: str
    name: str


@dataclass(frozen=True)
class Contents:
    title: str


Block = (
    Title
    | Heading
    | Paragraph
    | Note
    | Bullets
    | Fields
    | Table
    | Tiles
    | Pictures
    | Corners
    | Signature
    | Contents
)


@dataclass(frozen=True)
class Logo:
    content: bytes
    media_type: str


@dataclass(frozen=True)
class Letterhead:
    name: str
    lines: Sequence[str]
    logo: Logo | None
    # Printed on every page of a document that is not about real measurements.
    warning: str


@dataclass(frozen=True)
class Document:
    title: str
    lang: str
    head: Letterhead
    blocks: Sequence[Block]


def header_groups(columns: Sequence[Column]) -> list[tuple[str, int]]:
    """Each group's heading and width; a column outside any group stands alone with an empty heading."""
    groups: list[tuple[str, int]] = []
    for column in columns:
        if column.group and groups and groups[-1][0] == column.group:
            groups[-1] = (column.group, groups[-1][1] + 1)
        else:
            groups.append((column.group, 1))
    return groups
