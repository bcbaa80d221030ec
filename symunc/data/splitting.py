"""How a line of text falls into cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from symunc.data.grid import Row
from symunc.data.spelling import Cell, Fault, is_comment, is_name, is_number

_QUOTED = r'"[^"]*(?:""[^"]*)*"'
_WORD = re.compile(rf"{_QUOTED}(?![^ \t])|[^ \t]+")
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_WORD_WITH_UNIT = re.compile(rf"{_QUOTED}|[^ \t\[(]+(?: ?\[[^\]]*\]| ?\([^)]*\)| / [^ \t]+)?(?![^ \t])|[^ \t]+")
_INVISIBLE = " \t\n\f\v\u00a0\u202f\u2009\u200b\ufeff"


@dataclass(frozen=True)
class Dialect:
    """The way one file parts its cells."""

    separator: str  # one space for any run of spaces, two for runs of two or more, nothing for one column
    numbered_labels: bool = False  # rows start with labels such as #1, which are no comments
    spans: tuple[tuple[int, int], ...] = ()  # between spaces: where the cells of a full row start and end
    width: int = 0  # between spaces: the cells of a full row up to its last number

    def row(self, index: int, line: str) -> Row:
        """The cells of a line."""
        text = line.lstrip(_INVISIBLE)
        if self._is_comment(text.removeprefix('"')):
            return Row(index, self._cells(text.lstrip('"#%/').lstrip(" ")), is_comment=True)
        return Row(index, self._cells(line))

    def fitted_to(self, lines: Sequence[str]) -> "Dialect":
        """The dialect with what these lines show of the file's labels and alignment."""
        numbered = sum(bool(re.match(r"#\d", line)) for line in lines)
        labelled = numbered > 1 and not any(line.lstrip(" -")[:1].isdigit() for line in lines)
        fitted = replace(self, numbered_labels=labelled)
        if not self.separator.startswith(" "):
            return fitted
        rows = [self._words(line) for line in lines if not fitted._is_comment(line.lstrip())]
        rows = [words for words in rows if _numeric_width(words)]
        if not rows:
            return fitted
        # Titles and settings hold numbers too, but they start otherwise than the rows further down.
        has_labels = Counter(is_name(words[0][0]) for words in rows[-5:]).most_common(1)[0][0]
        rows = [words for words in rows if is_name(words[0][0]) == has_labels]
        widths = Counter(map(_numeric_width, rows))
        width = max((width for width, count in widths.items() if count > 1), default=_numeric_width(rows[-1]))
        if all(is_number(word[0]) for word in rows[0]):
            width = max(width, len(rows[0]))
        full = next(words for words in reversed(rows) if _numeric_width(words) == width)
        return replace(fitted, spans=tuple(word.span() for word in full), width=width)

    def _is_comment(self, text: str) -> bool:
        if text.startswith("#") and self.separator.strip(" ") and text[1:].lstrip('"').startswith(self.separator):
            return False
        return is_comment(text) and not (self.numbered_labels and text[1:2].isdigit())

    def _cells(self, line: str) -> Sequence[Cell]:
        if not self.separator:
            return [_unquote(line)]
        if self.separator.startswith(" "):
            return self._spaced_cells(line)
        if '"' not in line:
            return [cell.strip(_INVISIBLE) for cell in line.split(self.separator)]
        return [_unquote(cell) for cell in _field_pattern(self.separator).findall(line + self.separator)]

    def _words(self, line: str) -> list[re.Match[str]]:
        return list((_WORD if self.separator == " " else _PHRASE).finditer(line))

    def _spaced_cells(self, line: str) -> Sequence[Cell]:
        words = self._words(line)
        cells = [_unquote(word[0]) for word in words]
        if not words or not self.spans:
            return cells
        if not any(map(is_number, cells)):
            return self._spaced_names(line)
        if len(words) >= self.width:
            return cells
        # Spaces do not show which cell is empty, unless the others stand exactly under their columns.
        columns = [self._column_at(*word.span()) for word in words]
        is_padded = self.spans[-1][1] >= sum(end - start for start, end in self.spans) + len(self.spans)
        if not is_padded or None in columns or len(set(columns)) < len(columns):
            problem = "has fewer cells than the other rows, and the spaces do not show which one is empty"
            fault = Fault(line.strip(), problem, "Line the columns up, or separate them with tabs or semicolons.")
            return [fault] * self.width
        placed = dict(zip(columns, cells, strict=True))
        return [placed.get(column, "") for column in range(len(self.spans))]

    def _spaced_names(self, line: str) -> list[str]:
        """The cells of a header, whose names may hold spaces, or else the line as one title."""
        splits = [pattern.findall(line) for pattern in (_PHRASE, _WORD_WITH_UNIT)]
        for widths in ((len(self.spans),), range(self.width, len(self.spans))):
            for names in splits:
                if len(names) in widths:
                    return [_unquote(name) for name in names]
        names = splits[0]
        return [_unquote(name) for name in names] if len(names) == 1 or names == splits[1] else [line.strip()]

    def _column_at(self, start: int, end: int) -> int | None:
        found = [column for column, span in enumerate(self.spans) if start == span[0] or end == span[1]]
        return found[0] if len(found) == 1 else None


def _numeric_width(words: Sequence[re.Match[str]]) -> int:
    return max((position for position, word in enumerate(words, 1) if is_number(_unquote(word[0]))), default=0)


@cache
def _field_pattern(separator: str) -> re.Pattern[str]:
    escaped = re.escape(separator)
    return re.compile(rf"( *{_QUOTED} *|[^{escaped}]*){escaped}")


def _unquote(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip(_INVISIBLE)
    return cell
