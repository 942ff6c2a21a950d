"""Importing files that came through the browser."""

import shutil
import tempfile
from pathlib import Path, PureWindowsPath

from fastapi import UploadFile
from pydantic import Field

from aeronoise.office.importing import ImportReport, import_files
from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.options import pairs, profile_for
from aeronoise.results.queries import Results
from aeronoise.web.inputs.filters import Typed
from noisecore.errors import UsageError
from noisecore.language import msg
from reports.render.file_names import safe_name

_PAIRED = ("map", "set", "unit")


class Upload(Typed):
    """The options are those of `aeronoise import`."""

    kind: str
    files: list[UploadFile] = Field(default=[])
    profile: str | None = None
    map: str | None = Field(default=None, description="FIELD=COLUMN, one a line")
    set: str | None = Field(default=None, description="FIELD=VALUE, one a line")
    unit: str | None = Field(default=None, description="FIELD=UNIT, one a line")
    sheet: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    month: str | None = None
    station: str | None = None

    def store(self, results: Results) -> ImportReport:
        import_kind(self.kind)
        options = self.model_dump(exclude={"kind", "files", "profile"})
        for name in _PAIRED:
            lines = (line.strip().removeprefix(f"--{name} ") for line in (options[name] or "").splitlines())
            options[name] = pairs(name, [line for line in lines if line])
        profile = profile_for(results.settings, self.kind, self.profile, options)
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
                # Two files of one name are two lines of the register.
                names[path] = f"{given} ({index + 1})" if given in names.values() else given or path.name
            return import_files(results.settings, results.archive, self.kind, list(names), profile, names)
