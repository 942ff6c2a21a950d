"""Spans of time, such as 02:00-03:00, and how they differ from a time with a UTC offset."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ingest.files.grid import matches

_DATE = r"\d{1,4}[-./]\d\d?[-./]\d{2,4}"
_CLOCK = r"[0-2]?\d(?:[:.][0-5]\d(?::[0-5]\d)?)?"
_SPAN = re.compile(
    rf"(?:(?:с|c|от|from|между|between) )?(?:(?P<date>{_DATE}|\d\d? [^\W\d]+ \d{{4}})(?: ?г\.?)?,? )?"
    rf"(?P<word>(?:с|c|от|from|между|between) ?)?(?P<start>{_CLOCK})(?: ?(?P<half>[ap]m))?"
    r"(?P<mark> ?(?:[-–—−]|\.\.\.?|…|до|по|to|till|until|и|and) ?)"
    rf"(?:(?P<end_date>{_DATE}),? )?(?P<end>{_CLOCK})(?: ?(?:час\w*|ч\b\.?))?(?P<suffix>(?: ?[^\d:.\s-].*)?)",
    re.IGNORECASE,
)
_MAY_BE_SPAN = (
    r"(?i):\d\d ?([ap]m ?)?(-|\.\.+) ?\d|\.\d\d ?- ?\d|[–—−…]|до|по| (to|till|until|и|and) "
    r"|(^| )[сc]?\d\d? ?- ?\d\d?($|[ :])"
)
_ISO = r"^\d{4}-\d\d-\d\d(T| \d\d:\d\d:\d\d(\.\d+)?-(0\d|1[0-2]):?00$)"
_WESTERN_OFFSET = re.compile(r"(0\d|1[0-2])(:00)?|0[239]:30")
_PART_OF_DAY = re.compile(r"(?i)[ap]m|утра|дня|вечера|ночи")


@dataclass(frozen=True)
class Span:
    """Each end as the text of a time. The end has a date only if one is written beside it."""

    start: str
    end: str
    # The text is also a well-formed time with an offset, as 2026-11-03 02:00-03:00 is.
    may_be_offset: bool
    hours: int


def span_of(text: str) -> Span | None:
    text = " ".join(text.split())
    found = _SPAN.fullmatch(text)
    if not found:
        return None
    start, end, suffix = found["start"], found["end"], found["suffix"].strip()
    # 23-05 is a time of day, and 23:55 -1 is one of the day before.
    if found["mark"] == "-" and start.isdigit() and re.fullmatch(r"\d\d", end) and text[0].isdigit():
        if not found["word"]:
            return None
    elif (found["mark"], end) == (" -", "1"):
        return None
    like_offset = found["mark"] in ("-", " -", "−") and ":" in start and not suffix and not found["end_date"]
    like_offset = like_offset and bool(_WESTERN_OFFSET.fullmatch(end))
    if like_offset and start.count(":") == 2:
        return None
    start, end = (clock.replace(".", ":") + ":00" * clock.isdigit() for clock in (start, end))
    first, last = (int(clock.partition(":")[0]) for clock in (start, end))
    # In "с 11 до 2 ночи" the last word is not the start's.
    if _PART_OF_DAY.match(suffix) and not found["half"] and first <= 12 and first % 12 > last % 12:
        return None
    shared = found["half"] or re.sub(r"^\(?\+1\)?$", "", suffix)
    return Span(
        f"{found['date'] or ''} {start} {shared}".strip(),
        f"{found['end_date'] or ''} {end} {suffix if shared else ''}".strip(),
        like_offset and bool(re.search("[-/]", found["date"] or "")),
        (last - first) % 24,
    )


def are_offsets(spans: list[Span]) -> bool:
    """Whether texts that can be read both ways are times with offsets: as spans, some would last all day."""
    return all(span.may_be_offset for span in spans) and any(span.hours > 12 for span in spans)


def split_spans(times: pa.Array) -> tuple[pa.Array, pa.Array | None]:
    """The cells with each span cut down to its start; and the ends, if there are any."""
    likely = matches(times, _MAY_BE_SPAN)
    if likely.any():
        likely = likely & ~matches(times, _ISO)
    texts = zip(np.flatnonzero(likely).tolist(), times.filter(likely).to_pylist(), strict=True)
    spans = {row: span for row, text in texts if (span := span_of(text))}
    if not spans or are_offsets(list(spans.values())):
        return times, None
    starts, ends = times.to_pylist(), [""] * len(times)
    for row, span in spans.items():
        starts[row], ends[row] = span.start, span.end
    return pa.array(starts, pa.string()), pa.array(ends, pa.string())
