"""The words of a notice's states, steps and corrections."""

from noisecore.language import Message, msg_in

NOTICE_TERMS: dict[str, dict[str, Message]] = {
    "notice_state": {
        "draft": msg_in("state of a notice", "draft"),
        "approved": msg_in("state of a notice", "approved"),
        "queued": msg_in("state of a notice", "waits for the mail"),
        "sent": msg_in("state of a notice", "sent"),
        "disputed": msg_in("state of a notice", "disputed"),
        "upheld": msg_in("state of a notice", "upheld"),
        "withdrawn": msg_in("state of a notice", "withdrawn"),
        "superseded": msg_in("state of a notice", "superseded"),
    },
    "notice_step": {
        "draft": msg_in("done to a notice", "drafted"),
        "approve": msg_in("done to a notice", "approved"),
        "queue": msg_in("done to a notice", "queued for the mail"),
        "send": msg_in("done to a notice", "sent"),
        "dispute": msg_in("done to a notice", "disputed"),
        "uphold": msg_in("done to a notice", "upheld"),
        "withdraw": msg_in("done to a notice", "withdrawn"),
        "supersede": msg_in("done to a notice", "superseded"),
        "discard": msg_in("done to a notice", "discarded"),
        "note": msg_in("done to a notice", "note"),
    },
    "correction": {
        "office": msg_in("why an entry is withdrawn", "by the airport's decision"),
        "other_airline": msg_in("why an entry is withdrawn", "the flight was another airline's"),
        "no_airline": msg_in("why an entry is withdrawn", "the flight's operator is not established"),
        "unconfirmed": msg_in("why an entry is withdrawn", "the exceedance is not confirmed"),
        "allowed": msg_in("why an entry is withdrawn", "the exceedance does not count as a violation"),
        "excluded": msg_in("why an entry is withdrawn", "the measurement was excluded on review"),
        "within_limit": msg_in("why an entry is withdrawn", "the level is not above the limit that applies"),
        "not_aircraft": msg_in("why an entry is withdrawn", "the noise is not laid to an aircraft"),
        "no_record": msg_in("why an entry is withdrawn", "the record of the measurement was withdrawn"),
        "no_breach": msg_in("why an entry is withdrawn", "the flight data no longer shows a breach"),
        "no_rule": msg_in("why an entry is withdrawn", "the rule does not apply"),
    },
    "entry_field": {
        "time": msg_in("part of an entry", "time"),
        "flight": msg_in("part of an entry", "flight"),
        "aircraft_type": msg_in("part of an entry", "aircraft type"),
        "operation": msg_in("part of an entry", "operation"),
        "status": msg_in("part of an entry", "breach"),
        "value": msg_in("part of an entry", "measured"),
        "limit": msg_in("part of an entry", "limit"),
    },
}
