"""How a line of text falls into cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from symunc.classes import dataclass
from symunc.data.grid import FileRow
from symunc.data.spaced_columns import SpacedColumns, find_columns, join_signs
from symunc.data.spelling import INVISIBLE, QUOTED, FileCell, is_comment, unquote
from symunc.errors import ModelError


@dataclass(frozen=True)
class Dialect:
    """The way one file parts its cells."""

    separator: str  # one space for any run of spaces, two for runs of two or more, nothing for one column
    has_numbered_labels: bool  # rows start with labels such as #1, which are no comments
    columns: SpacedColumns  # used only between spaces
    error_by_position: ModelError | None = None  # the split is sure only if the model names a header

    def rows(self, lines: Mapping[int, str]) -> list[FileRow]:
        """The cells of these lines, which are given by index."""
        return [self.row(index, line) for index, line in lines.items()]

    def row(self, index: int, line: str) -> FileRow:
        """The cells of a line."""
        if self.columns.has_lone_signs:
            line = join_signs(line)
        text = line.lstrip(INVISIBLE)
        if self.is_comment(text.removeprefix('"')):
            return FileRow(index, self._cells(text.lstrip('"#%/').lstrip(" ")), is_comment=True)
        return FileRow(index, self._cells(line))

    def is_comment(self, text: str) -> bool:
        """Whether a line that starts with this text is a comment."""
        if text.startswith("#") and self.separator.strip(" ") and text[1:].lstrip('" ').startswith(self.separator):
            return False  # a lone # heads a column of row numbers
        return is_comment(text) and not (self.has_numbered_labels and text[1:2].isdigit())

    def _cells(self, line: str) -> Sequence[FileCell]:
        if not self.separator:
            return [unquote(line)]
        if self.separator.startswith(" "):
            return self.columns.cells(line)
        if '"' not in line:
            return [cell.strip(INVISIBLE) for cell in line.split(self.separator)]
        return list(map(unquote, _field_pattern(self.separator).findall(line + self.separator)))


def fit_dialect(separator: str, lines: Sequence[str]) -> Dialect:
    """The dialect with this separator, and with what these lines show of the file's labels and alignment."""
    dialect = Dialect(separator, _has_numbered_labels(lines), SpacedColumns(separator))
    if not separator.startswith(" "):
        return dialect
    content = [line for line in lines if line.strip() and not dialect.is_comment(line.lstrip())]
    return replace(dialect, columns=find_columns(separator, content))


def _has_numbered_labels(lines: Sequence[str]) -> bool:
    """Whether several lines start like #1. Beside lines that start with a number, they are readings commented out."""
    numbered = 0
    for line in lines:
        if line.lstrip(" -")[:1].isdigit():
            return False
        if re.match(r"#\d", line):
            numbered += 1
    return numbered > 1


@cache
def _field_pattern(separator: str) -> re.Pattern[str]:
    escaped = re.escape(separator)
    return re.compile(rf"( *{QUOTED} *|[^{escaped}]*){escaped}")
