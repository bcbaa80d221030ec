"""Columns between spaces, where no separator shows an empty cell or the end of a name."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from symunc.classes import dataclass
from symunc.data.spelling import NUMERIC_KINDS, QUOTED, Fault, FileCell, is_name, kind_of, unquote

LONE_SIGN = r"(?<![^ \n])([-+])( +)(?=\.?\d)"  # as a balance prints `-   0.0015 g`
_WORD = re.compile(rf"{QUOTED}(?![^ \t])|[^ \t]+")
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_WORD_WITH_UNIT = re.compile(rf"{QUOTED}|[^ \t\[(]+(?: ?\[[^\]]*\]| ?\([^)]*\)| / [^ \t]+)?(?![^ \t])|[^ \t]+")
_BOTTOM_LINES = 5  # the top of a run may be settings, but most of these lines are readings


@dataclass(frozen=True)
class SpacedColumns:
    """What a full row of readings looks like."""

    separator: str  # one space for any run of spaces, and two for runs of two or more
    spans: tuple[tuple[int, int], ...] = ()  # where its cells start and end in the line
    numeric: tuple[int, ...] = ()  # the cells that hold numbers
    has_labels: bool = False  # it starts with a name
    has_lone_signs: bool = False  # a sign may stand apart from its number

    @property
    def width(self) -> int:
        """The cells of a full row up to its last number."""
        return self.numeric[-1] + 1

    def cells(self, line: str) -> Sequence[FileCell]:
        """The cells of a line. If it is unclear which are empty, each is a fault."""
        words = _words(line, self.separator)
        cells = [unquote(word[0]) for word in words]
        if not words or not self.spans:
            return cells
        if not _numeric(line, self.separator):
            return self._names(line)
        if _is_labelled(line) and not self.has_labels and len(words) != len(self.spans):
            return self._names(line)
        if len(words) >= self.width:
            return cells
        problem = "has fewer cells than the other rows, and the spaces do not show which one is empty"
        fault = Fault(line.strip(), problem, "Line the columns up, or separate them with tabs or semicolons.")
        return self._aligned(words) or [fault] * self.width

    def _names(self, line: str) -> list[str]:
        """The cells of a header, whose names may hold spaces, or else the line as one title."""
        phrases = self._without_label(_PHRASE.findall(line), line)
        words = self._without_label(_WORD_WITH_UNIT.findall(line), line)
        if phrases == words and (aligned := self._aligned(list(_PHRASE.finditer(line)))):
            return aligned
        # A name for every cell is best, but the cells after the last number may go without.
        for counts in ((len(self.spans),), range(self.width, len(self.spans))):
            for names in (phrases, words):
                if len(names) in counts:
                    return list(map(unquote, names))
        for names in (phrases, words):
            is_each_number_followed_by_unit = self.numeric == tuple(range(0, 2 * len(names), 2))
            if len(names) > 1 and is_each_number_followed_by_unit:
                cells = [""] * self.width
                cells[::2] = map(unquote, names)
                return cells
        if len(phrases) == 1 or phrases == words:
            return list(map(unquote, phrases))
        return [line.strip()]

    def _without_label(self, names: list[str], line: str) -> list[str]:
        """The names without a label before them, which ends in a colon or stands left of all the columns."""
        if len(names) != len(self.spans) + 1:
            return names
        label = names[0]
        is_left = line.startswith(label + "  ") and len(label) < self.spans[0][0]
        if is_left or re.fullmatch(r"[^:]+[:=]", label):
            return names[1:]
        return names

    def _aligned(self, words: Sequence[re.Match[str]]) -> list[str]:
        """The cells of a row that lacks some, if each stands exactly under its column. Otherwise nothing."""
        characters = sum(end - start for start, end in self.spans)
        if self.spans[-1][1] < characters + len(self.spans):
            return []  # with single spaces and no padding, cells line up only by chance
        cells = [""] * len(self.spans)
        for word in words:
            columns = []
            for column, (start, end) in enumerate(self.spans):
                if word.start() == start or word.end() == end:
                    columns.append(column)
            if len(columns) != 1 or cells[columns[0]]:
                return []
            cells[columns[0]] = unquote(word[0])
        return cells


def find_columns(separator: str, lines: Sequence[str]) -> SpacedColumns:
    """The columns of the table among these lines, which hold no comments and no blank lines."""
    runs = []
    for has_number, run in groupby(lines, lambda line: bool(_numeric(line, separator))):
        if has_number:
            runs.append(list(run))
    if not runs:
        return SpacedColumns(separator)
    # A description holds numbers too, but fewer in a run than the table, and fewer at the start of a line.
    table = max(reversed(runs), key=lambda run: _score(run, separator))
    has_labels, _ = Counter(map(_is_labelled, table[-_BOTTOM_LINES:])).most_common(1)[0]
    table = [line for line in table if _is_labelled(line) == has_labels]
    has_lone_signs = _has_lone_signs(table, lines[: lines.index(table[0])], separator)
    if has_lone_signs:
        table = list(map(join_signs, table))
    full = _full_line(table, separator)
    spans = tuple(word.span() for word in _words(full, separator))
    return SpacedColumns(separator, spans, _numeric(full, separator), has_labels, has_lone_signs)


def join_signs(line: str) -> str:
    """The line with each lone sign moved up to its number, which stays in its place."""
    return re.sub(LONE_SIGN, r"\2\1", line)


def _score(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """The numbers in lines that have no label and are like another, and the most lines that are alike."""
    shapes: Counter[tuple[bool, int, tuple[int, ...]]] = Counter()
    for line in lines:
        shapes[_is_labelled(line), len(_words(line, separator)), _numeric(line, separator)] += 1
    numbers = 0
    for (is_labelled, _, numeric), count in shapes.items():
        if count > 1 and not is_labelled:
            numbers += count * len(numeric)
    return numbers, max(shapes.values())


def _has_lone_signs(table: list[str], above: Sequence[str], separator: str) -> bool:
    """Whether the rows come out equally long once signs are joined to the numbers after them."""
    joined = list(map(join_signs, table))
    if joined == table or len(_word_counts(joined, separator)) != 1:
        return False
    # A dash that stands for an empty cell leaves its row as long as the others, and as the header.
    counts = _word_counts(table, separator)
    is_empty_cell = len(counts) == 1 and counts == _word_counts(above[-1:], separator)
    return not is_empty_cell


def _full_line(table: list[str], separator: str) -> str:
    """The last line whose numbers reach furthest. A single longer line may be a summary, unless it is the first."""
    last_columns = [_numeric(line, separator)[-1] for line in table]
    repeated = [column for column, count in Counter(last_columns).items() if count > 1]
    furthest = max(repeated, default=last_columns[-1])
    if len(_numeric(table[0], separator)) == len(_words(table[0], separator)):
        furthest = max(furthest, last_columns[0])
    last_line_by_column = dict(zip(last_columns, table, strict=True))
    return last_line_by_column[furthest]


def _words(line: str, separator: str) -> list[re.Match[str]]:
    pattern = _WORD if separator == " " else _PHRASE
    return list(pattern.finditer(line))


def _word_counts(lines: Sequence[str], separator: str) -> set[int]:
    return {len(_words(line, separator)) for line in lines}


def _numeric(line: str, separator: str) -> tuple[int, ...]:
    columns = []
    for column, word in enumerate(_words(line, separator)):
        if kind_of(unquote(word[0])) in NUMERIC_KINDS:
            columns.append(column)
    return tuple(columns)


def _is_labelled(line: str) -> bool:
    return is_name(unquote(line.split()[0]))
