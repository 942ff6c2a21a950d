"""File imports: how to read a file, the inbox and the track receiver."""

import codecs
import re
from typing import Literal

from pydantic import Field, field_validator

from noisecore.language import msg
from noisecore.settings.airport import check_timezone
from noisecore.settings.base import Name, RelativePath, Section

DateOrder = Literal["dmy", "mdy", "ymd"]


class Profile(Section):
    """What a file does not say about itself. Each key is also an option of `import`."""

    kind: Name | None = None
    # Field to column; an empty column name leaves the field out.
    map: dict[str, str] = Field(default_factory=dict)
    # Field to the value of rows that have none.
    set: dict[str, str] = Field(default_factory=dict)
    unit: dict[str, str] = Field(default_factory=dict)
    # Field to what each of the file's words means there.
    values: dict[str, dict[str, str]] = Field(default_factory=dict)
    # Column to the values, parted by "|", that a row must have; or must not, if the column ends in "!".
    where: dict[str, str] = Field(default_factory=dict)
    # Columns that have no bearing, whatever they seem to say.
    ignore: tuple[str, ...] = ()
    # Fields whose empty cells repeat the row above.
    fill_down: tuple[str, ...] = ()
    # Whether times that step back across midnight under one date belong to that date or the next.
    after_midnight: Literal["same", "next"] | None = None
    # Which end of an interval its time marks.
    label: Literal["start", "end"] | None = None
    sheet: Name | None = None
    timezone: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: Literal["point", "comma"] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    month: str | None = None
    station: Name | None = None

    @field_validator("timezone")
    @classmethod
    def _zone(cls, value: str) -> str:
        return check_timezone("UTC" if value.upper() in ("UTC", "Z") else value)

    @field_validator("encoding")
    @classmethod
    def _text_encoding(cls, value: str) -> str:
        try:
            b"text".decode(value, "replace")
        except (LookupError, ValueError):
            raise ValueError(
                msg('unknown encoding "{value}"; try utf-8, cp1251, cp1252, koi8-r or cp866', value=value)
            ) from None
        return codecs.lookup(value).name

    @field_validator("month")
    @classmethod
    def _month(cls, value: str) -> str:
        if not re.fullmatch(r"(19|20)\d\d-(0[1-9]|1[0-2])", value):
            raise ValueError(msg('should be a month such as "2022-12", not "{value}"', value=value))
        return value


class Receiver(Section):
    """An ADS-B receiver's BaseStation port."""

    host: Name
    port: int = Field(default=30003, ge=1, le=65535)
    # Overflights above this, and positions closer together than this, only fill the archive.
    ceiling_m: float = Field(default=6000, gt=0)
    interval_s: float = Field(default=2, ge=0, le=60)


class Imports(Section):
    inbox: RelativePath | None = None
    # A file in the inbox is complete once it has not changed for this long.
    settle_s: float = Field(default=10, ge=0, le=3600)
    receiver: Receiver | None = None
    profiles: dict[str, Profile] = Field(default_factory=dict)
