"""A file's bytes and text, within stated limits. It can be read any number of times."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from ingest.files.errors import ReadError
from noisecore.encodings import guess_encoding, marked_encoding
from noisecore.errors import system_reason
from noisecore.language import msg

MIB = 2**20
MAX_FILE_BYTES = 8192 * MIB
MAX_UNPACKED_BYTES = 32768 * MIB
# Real tables pack 5 to 30 times. Small files are let off, as one repeated row packs far better.
MAX_PACKING_RATIO = 200
RATIO_APPLIES_ABOVE_BYTES = 64 * MIB
MAX_ROW_CHARACTERS = MIB
BLOCK_BYTES = 4 * MIB
_SEARCHED_BYTES = 200 * 1024
_ENCODING_SAMPLE_BYTES = 32 * 1024


def check_unpacked_size(unpacked: int, packed: int, limit: int) -> None:
    if unpacked > limit:
        raise ReadError(
            msg("it holds over {limit} MiB, the limit for its format; split it", limit=limit // MIB)
        )
    if unpacked > max(RATIO_APPLIES_ABOVE_BYTES, packed * MAX_PACKING_RATIO):
        raise ReadError(
            msg(
                "it unpacks to over {limit} times its size, which no real table does", limit=MAX_PACKING_RATIO
            )
        )


def _plain_endings(text: str) -> str:
    """CR CR LF, which comes of writing CR LF in text mode on Windows, is one ending."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


class Source:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self._given_encoding = encoding
        self.guessed_code_page: str | None = None
        try:
            self.size = path.stat().st_size
            with path.open("rb") as file:
                self.gzipped = file.read(2) == b"\x1f\x8b"
        except OSError as error:
            raise ReadError(msg("it cannot be opened: {reason}", reason=system_reason(error))) from None
        if self.size > MAX_FILE_BYTES:
            raise ReadError(msg("it is over the limit of {limit} MiB; split it", limit=MAX_FILE_BYTES // MIB))
        self.start = next(self.blocks(64 * 1024), b"")
        # The share of the file that the latest pass has read.
        self.progress = 0.0

    def blocks(self, size: int | None = None, limit: int = MAX_UNPACKED_BYTES) -> Iterator[bytes]:
        unpacked = 0
        try:
            with self.path.open("rb") as file:
                stream = gzip.GzipFile(fileobj=file) if self.gzipped else file
                while block := stream.read(size or BLOCK_BYTES):
                    unpacked += len(block)
                    check_unpacked_size(unpacked, file.tell(), limit)
                    self.progress = file.tell() / max(self.size, 1)
                    yield block
        except EOFError:
            raise ReadError(msg("the gzip file is cut short; copy or download it again")) from None
        except (zlib.error, gzip.BadGzipFile) as error:
            raise ReadError(
                msg("the gzip file is damaged ({error}); copy or download it again", error=error)
            ) from None
        except OSError as error:
            raise ReadError(msg("it cannot be read: {reason}", reason=system_reason(error))) from None

    def seekable(self, limit: int) -> str | io.BytesIO:
        """For the libraries that jump about in a file."""
        return io.BytesIO(b"".join(self.blocks(limit=limit))) if self.gzipped else str(self.path)

    @cached_property
    def encoding(self) -> str:
        if known := self._given_encoding or marked_encoding(self.start):
            return known
        guess = guess_encoding(self._foreign_words())
        if guess is None:
            raise ReadError(
                msg(
                    "its text is not in UTF-8, nor readable in a Russian or western "
                    "code page; name its encoding with --encoding"
                )
            )
        self.guessed_code_page = None if guess == "utf-8" else guess
        return guess

    def _foreign_words(self) -> bytes:
        """Words with bytes beyond ASCII. The first may stand at the very end of the file."""
        words: dict[bytes, None] = {}
        blocks_with_words = 0
        for block in self.blocks():
            if not block.isascii():
                first = re.search(rb"[\x80-\xff]", block)
                start = max(first.start() - 40, 0) if first else 0
                found = re.findall(rb"[A-Za-z\x80-\xff]+", block[start : start + _SEARCHED_BYTES])
                words |= dict.fromkeys(word for word in found if not word.isascii())
                blocks_with_words += 1
                if len(words) > 200 or blocks_with_words > 4:
                    break
        return b" ".join(words)[:_ENCODING_SAMPLE_BYTES]

    def text(self, size: int | None = None, limit: int = MAX_UNPACKED_BYTES) -> Iterator[str]:
        """Decoded pieces, with every line ending as \\n. A damaged character becomes U+FFFD."""
        characters = codecs.getincrementaldecoder(self.encoding)("replace")
        held = ""
        try:
            for block in self.blocks(size, limit):
                piece = held + characters.decode(block)
                # A line's ending may be cut between two blocks.
                held = piece[-2:][len(piece[-2:].rstrip("\r")) :]
                yield _plain_endings(piece[: len(piece) - len(held)])
            yield _plain_endings(held + characters.decode(b"", final=True))
        except UnicodeError:
            raise ReadError(
                msg("it is not in {encoding}; leave --encoding out", encoding=self.encoding)
            ) from None

    def line_blocks(self, longest: int = MAX_ROW_CHARACTERS) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first. Only the last may lack its \\n."""
        number, rest = 1, ""
        for piece in self.text():
            text = rest + piece
            cut = text.rfind("\n") + 1
            position = 0
            while len(text) - position > longest:
                end = text.rfind("\n", position, position + longest + 1)
                if end < 0:
                    line = number + text.count("\n", 0, position)
                    raise ReadError(
                        msg(
                            "line {line} is over the limit of {longest} characters",
                            line=line,
                            longest=longest,
                        )
                    )
                position = end + 1
            if cut:
                yield number, text[:cut]
                number += text.count("\n")
            rest = text[cut:]
        if rest:
            yield number, rest

    def lines(self, longest: int = MAX_ROW_CHARACTERS) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, with its number."""
        for first, block in self.line_blocks(longest):
            for number, line in enumerate(block.split("\n"), first):
                if trimmed := line.strip().lstrip("\ufeff"):
                    yield number, trimmed
