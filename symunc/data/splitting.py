"""How a line of text falls into cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

from symunc.classes import dataclass
from symunc.data.grid import FileRow
from symunc.data.spelling import NUMERIC_KINDS, Fault, FileCell, is_comment, is_name, kind_of
from symunc.errors import ModelError

_QUOTED = r'"[^"]*(?:""[^"]*)*"'
_WORD = re.compile(rf"{_QUOTED}(?![^ \t])|[^ \t]+")
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_WORD_WITH_UNIT = re.compile(rf"{_QUOTED}|[^ \t\[(]+(?: ?\[[^\]]*\]| ?\([^)]*\)| / [^ \t]+)?(?![^ \t])|[^ \t]+")
LONE_SIGN = r"(?<![^ \n])([-+])( +)(?=\.?\d)"
_INVISIBLE = " \t\n\f\v\u00a0\u202f\u2009\u200b\ufeff"


@dataclass(frozen=True)
class Dialect:
    """The way one file parts its cells."""

    separator: str  # one space for any run of spaces, two for runs of two or more, nothing for one column
    numbered_labels: bool = False  # rows start with labels such as #1, which are no comments
    spans: tuple[tuple[int, int], ...] = ()  # between spaces: where the cells of a full row start and end
    numeric: tuple[int, ...] = ()  # between spaces: the cells of a full row that hold numbers
    has_labels: bool = False  # between spaces: the readings start with a name
    has_lone_signs: bool = False  # between spaces: a sign may stand apart from its number
    error_by_position: ModelError | None = None  # the split is sure only if the model names a header

    @property
    def width(self) -> int:
        """The cells of a full row up to its last number."""
        return self.numeric[-1] + 1

    def row(self, index: int, line: str) -> FileRow:
        """The cells of a line."""
        if self.has_lone_signs:
            line = re.sub(LONE_SIGN, r"\2\1", line)
        text = line.lstrip(_INVISIBLE)
        if self._is_comment(text.removeprefix('"')):
            return FileRow(index, self._cells(text.lstrip('"#%/').lstrip(" ")), is_comment=True)
        return FileRow(index, self._cells(line))

    def fitted_to(self, lines: Sequence[str]) -> "Dialect":
        """The dialect with what these lines show of the file's labels and alignment."""
        numbered = sum(bool(re.match(r"#\d", line)) for line in lines)
        labelled = numbered > 1 and not any(line.lstrip(" -")[:1].isdigit() for line in lines)
        fitted = replace(self, numbered_labels=labelled)
        if not self.separator.startswith(" "):
            return fitted
        lines = [line for line in lines if line.strip() and not fitted._is_comment(line.lstrip())]
        # A description holds numbers too, but fewer in a run than the table, and fewer at the start of a line.
        runs = [list(run) for has_number, run in groupby(lines, lambda line: bool(self._numeric(line))) if has_number]
        if not runs:
            return fitted
        table = max(reversed(runs), key=self._weight)
        has_labels = Counter(map(_is_labelled, table[-5:])).most_common(1)[0][0]
        table = [line for line in table if _is_labelled(line) == has_labels]
        joined = [re.sub(LONE_SIGN, r"\2\1", line) for line in table]
        # A dash that stands for an empty cell leaves its row as long as the others, or as the header.
        counts = {len(self._words(line)) for line in table}
        above = lines[: lines.index(table[0])][-1:]
        is_cell = len(counts) == 1 and any(len(self._words(line)) in counts for line in above)
        if joined != table and len({len(self._words(line)) for line in joined}) == 1 and not is_cell:
            table, fitted = joined, replace(fitted, has_lone_signs=True)
        widths = Counter(self._numeric(line)[-1] for line in table)
        last = max((width for width, count in widths.items() if count > 1), default=self._numeric(table[-1])[-1])
        if len(self._numeric(table[0])) == len(self._words(table[0])):
            last = max(last, self._numeric(table[0])[-1])
        full = next(line for line in reversed(table) if self._numeric(line)[-1] == last)
        spans = tuple(word.span() for word in self._words(full))
        return replace(fitted, spans=spans, numeric=self._numeric(full), has_labels=has_labels)

    def _weight(self, lines: Sequence[str]) -> tuple[int, int]:
        """The numbers in the lines without a label, and the count of lines, of those that are alike."""
        shapes = Counter((_is_labelled(line), len(self._words(line)), self._numeric(line)) for line in lines)
        plain = [
            count * len(numeric) for (is_labelled, _, numeric), count in shapes.items() if count > 1 and not is_labelled
        ]
        return sum(plain), max(shapes.values())

    def _numeric(self, line: str) -> tuple[int, ...]:
        kinds = (kind_of(_unquote(word[0])) for word in self._words(line))
        return tuple(column for column, kind in enumerate(kinds) if kind in NUMERIC_KINDS)

    def _is_comment(self, text: str) -> bool:
        if text.startswith("#") and self.separator.strip(" ") and text[1:].lstrip('" ').startswith(self.separator):
            return False
        return is_comment(text) and not (self.numbered_labels and text[1:2].isdigit())

    def _cells(self, line: str) -> Sequence[FileCell]:
        if not self.separator:
            return [_unquote(line)]
        if self.separator.startswith(" "):
            return self._spaced_cells(line)
        if '"' not in line:
            return [cell.strip(_INVISIBLE) for cell in line.split(self.separator)]
        return [_unquote(cell) for cell in _field_pattern(self.separator).findall(line + self.separator)]

    def _words(self, line: str) -> list[re.Match[str]]:
        return list((_WORD if self.separator == " " else _PHRASE).finditer(line))

    def _spaced_cells(self, line: str) -> Sequence[FileCell]:
        words = self._words(line)
        cells = [_unquote(word[0]) for word in words]
        if not words or not self.spans:
            return cells
        if not self._numeric(line):
            return self._spaced_names(line)
        if _is_labelled(line) and not self.has_labels and len(words) != len(self.spans):
            return self._spaced_names(line)
        if len(words) >= self.width:
            return cells
        problem = "has fewer cells than the other rows, and the spaces do not show which one is empty"
        fault = Fault(line.strip(), problem, "Line the columns up, or separate them with tabs or semicolons.")
        return self._aligned(words) or [fault] * self.width

    def _spaced_names(self, line: str) -> list[str]:
        """The cells of a header, whose names may hold spaces, or else the line as one title."""
        splits = [pattern.findall(line) for pattern in (_PHRASE, _WORD_WITH_UNIT)]
        for names in splits:
            # A label before the names ends in a colon, or stands left of all the columns.
            is_left = line.index(names[0]) + len(names[0]) < self.spans[0][0] and line.startswith(names[0] + "  ")
            if len(names) == len(self.spans) + 1 and (is_left or re.fullmatch(r"[^:]+[:=]", names[0])):
                del names[0]
        if splits[0] == splits[1] and (aligned := self._aligned(list(_PHRASE.finditer(line)))):
            return aligned
        for widths in ((len(self.spans),), range(self.width, len(self.spans))):
            for names in splits:
                if len(names) in widths:
                    return [_unquote(name) for name in names]
        for names in splits:
            if len(names) > 1 and self.numeric == tuple(range(0, 2 * len(names), 2)):
                placed = dict(zip(self.numeric, names, strict=True))  # each number is followed by its unit
                return [_unquote(placed.get(column, "")) for column in range(self.width)]
        names = splits[0]
        return [_unquote(name) for name in names] if len(names) == 1 or names == splits[1] else [line.strip()]

    def _aligned(self, words: Sequence[re.Match[str]]) -> list[str]:
        """The cells of a row that lacks some, if each stands exactly under its column. Otherwise nothing."""
        is_padded = self.spans[-1][1] >= sum(end - start for start, end in self.spans) + len(self.spans)
        cells = [""] * len(self.spans)
        for word in words:
            found = [
                column for column, span in enumerate(self.spans) if span[0] == word.start() or span[1] == word.end()
            ]
            if not is_padded or len(found) != 1 or cells[found[0]]:
                return []
            cells[found[0]] = _unquote(word[0])
        return cells


def _is_labelled(line: str) -> bool:
    return is_name(_unquote(line.split()[0]))


@cache
def _field_pattern(separator: str) -> re.Pattern[str]:
    escaped = re.escape(separator)
    return re.compile(rf"( *{_QUOTED} *|[^{escaped}]*){escaped}")


def _unquote(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip(_INVISIBLE)
    return cell
