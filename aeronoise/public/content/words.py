"""Levels and verdicts in a resident's words."""

from noisecore.language import msg, msg_in, msg_plural
from processing.compliance.standing import Standing
from processing.doubts import Doubt
from processing.levels.account import MIN_COVERAGE
from reports.wording import Row, Wording, missing

UNMEASURED = "unmeasured"
_NEARLY_ALL = 0.95

_VERDICTS = {
    "exceeds": msg_in("for residents", "Over the limits"),
    "complies": msg_in("for residents", "Within the limits"),
    "unconfirmed": msg_in("for residents", "Undecided"),
    "no_verdict": msg_in("for residents", "Too little data"),
    UNMEASURED: msg_in("for residents", "Not measured"),
}
_MEANINGS = {
    "exceeds": msg("Some flights, or some whole days or nights, were louder than the limits allow."),
    "complies": msg("Aircraft noise kept to the limits."),
    "unconfirmed": msg("Noise was recorded that may be over a limit, but we could not confirm it."),
    "no_verdict": msg("The measurements are not enough to say whether the limits were kept."),
    UNMEASURED: msg("The point measured nothing. This does not mean that it was quiet."),
}
_STANDINGS = {
    Standing.over.value: msg_in("a day's average", "over the limit"),
    Standing.astride.value: msg_in("a day's average", "undecided"),
    Standing.unbounded.value: msg_in("a day's average", "partly measured"),
    Standing.within.value: msg_in("a day's average", "within the limit"),
    UNMEASURED: msg_in("a day's average", "not measured"),
}


def verdict_of(row: Row) -> str:
    return str(row["verdict"]) if row["coverage"] or row["verdict"] == "exceeds" else UNMEASURED


def standing_of(row: Row) -> str:
    return str(row["standing"]) if row["coverage"] else UNMEASURED


def is_provisional(row: Row) -> bool:
    return bool(row["doubts"] & Doubt.provisional.value)


def verdict_name(t: Wording, row: Row) -> str:
    return t(_VERDICTS[verdict_of(row)])


def standing_name(t: Wording, row: Row) -> str:
    return t(_STANDINGS[standing_of(row)])


def meaning(t: Wording, row: Row) -> str:
    if row["laeq_verdict"] == "exceeds":
        return t("On average, aircraft noise was louder than the limit allows.")
    return t(_MEANINGS[verdict_of(row)])


def caveats(t: Wording, row: Row) -> list[str]:
    """What a reader must know before trusting the average."""
    if not row["coverage"]:
        return []
    said = []
    if is_provisional(row):
        said.append(t("Provisional: flight data is lacking, so some of this noise may not be from aircraft."))
    if row["coverage"] < MIN_COVERAGE:
        said.append(t("Only {share} of the time was measured.", share=t.coverage(row["coverage"])))
    if not missing(row["laeq"]) and missing(row["laeq_high"]):
        said.append(t("The average is of the measured time. The rest may have been louder or quieter."))
    if spread := level_range(t, row):
        said.append(
            t("Some data is in doubt, so the true average is in the range {range} dBA.", range=spread)
        )
    return said


def level_range(t: Wording, row: Row) -> str:
    """The bounds, where they are a decibel apart or the limit lies between them."""
    low, high = row["laeq_low"], row["laeq_high"]
    if missing(low):
        return "" if missing(high) else t.bounds(row)
    high = row["laeq"] if missing(high) else high
    return t.bounds(row) if high - low >= 1 or low <= row["limit"] < high else ""


def brief_notes(t: Wording, row: Row) -> list[str]:
    """The limit, and then the caveats in a word or two each."""
    notes = [t("limit {limit}", limit=t.brief(row["limit"]))]
    if not row["coverage"]:
        return notes
    if count := row.get("violations"):
        notes.append(
            t(msg_plural("too loud {count} time", "too loud {count} times", count, count=t.count(count)))
        )
    if spread := level_range(t, row):
        notes.append(t("range {range}", range=spread))
    if row["coverage"] < _NEARLY_ALL:
        notes.append(t("measured {share} of the time", share=t.coverage(row["coverage"])))
    return notes + [t(msg_in("a day's average", "provisional"))] * is_provisional(row)
