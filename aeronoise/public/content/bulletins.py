"""The approved bulletins, in their public edition."""

from datetime import date

from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.office.documents.revisions import kept_table, stored_edition
from aeronoise.public.content.figures import last_public_date
from aeronoise.results.queries import Results
from reports.bulletin.public import KeptFigures, public_bulletin
from reports.render import to_html, to_pdf
from reports.wording import Wording


def last_date(revision: Revision) -> date:
    return date.fromisoformat(revision.record["last"])


def approved(results: Results) -> list[Revision]:
    """The latest month first."""
    revisions = (approval.revision for approval in reversed(BulletinApprovals(results.archive).published()))
    return [revision for revision in revisions if last_date(revision) <= last_public_date(results)]


def edition(results: Results, revision: Revision, ending: str, t: Wording) -> bytes:
    """From the tables that the revision kept, so later data changes nothing in it."""
    store, listed = (
        BulletinStore(results.archive),
        [point["id"] for point in revision.record["settings"]["points"]],
    )
    tables = [kept_table(store, revision, name) for name in ("verdicts", "daily", "exceedances")]
    tables = [table[table["point"].isin(listed)] if listed else table for table in tables]
    figures = KeptFigures(revision.month, last_date(revision), *tables)
    document = public_bulletin(figures, stored_edition(store, revision), results.settings, t)
    return to_pdf(document) if ending == "pdf" else to_html(document).encode()
