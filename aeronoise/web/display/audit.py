"""The audit trail's codes in words. A code that has none stands for itself."""

import pandas as pd

from aeronoise.office.audit import Kind, Via
from noisecore.language import msg_in, translated

COLUMNS = {
    "user": msg_in("audit", "User"),
    "via": msg_in("audit", "Through"),
    "address": msg_in("audit", "Network address"),
    "kind": msg_in("audit", "Entries"),
    "action": msg_in("audit", "Action"),
    "subject": msg_in("audit", "Number or id"),
    "detail": msg_in("audit", "Detail"),
}
KINDS = {
    Kind.CHANGE: msg_in("audit", "changes"),
    Kind.READING: msg_in("audit", "readings of personal details"),
    Kind.ACCESS: msg_in("audit", "sign-ins and refusals"),
}
VIAS = {
    Via.WEB: msg_in("audit", "dashboard"),
    Via.TOKEN: msg_in("audit", "token"),
    Via.COMMAND: msg_in("audit", "command line"),
    Via.STATION: msg_in("audit", "station"),
    Via.PUBLIC: msg_in("audit", "public site"),
    Via.PYTHON: msg_in("audit", "Python program"),
}
ACTIONS = {
    "login.open": msg_in("audit", "Signed in"),
    "login.script": msg_in("audit", "A script signed in"),
    "login.fail": msg_in("audit", "Sign-in failed"),
    "login.close": msg_in("audit", "Signed out"),
    "access.refuse": msg_in("audit", "Access refused"),
    "details.read": msg_in("audit", "Personal details read"),
    "clip.play": msg_in("audit", "Clip played"),
    "retention.apply": msg_in("audit", "Deleted at the end of the term"),
    "clip.delete": msg_in("audit", "Clips deleted"),
    "archive.change": msg_in("audit", "Archive changed"),
    "trail.damaged": msg_in("audit", "A file of the trail is damaged or missing"),
    "configuration.first": msg_in("audit", "Configuration first noted"),
    "configuration.change": msg_in("audit", "Configuration changed"),
    "backup.make": msg_in("audit", "Backup made"),
    "account.enrol": msg_in("audit", "Broker account given a password"),
    "account.revoke": msg_in("audit", "Broker account removed"),
    "token.create": msg_in("audit", "Token created"),
    "token.revoke": msg_in("audit", "Token revoked"),
    "import.store": msg_in("audit", "Import stored"),
    "import.withdraw": msg_in("audit", "Import withdrawn"),
    "profile.save": msg_in("audit", "Import profile saved"),
    "profile.delete": msg_in("audit", "Import profile deleted"),
    "event.reassign": msg_in("audit", "Event reassigned"),
    "event.exclude": msg_in("audit", "Event excluded"),
    "event.undo": msg_in("audit", "Decision undone"),
    "bulletin.issue": msg_in("audit", "Bulletin issued"),
    "bulletin.approve": msg_in("audit", "Bulletin approved"),
    "bulletin.withdraw": msg_in("audit", "Bulletin's approval taken back"),
    "reply.draft": msg_in("audit", "Reply drafted"),
    "reply.approve": msg_in("audit", "Reply approved"),
    "complaint.add": msg_in("audit", "Complaint registered"),
    "complaint.check": msg_in("audit", "Complaint checked"),
    "complaint.reply": msg_in("audit", "Reply written"),
    "complaint.status": msg_in("audit", "Complaint's status set"),
    "complaint.place": msg_in("audit", "Complaint placed"),
    "complaint.erase": msg_in("audit", "Personal details erased"),
    "details.encrypt": msg_in("audit", "Personal details encrypted"),
    "mail.queue": msg_in("audit", "Letter queued"),
    "mail.cancel": msg_in("audit", "Letter cancelled"),
    "mail.retry": msg_in("audit", "Letter tried again"),
    "mail.send": msg_in("audit", "Letter sent"),
    "mail.fail": msg_in("audit", "Letter not delivered"),
    "evidence.export": msg_in("audit", "Evidence downloaded"),
    "protocol.issue": msg_in("audit", "Protocol issued"),
    "notice.draft": msg_in("audit", "Notice drafted"),
    "notice.approve": msg_in("audit", "Notice approved"),
    "notice.queue": msg_in("audit", "Notice queued for mail"),
    "notice.send": msg_in("audit", "Notice sent"),
    "notice.dispute": msg_in("audit", "Notice disputed"),
    "notice.uphold": msg_in("audit", "Notice upheld"),
    "notice.withdraw": msg_in("audit", "Notice withdrawn"),
    "notice.supersede": msg_in("audit", "Notice superseded"),
    "notice.discard": msg_in("audit", "Draft notice discarded"),
    "notice.note": msg_in("audit", "Note added to a notice"),
}


def in_words(entries: pd.DataFrame, lang: str) -> pd.DataFrame:
    """For a spreadsheet, with its headings."""
    worded = {
        name: entries[name].replace({str(code): translated(text, lang) for code, text in words.items()})
        for name, words in (("via", VIAS), ("kind", KINDS), ("action", ACTIONS))
    }
    headings = {name: translated(heading, lang) for name, heading in COLUMNS.items()}
    return entries.assign(**worded).rename(columns=headings)
