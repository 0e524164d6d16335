"""The one place where bytes become text: encodings, separators and lines."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO

import numpy as np

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.options import OptionNeeded
from tailcore.wording import importing as wording

FIRST_BLOCK, BLOCK = 1 << 19, 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Python keeps a byte that is not UTF-8 as a lone surrogate; this reads those as Windows-1252.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western languages hardly ever put three accented letters in a row. Other scripts always do.
_OTHER_SCRIPT = re.compile("[\udc80-\udc9f\udca1-\udcff][^\x00-\x7f\udca0]{2}")
WINDOWS_NOTE = wording.encoding_assumed()


def encoding_of(start: bytes, given: str | None) -> str:
    """The encoding that a file's first bytes show, else the one given, else UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start[1::2].count(0) > len(start) / 4 > 4 * start[::2].count(0):
        return "utf-16-le"
    if start[::2].count(0) > len(start) / 4 > 4 * start[1::2].count(0):
        return "utf-16-be"
    if len(re.findall(rb"[\x00-\x08\x0e-\x1a]", start)) > 2 + len(start) / 25:
        raise DataError("It is not a table. CSV, workbooks and Parquet are read, alone or in zip or gzip.")
    if given and codecs.lookup(given).name not in ("utf-8", "utf-8-sig"):
        try:  # one option serves a whole folder, in which other files may well be UTF-8
            if start.isascii() or not codecs.getincrementaldecoder("utf-8")().decode(start):
                return given
        except UnicodeDecodeError:
            return given
    return "utf-8"


def _as_utf8(block: bytes, notes: list[str]) -> bytes:
    if block.isascii():
        return block
    try:
        block.decode()
    except UnicodeDecodeError:
        text = block.decode(errors="surrogateescape")
        if _OTHER_SCRIPT.search(text):
            raise OptionNeeded(wording.encoding_unknown(), "encoding") from None
        if WINDOWS_NOTE not in notes:
            notes.append(WINDOWS_NOTE)
        return text.translate(_WINDOWS).encode()
    return block


def quotes_in(block: bytes) -> int:
    """Many times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord('"'))) if b'"' in block else 0


def _last_row_end(block: bytes) -> int:
    """Where the last whole row ends, avoiding line breaks inside quotes."""
    end = last = block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1
    if quotes := quotes_in(block):
        quotes -= block.count(b'"', end)
        for _ in range(50):
            if quotes % 2 == 0 and end:
                return end
            previous = block.rfind(b"\n", 0, max(end - 1, 0)) + 1
            quotes -= block.count(b'"', previous, end)
            end = previous
    return last


def blocks(stream: IO[bytes], encoding: str, notes: list[str], size: int | None = None) -> Iterator[bytes]:
    """The next `size` bytes of a stream, or all, as UTF-8 in blocks of whole rows."""
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)()
    left = limits.MAX_UNPACKED_BYTES if size is None else size
    rest, step = b"", FIRST_BLOCK
    while True:
        data = stream.read(min(step, left))
        left -= len(data)
        last = len(data) < step
        try:
            block = rest + (decoder.decode(data, last).encode() if decoder else data)
        except UnicodeError:
            raise OptionNeeded(wording.encoding_wrong(encoding), "encoding") from None
        end = len(block) if last else _last_row_end(block)
        rest = block[end:]
        limits.check_size(len(rest), limits.MAX_LINE_BYTES, "One line")
        if end:
            yield _as_utf8(block[:end], notes)
        if last:
            return
        step = BLOCK


def rows_of(text: str, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row's cells, with the position in `text` at which it ends."""
    lines = io.StringIO(text, newline="")
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            yield row, lines.tell()
    except csv.Error:
        raise DataError("A cell is far too long. Look for a quotation mark that is never closed.") from None


def delimiter_of(text: str) -> str:
    """The separator that gives the most rows of equal length. Commas lose ties: they may be decimal."""
    if stated := re.match(r'\ufeff?"?sep=([,;\t|])', text, re.IGNORECASE):
        return stated[1]
    lines = re.split(r"[\r\n]+", text, maxsplit=150)[:150]
    plain = [line for line in lines if line and not line.startswith("#")]  # comments have their own marks
    start = "\n".join((plain if len(plain) > 1 else lines)[:100])

    def regularity(delimiter: str) -> int:
        if delimiter not in start:
            return 0
        try:
            widths = Counter(len(row) for row, _ in rows_of(start, delimiter) if len(row) > 1)
        except DataError:
            return 0
        return max(widths.values(), default=0)

    return max("\t;|,", key=regularity)
