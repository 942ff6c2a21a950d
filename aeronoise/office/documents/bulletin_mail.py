"""Mailing an approved bulletin to `[mail] bulletins_to`."""

from collections.abc import Callable

import pandas as pd

from aeronoise.office.documents.bulletin_approval import Approval, BulletinApprovals, revision_name
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.office.mail import Kind, Letter, Outbox, State
from aeronoise.office.mail.listing import typed_table
from noisecore.errors import ConfigError, UsageError
from noisecore.language import msg
from noisecore.records.tables import TIME
from noisecore.settings import Settings
from reports.parts.letter import simulation_warning
from reports.wording import Wording


def queue_bulletin(outbox: Outbox, revision: Revision) -> Letter:
    """Its approved PDFs, or without any its other files, to each recipient who has not had this revision."""
    settings, approvals, name = outbox.settings, BulletinApprovals(outbox.archive), revision_name(revision)
    outbox.require_server()
    if not settings.mail.bulletins_to:
        raise ConfigError(msg("mail.bulletins_to names nobody to send bulletins to"))
    with approvals.lock():
        if not (approval := approvals.of(revision)):
            raise UsageError(msg("{number} is not approved, so it cannot be sent", number=name))
        current = approvals.published(revision.month)[0].revision
        if current.number != revision.number:
            raise UsageError(msg("{number} has replaced it, so send that", number=revision_name(current)))
        earlier = outbox.letters(Kind.BULLETIN, name)
        served = {copy.recipient for letter in earlier for copy in letter.copies if copy.state == State.SENT}
        recipients = [address for address in settings.mail.bulletins_to if address not in served]
        if not recipients:
            raise UsageError(
                msg("everybody in mail.bulletins_to has already been sent {number}", number=name)
            )
        names = [file for file in approval.files if file.endswith(".pdf")] or list(approval.files)
        covers = [_cover(settings, lang, revision) for lang in settings.documents.languages]
        letter = outbox.queue(
            Kind.BULLETIN,
            name,
            recipients,
            covers[0][0],
            "\n\n* * *\n\n".join(text for _, text in covers) + "\n",
            {file: approvals.read(approval, file) for file in names},
            approved_by=approval.by,
        )
        # The new letter takes over from those that failed, which a retry would otherwise send again.
        for failed in earlier:
            if failed.has(State.FAILED):
                outbox.cancel(failed.id)
    return letter


def approve_bulletin(outbox: Outbox, revision: Revision, by: str | None) -> Approval:
    """What has not gone of the month's earlier revisions is cancelled."""
    approvals = BulletinApprovals(outbox.archive)
    with approvals.lock():
        approval = approvals.approve(revision, by)
        for number in range(1, revision.number):
            outbox.cancel_all(Kind.BULLETIN, f"{revision.month}-r{number}")
    return approval


def withdraw_bulletin(outbox: Outbox, revision: Revision, by: str | None) -> int:
    """Take its approval back and cancel what has not gone. Returns how many copies had."""
    approvals, name = BulletinApprovals(outbox.archive), revision_name(revision)
    with approvals.lock():
        # First, so that no failure leaves a letter waiting without an approval.
        outbox.cancel_all(Kind.BULLETIN, name)
        approvals.withdraw(revision, by)
    return sum(c.state == State.SENT for letter in outbox.letters(Kind.BULLETIN, name) for c in letter.copies)


def standings(outbox: Outbox) -> Callable[[Revision], tuple[Approval | None, Letter | None]]:
    """Gives a revision's approval and its last letter."""
    approvals = BulletinApprovals(outbox.archive)
    letters = {letter.number: letter for letter in outbox.letters(Kind.BULLETIN)}
    return lambda revision: (approvals.of(revision), letters.get(revision_name(revision)))


def bulletins_table(outbox: Outbox) -> pd.DataFrame:
    rows, standing = [], standings(outbox)
    for revision in BulletinStore(outbox.archive).revisions():
        approval, letter = standing(revision)
        approved = (approval.time, approval.by) if approval else (None, None)
        rows.append(
            (str(revision.month), revision.number, revision.issued, *approved, letter and letter.state.value)
        )
    types = {"month": "str", "revision": "int64", "issued": TIME, "approved": TIME}
    types |= {"approved_by": "str", "mail": "str"}
    return typed_table(rows, types)


def _cover(settings: Settings, lang: str, revision: Revision) -> tuple[str, str]:
    t, airport = Wording.of(settings, lang), settings.airport.name_in(lang)
    values = {"airport": airport, "month": t.month(revision.month), "number": revision.number}
    paragraphs = [
        simulation_warning(settings, t),
        t("The aircraft noise bulletin for {month} is attached.", month=values["month"]),
        t("This is revision {number}, which replaces the earlier ones.", number=revision.number)
        if revision.number > 1
        else "",
        "\n".join(
            filter(None, [settings.documents.organisation(lang), airport, settings.documents.contact(lang)])
        ),
    ]
    subject = t("{airport}: aircraft noise bulletin for {month}, revision {number}", **values)
    return subject, "\n\n".join(filter(None, paragraphs))
