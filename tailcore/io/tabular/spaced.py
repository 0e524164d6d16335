"""Text whose columns are set apart by spaces, or stand at fixed places."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from statistics import median_low

from tailcore.errors import DataError
from tailcore.io.tabular import parsing
from tailcore.io.tabular.decoding import first_lines
from tailcore.io.tabular.wording import cells_unplaced

Span = tuple[int, int]
_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?:[ \xa0]\S+)*")
_FIGURE = re.compile(r"[-+<]?[.,]?\d[\d.,:/TZ+-]*(?:[eE][-+]?\d+)?[*#]?|\d\d?-[A-Za-z]{3}-\d+")
_DATE, _CLOCK = re.compile(r"\d+[-./]\w+[-./]\d+"), re.compile(r"\d\d?:\d\d\S*")
_RULE = re.compile(r"[-=+|: \t,;]*(?:---|===)[-=+|: \t,;]*")
_LINES, _LONGEST_LINE = 200, 20_000  # looked at
_RUN = 3  # lines of figures that mark the start of the data: a title may hold some too


def is_rule(line: str) -> bool:
    """Whether a line only underlines the one above."""
    return len(line) < _LONGEST_LINE and not line.strip("-=+|: \t,;") and bool(_RULE.fullmatch(line))


def _is_text(word: str) -> bool:
    return not _FIGURE.fullmatch(word) and parsing.number(word) == parsing.UNREADABLE


def _uncommented(line: str) -> str:
    return re.sub(r"^[#%]+", lambda marks: " " * len(marks[0]), line)


def _spans(pattern: re.Pattern[str], line: str) -> list[Span]:
    return [match.span() for match in pattern.finditer(line)]


def _overlap(first: Span, second: Span) -> int:
    """Negative by the gap between them, if there is one."""
    return min(first[1], second[1]) - max(first[0], second[0])


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)] if '"' in line else line.split()


def _with_whole_stamps(words: list[str]) -> list[str]:
    for place in range(len(words) - 1):
        if _CLOCK.fullmatch(words[place + 1]) and _DATE.fullmatch(words[place]):
            return [*words[:place], " ".join(words[place : place + 2]), *words[place + 2 :]]
    return words


@dataclass(frozen=True)
class Spacing:
    """How to cut a file's lines into `width` cells.

    Attributes
    ----------
    places
        Where each column stands, if they are aligned. Only they can place a blank cell, or one with spaces.
    text
        Which columns hold words.
    phrases
        Whether such cells may have spaces, so that a line cannot be cut by counting its words.
    above
        The cells of the lines above the data, by line.
    """

    width: int
    places: list[Span]
    text: list[bool]
    phrases: bool
    above: dict[str, list[str]]

    def _placed(self, line: str) -> list[str]:
        cells = [""] * self.width
        for word in _WORD.finditer(line):
            overlaps = [_overlap(word.span(), place) for place in self.places]
            column = overlaps.index(max(overlaps))
            before = sum(start <= word.start() for start, _ in self.places) - 1
            if overlaps[column] <= 0 and before >= 0 and self.text[before] and cells[before]:
                column = before  # a name that is longer than any of the first
            elif word.start() > self.places[-1][1] and _is_text(word[0]):
                break  # a remark beside the row
            cells[column] = " ".join(filter(None, [cells[column], word[0].strip('"')]))
        return cells

    def cells(self, line: str) -> list[str]:
        if line in self.above:
            return self.above[line]
        words = _words(line)
        if len(words) > self.width:
            words = _with_whole_stamps(words)
        if (len(words) == self.width and not self.phrases) or not words:
            return words
        if self.places:
            return self._placed(line)
        if len(words) > self.width and self.text.count(True) == 1:
            first = self.text.index(True)
            end = first + len(words) - self.width + 1
            if _is_text(words[first]) and _is_text(words[end - 1]):
                return [*words[:first], " ".join(words[first:end]), *words[end:]]
        if all(map(_is_text, words[self.width :])) and all(self.text[len(words) :]):
            return words[: self.width]
        if _is_text(words[0]) and not self.text[0]:
            return [line.strip()]  # a footer
        raise DataError(cells_unplaced(line.strip()[:80], self.width))

    def rows(self, text: str) -> Iterator[tuple[list[str], int]]:
        """Each line's cells, with the position in `text` at which it ends."""
        for line in re.finditer(r"([^\r\n]*)(?:\r\n?|\n)|([^\r\n]+)", text):
            yield self.cells((line[1] or line[2] or "").expandtabs()), line.end()


def _first_of_data(lines: list[str]) -> int | None:
    """The line from which most have figures, and begin alike."""
    rows = [_words(line) or [""] for line in lines]
    counts = [sum(bool(_FIGURE.fullmatch(word)) for word in row) for row in rows]
    openings = [bool(_FIGURE.fullmatch(row[0])) for row in rows]
    lower = slice(len(rows) // 2, None)
    usual, opening = median_low(counts[lower]), median_low(openings[lower])
    like_data = [
        2 * count > usual - 1 and count > 0 and len(row) > 1 and opens == opening and row[0][:1] != "#"
        for row, count, opens in zip(rows, counts, openings, strict=True)
    ]
    first = next((i for i in range(len(rows)) if all(like_data[i : i + _RUN])), None)
    return first if usual and first is not None and 2 * sum(like_data[first:]) > len(rows) - first else None


def _is_delimited(above: list[str], body: list[str], delimiter: str) -> bool:
    if above and is_rule(above[-1]):
        return delimiter in above[-1] or all(delimiter in line for line in [*above[-2:-1], *body])
    if not median_low(line.count(delimiter) for line in body):
        return any(delimiter in line for line in above[-1:])
    header = _words(_uncommented(above[-1])) if above else []
    if delimiter == "\t":  # the parts of a date may have spaces between them, and the values tabs
        parts = re.match(r" *\d{4}( +\d\d?){2,3} *\t", body[0])
        return not (parts and len(header) == len(body[0].split()))
    marked = [word for line in body for word in line.split() if delimiter in word]
    decimal = delimiter == "," and all(re.fullmatch(r"-?\d+,\d+", word) for word in marked)
    return not (decimal and len(header) > 1 and "," not in above[-1])


def _fields(body: list[str]) -> list[Span]:
    """The stretches between the places at which every line is blank."""
    filled = [" "] * max(map(len, body))
    for start, end in {span for line in body for span in _spans(_WORD, line)}:
        filled[start:end] = "x" * (end - start)
    return _spans(_WORD, "".join(filled))


def _cells_at(body: list[str], place: Span) -> list[str]:
    return [cell for line in body if (cell := line[slice(*place)].strip())]


def _holds_text(cells: list[str]) -> bool:
    return 2 * sum(_is_text(cell.split()[0]) for cell in cells if cell.strip()) > len(cells)


def _joined_fields(body: list[str], fields: list[Span]) -> list[Span]:
    """Words one space apart are one name, and a date with a time of day is one stamp."""
    joined = fields[:1]
    for field in fields[1:]:
        left, right = _cells_at(body, joined[-1]), _cells_at(body, field)
        one_name = _holds_text(left) and (_holds_text(right) or len(right) < len(left))
        one_stamp = _DATE.fullmatch(left[0]) and _CLOCK.fullmatch(right[0])
        if field[0] - joined[-1][1] == 1 and (one_name or one_stamp):
            joined[-1] = joined[-1][0], field[1]
        else:
            joined.append(field)
    return joined


def _under(names: list[Span], fields: list[Span]) -> list[Span]:
    """The columns' places, if each field stands under one name. Others are blank so far."""
    places = list(names)
    for field in fields:
        over = [column for column, name in enumerate(names) if _overlap(name, field) > 0]
        if not over and field[0] > names[-1][1]:
            continue  # remarks beside the rows
        if len(over) != 1 or places[over[0]] is not names[over[0]]:
            return []
        places[over[0]] = min(field[0], names[over[0]][0]), max(field[1], names[over[0]][1])
    return places


def _header(above: list[str], body: list[str], width: int) -> tuple[int, list[str], list[Span]] | None:
    """The line that names the columns, its names, and the columns' places if they are aligned."""
    if above and all(line.startswith('"') and len(_words(line)) == width for line in body):
        names = _words(above[-1])
        if above[-1].startswith('"') and len(names) == width - 1:  # R gives its row names no header
            return len(above) - 1, ["", *names], []
    fields = _fields(body)
    choices = fields, _joined_fields(body, fields)
    lines = [(i, _uncommented(line)) for i, line in enumerate(above) if not is_rule(line)][:-4:-1]
    whole_stamps = len(_with_whole_stamps(_words(body[0])))
    # First a name for each field. Failing that, some columns are blank so far, and a name may have spaces.
    for by_count, patterns in ((True, (_WORD, _PHRASE)), (False, (_PHRASE, _WORD))):
        for (index, line), pattern in product(lines, patterns):
            spans = _spans(pattern, line)
            if len(spans) < 2:
                continue
            names = [line[slice(*span)].strip('"') for span in spans]
            if not by_count:
                if places := _under(spans, fields) or _under(spans, choices[1]):
                    return index, names, places
            elif places := next((choice for choice in choices if len(choice) == len(names)), []):
                if _under(spans, places) or len(names) <= width:
                    return index, names, places
            elif len(names) in (width, whole_stamps) and not (len(fields) > 1 and _under(spans, fields)):
                return index, names, []
    return None


def spacing_of(text: str, delimiter: str) -> Spacing | None:
    """How the text is spaced, or None if it is no such table. `delimiter` is the likeliest other one."""
    lines = [line for line in first_lines(text, _LINES) if line.strip()]
    if len(lines) < 2 or max(map(len, lines)) > _LONGEST_LINE:
        return None
    last = lines[len(lines) // 2 :]
    # Most text is plainly delimited, and is let go before any costly look.
    plain = re.compile(
        {",": r",\S*,|,[^\d ]|[^\d\s],\S|\d[-:/]\d+,", "\t": "$^"}.get(delimiter, f"[{delimiter}]")
    )
    if 2 * sum(bool(plain.search(line)) for line in last[:9]) > len(last[:9]):
        return None
    if 2 * sum(" " in line.strip() for line in last) <= len(last) or (first := _first_of_data(lines)) is None:
        return None
    if _is_delimited(lines[:first], lines[first:], delimiter):
        return None
    above, body = ([line.expandtabs() for line in part] for part in (lines[:first], lines[first:]))
    opening = _is_text(_words(body[0])[0])
    body = [line for line in body if _is_text(_words(line)[0]) == opening and not is_rule(line)] or body
    width = Counter(len(_words(line)) for line in body).most_common(1)[0][0]
    cells = {line: [line.strip()] for line in above}
    if header := _header(above, body, width):
        index, names, places = header
        width = len(names)
    elif above and len(_words(above[-1])) == 1 and len(above) == 1:
        return None  # one column, whose cells have spaces
    else:
        fields = _fields(body)
        index = len(above)
        names = []
        places = fields if len(fields) == width else []
    if places:
        columns = [_cells_at(body, place) for place in places]
    else:
        rows = [row if len(row) <= width else _with_whole_stamps(row) for row in map(_words, body)]
        columns = [[row[column] for row in rows if len(row) == width] for column in range(width)]
    holds_text = list(map(_holds_text, columns))
    phrases = bool(places) and any(
        words and " " in cell for words, column in zip(holds_text, columns, strict=True) for cell in column
    )
    spacing = Spacing(width, places, holds_text, phrases, {})
    for number, line in enumerate(above):
        words = _words(_uncommented(line))
        if number == index:
            cells[line] = names
        elif len(words) == width and number >= index - 1 and ":" not in line and names:
            cells[line] = words
        elif number > index and places:
            cells[line] = spacing._placed(_uncommented(line))
    spacing.above.update(cells)
    return spacing
