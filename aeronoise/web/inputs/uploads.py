"""Importing files that came through the browser."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Sequence
from functools import reduce
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

from fastapi import UploadFile
from pydantic import Field, Json, model_validator

from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.options import merged, pairs, profile_for
from aeronoise.office.importing.preview import Reading
from aeronoise.web.inputs.confined import read_confined
from aeronoise.web.inputs.filters import Typed
from noisecore.archive.store import checksum
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.imports import Profile
from reports.render.file_names import safe_name

_PAIRED = ("map", "set", "unit", "where")


class Upload(Typed):
    """The options are those of `aeronoise import`."""

    kind: str
    files: list[UploadFile] = Field(default=[])
    profile: str | None = None
    map: str | None = Field(default=None, description="FIELD=COLUMN, one a line")
    set: str | None = Field(default=None, description="FIELD=VALUE, one a line")
    unit: str | None = Field(default=None, description="FIELD=UNIT, one a line")
    where: str | None = Field(default=None, description="COLUMN=VALUE, one a line")
    sheet: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    month: str | None = None
    station: str | None = None

    def options(self) -> dict[str, Any]:
        options = self.model_dump(include=Upload.model_fields.keys() - {"kind", "files", "profile"})
        for name in _PAIRED:
            lines = (line.strip().removeprefix(f"--{name} ") for line in (options[name] or "").splitlines())
            options[name] = pairs(name, [line for line in lines if line])
        return options

    def chosen_profile(self, settings: Settings) -> Profile:
        import_kind(self.kind)
        return profile_for(settings, self.kind, self.profile, self.options())

    def read(self, settings: Settings, dry_run: bool = False) -> Reading:
        profile = self.chosen_profile(settings)
        if not (chosen := [upload for upload in self.files if upload.filename]):
            raise UsageError(msg("choose at least one file"))
        with tempfile.TemporaryDirectory(prefix="aeronoise-upload-") as folder:
            names: dict[Path, str] = {}
            for index, upload in enumerate(chosen):
                given = PureWindowsPath(upload.filename or "").name[-200:]
                # A reader may take a hint, such as the month or the format, from the name.
                stem, *endings = given.rsplit(".", 2)
                path = Path(
                    folder, str(index), ".".join([safe_name(stem), *(safe_name(e)[:10] for e in endings)])
                )
                path.parent.mkdir()
                with path.open("wb") as copy:
                    shutil.copyfileobj(upload.file, copy)
                upload.file.seek(0)
                # Two files of one name are two lines of the register.
                names[path] = f"{given} ({index + 1})" if given in names.values() else given or path.name
            return read_confined(settings, self.kind, names, profile, dry_run, Path(folder))


class PageUpload(Upload):
    """The upload page's form. Without `step`, the files are stored at once."""

    step: Literal["check", "store"] | None = None
    # Each is some keys of a profile, as JSON. A later one overrides an earlier.
    answer: list[Json[dict[str, Any]]] = Field(default=[], max_length=1000)
    # Answers in the clerk's own words, and for each, its place in a profile.
    reply: list[str] = Field(default=[])
    reply_to: list[Json[list[str]]] = Field(default=[])
    # An answer given by a button, which overrides the others wherever the button stands.
    clicked: Json[dict[str, Any]] | None = None
    # The fingerprint of what the clerk was shown.
    seen: str | None = None
    save_as: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_empty_replies(cls, given: Any) -> Any:
        """Blanks are dropped from every list, which would part replies from their places."""
        places = zip(given.get("reply_to", ()), given.get("reply", ()), strict=False)
        kept = [(place, reply) for place, reply in places if str(reply).strip()]
        return given | {"reply_to": [place for place, _ in kept], "reply": [reply for _, reply in kept]}

    @property
    def answers(self) -> dict[str, Any]:
        replies = [
            nested(place, reply) for place, reply in zip(self.reply_to, self.reply, strict=False) if place
        ]
        return reduce(merged, [*self.answer, *replies, self.clicked or {}], {})

    def options(self) -> dict[str, Any]:
        return merged(super().options(), self.answers)

    def fingerprint(self, settings: Settings) -> str:
        """It changes with whatever would change the stored rows."""
        contents = []
        for upload in self.files:
            contents.append((upload.filename, hashlib.file_digest(upload.file, "sha256").hexdigest()))  # type: ignore[call-overload]
            upload.file.seek(0)
        shown = [self.kind, self.chosen_profile(settings).model_dump(), contents]
        return checksum(json.dumps(shown, sort_keys=True).encode())


def nested(place: Sequence[str], value: Any) -> dict[str, Any]:
    """("set", "point") and "P1" as {"set": {"point": "P1"}}."""
    first, *rest = place
    return {first: nested(rest, value) if rest else value}
