"""Which code pages a text that is not UTF-8 is likely to be in."""

import codecs
import re
from typing import NamedTuple

CODE_PAGES = {
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1252": "Western European",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "gb18030": "simplified Chinese",
    "cp950": "traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
# The detector's names for the standards that these pages extend.
_EXTENDED = {"big5": "cp950", "big5hkscs": "cp950"}
_CELL = re.compile(rb'[^,;\t\r\n"]+')
_LOOKED_AT, _MOST_CELLS, _MOST_GUESSES = 200_000, 200, 3


class Guess(NamedTuple):
    """An encoding, its script or region, and a cell of the file as it reads in it."""

    encoding: str
    script: str
    example: str


def likely_encodings(block: bytes) -> list[Guess]:
    """The likeliest first. The detector sees each worded cell once, since numbers would drown them."""
    import chardet

    start = next((match.start() for match in re.finditer(rb"[\x80-\xff]", block)), 0)
    cells = _CELL.findall(block[max(start - 100, 0) : start + _LOOKED_AT])
    worded = list(dict.fromkeys(cell for cell in cells[:-1] or cells if not cell.isascii()))[:_MOST_CELLS]
    text = b" ".join(worded)
    found = chardet.detect_all(text, ignore_threshold=True, include_encodings=CODE_PAGES)
    detected = [codecs.lookup(each["encoding"] or "ascii").name for each in found]
    guesses = []
    for encoding in dict.fromkeys(_EXTENDED.get(name, name) for name in [*detected, *CODE_PAGES]):
        if encoding in CODE_PAGES and worded:
            try:
                text.decode(encoding)
            except UnicodeDecodeError:
                continue
            example = max(worded[:20], key=len).decode(encoding, "replace").strip()[:24]
            guesses.append(Guess(encoding, CODE_PAGES[encoding], example))
    return guesses[:_MOST_GUESSES]
