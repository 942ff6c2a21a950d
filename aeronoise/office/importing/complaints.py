"""What an import of complaints says of each file."""

from aeronoise.office.complaints.intake import Taken
from aeronoise.office.importing.report import FileReport
from ingest.files.errors import listed
from noisecore.language import msg


def report_taken(file: FileReport, taken: Taken) -> None:
    file.stored, file.repeated = taken.added.stored, taken.added.repeated
    file.conflicts = taken.added.conflicts
    if taken.to_choose:
        file.warnings.append(
            msg(
                "complaints that await a choice of address: {count} ({numbers}); `aeronoise complaint "
                "place NUMBER` lists the choices",
                count=len(taken.to_choose),
                numbers=listed(taken.to_choose),
            )
        )
    if taken.not_found:
        file.warnings.append(
            msg(
                "complaints whose address is not in the address list: {count} ({numbers})",
                count=len(taken.not_found),
                numbers=listed(taken.not_found),
            )
        )
