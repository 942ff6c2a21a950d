"""XLS: records (MS-XLS §2.3) in a stream of a compound file (MS-CFB §2)."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from struct import unpack_from

import numpy as np

from ingest.files.containers.survey.extent import MAX_CELLS, Extent, Survey, shows_time

_EOF, _DATE_1904, _SHEET, _STYLE, _FORMAT, _BOF, _NUMBERS = 0x0A, 0x22, 0x85, 0xE0, 0x41E, 0x809, 0xBD
_MORE, _TEXTS, _TEXT_CELL, _DIMENSIONS = 0x3C, 0xFC, 0xFD, 0x200
_ONE_CELL = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_BIFF_8 = b"\x00\x06"
_END_OF_CHAIN = 0xFFFFFFFA
_SMALL_STREAM_BYTES, _SMALL_SECTOR_BYTES = 4096, 64


def survey_xls(content: bytes) -> Survey:
    stream, survey = _workbook_stream(content), Survey([])
    own_formats: dict[int, str] = {}
    styles: list[int] = []
    starts: list[tuple[int, str]] = []
    texts: list[bytes] = []
    is_unicode, in_texts = True, False
    for kind, body in _records(stream, 0):
        if in_texts := kind == _TEXTS or (in_texts and kind == _MORE):
            texts.append(body)
        elif kind == _BOF:
            is_unicode = body[:2] == _BIFF_8
        elif kind == _DATE_1904:
            survey.counts_from_1904 = body[0] == 1
        elif kind == _STYLE:
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == _FORMAT:
            own_formats[unpack_from("<H", body)[0]] = _text(body[3 + is_unicode :], is_unicode)
        elif kind == _SHEET:
            starts.append((unpack_from("<I", body)[0], _text(body[7:], is_unicode)))
    timed = {index for index, number in enumerate(styles) if shows_time(number, own_formats)}
    lengths = list(_text_lengths(texts))
    survey.sheets = [_sheet(stream, start, name, timed, lengths) for start, name in starts]
    return survey


def _sheet(stream: bytes, start: int, name: str, timed: set[int], lengths: list[int]) -> Extent:
    extent = Extent(name)
    cells = extent.timed = set()
    for kind, body in _records(stream, start):
        if kind == _TEXT_CELL and (index := unpack_from("<I", body, 6)[0]) < len(lengths):
            extent.text_bytes += lengths[index]
        elif kind == _DIMENSIONS and len(body) == 14:
            # The loader sets memory aside for what a sheet claims.
            _, rows, _, columns = unpack_from("<IIHH", body)
            if rows * columns > MAX_CELLS:
                extent.reach(rows - 1, columns - 1)
        if kind in _ONE_CELL or kind == _NUMBERS:
            row, first = unpack_from("<HH", body)
            for step in range((len(body) - 6) // 6 if kind == _NUMBERS else 1):
                extent.reach(row, first + step)
                extent.filled += 1
                if unpack_from("<H", body, 4 + 6 * step)[0] in timed:
                    cells.add((row, first + step))
    return extent


def _text_lengths(parts: list[bytes]) -> Iterator[int]:
    """Of the shared strings. One that runs on into the next record says its width again there (§2.5.293)."""
    content, ends, at = b"".join(parts), list(accumulate(map(len, parts))), 8
    while at + 3 <= len(content):
        left, flags = unpack_from("<HB", content, at)
        yield left
        at, trailing = at + 3, 0
        if flags & 8:
            at, trailing = at + 2, 4 * unpack_from("<H", content, at)[0]
        if flags & 4:
            at, trailing = at + 4, trailing + unpack_from("<I", content, at)[0]
        for end in ends[bisect_left(ends, at) :]:
            width = 1 + (flags & 1)
            if left * width <= end - at or end == len(content):
                at += left * width
                break
            left, flags, at = left - (end - at) // width, content[end], end + 1
        at += trailing


def _text(body: bytes, has_flags: bool) -> str:
    is_wide = has_flags and body[:1] != b"" and body[0] & 1
    return body[has_flags:].decode("utf-16-le" if is_wide else "latin-1", "replace")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _numbers(content: bytes) -> list[int]:
    return list(np.frombuffer(content, "<u4", len(content) // 4).tolist())


def _chain(sectors: bytes, size: int, table: list[int], sector: int) -> bytes:
    parts = []
    while sector < _END_OF_CHAIN:
        parts.append(sectors[sector * size : (sector + 1) * size])
        if len(parts) * size > len(sectors) + size:
            raise ValueError("FAT")
        sector = table[sector]
    return b"".join(parts)


def _workbook_stream(content: bytes) -> bytes:
    size = 4096 if content[30] == 12 else 512
    directory, _, _, small_table, _, more = unpack_from("<6I", content, 48)
    sectors, places = content[size:], _numbers(content[76:512])
    while more < _END_OF_CHAIN and len(places) * size <= len(content):
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        places += further
    table = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in places))
    entries = _chain(sectors, size, table, directory)
    for wanted in ("Workbook", "Book"):
        for at in range(0, len(entries), 128):
            if entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0] == wanted:
                start, length = unpack_from("<II", entries, at + 116)
                if length >= _SMALL_STREAM_BYTES:
                    return _chain(sectors, size, table, start)[:length]
                small = _chain(sectors, size, table, unpack_from("<I", entries, 116)[0])
                links = _numbers(_chain(sectors, size, table, small_table))
                return _chain(small, _SMALL_SECTOR_BYTES, links, start)[:length]
    return b""
