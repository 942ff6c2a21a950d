"""The audit trail: who did what, to which subject, and when.

    from aeronoise.office import audit

    audit.record(archive, "notice.approve", notice.number)
    audit.record(archive, "mail.send", message.id, detail=f"notice {notice.number}")
    audit.record_reading(archive, [complaint.id])

Call it in office code: after a change is stored, but before personal details are handed out. It raises
ArchiveError if the entry cannot be stored. A subject and a detail hold numbers, ids and codes, never
anything that a person typed. The dashboard, the command line and the station say who is acting; other
code that acts for somebody says so itself:

    with audit.acting("resident", audit.Via.PUBLIC):
        ...

A request or a command that changes the archive and records nothing is recorded by its name.
"""

from aeronoise.office.audit.entries import (
    Actor,
    Kind,
    Via,
    acting,
    actor,
    record,
    record_reading,
    system_user,
)

__all__ = ["Actor", "Kind", "Via", "acting", "actor", "record", "record_reading", "system_user"]
