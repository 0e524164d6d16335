"""The one place where bytes become text: encodings, separators and lines."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO

import numpy as np

from tailcore.arrays import Ints
from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular import wording
from tailcore.io.tabular.encodings import likely_encodings
from tailcore.wording.notes import of_kind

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
# As ð, ý, £, ¤ and the like, these bytes are rare in words. In Turkish, Polish and Chinese they are common.
_HARDLY_WESTERN = re.compile(
    rb"[A-Za-z][\xd0\xdd\xde\xf0\xfd\xfe\xb9\xbf]|[\xa3-\xa6\xa8\xac\xaf\xb3\xdd\xde][A-Za-z\xa1-\xff]"
)
_LOOKED_AT, _FEWEST_LINES = 100_000, 20  # characters and lines, to tell how cells are set apart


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
        raise DataError("It is not a table. CSV, workbooks, Parquet and NetCDF are read, zipped or not.")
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
            raise OptionNeeded(wording.encoding_unknown(likely_encodings(block)), "encoding") from None
        if not of_kind(notes, wording.encoding_assumed):
            likeliest = likely_encodings(block)[:1] if _HARDLY_WESTERN.search(block) else []
            others = (guess for guess in likeliest if guess.encoding != "cp1252")
            notes.append(wording.encoding_assumed(next(others, None)))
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


def first_lines(text: str, most: int) -> list[str]:
    """Those that are not empty; fewer where they are very long."""
    lines: list[str] = []
    for line in re.finditer(r"[^\r\n]+", text):
        if len(lines) == most or (line.start() > _LOOKED_AT and len(lines) >= _FEWEST_LINES):
            break
        lines.append(line[0])
    return lines


def row_places(block: bytes, count: int, delimiter: str) -> tuple[Ints, int]:
    """Where the `count` rows that are not empty stand among all the block's rows, and how many those are."""
    breaks = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
    if breaks + (not block.endswith(b"\n")) == count:
        return np.arange(count), count
    filled = list(map(bool, block.splitlines()))
    if sum(filled) != count:  # a cell has a line break of its own
        filled = [bool(row) for row, _ in rows_of(block.decode(), delimiter)]
    return np.resize(np.flatnonzero(filled), count), len(filled)


def delimiter_of(text: str) -> str:
    """The separator that gives the most rows of equal length. Commas lose ties: they may be decimal."""
    if stated := re.match(r'\ufeff?"?sep=([,;\t|])', text, re.IGNORECASE):
        return stated[1]
    lines = first_lines(text, 150)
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
