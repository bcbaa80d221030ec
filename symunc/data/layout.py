"""Where the readings start and which rows name them, among titles, settings, units and comments."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

from symunc.classes import dataclass
from symunc.data.grid import Bounds, FileRow
from symunc.data.headers import BRACKETED, RULE, is_unit
from symunc.data.spelling import kind_of

_TRIED_UNITS = 12  # it takes some milliseconds to find that a word is no unit
_LEAST_UNIT_SHARE = 0.5  # a row of units also holds words such as TS and RN, over dates and counters
# What a cell adds to the score of a table. Quantities are as common in settings as in readings.
_CELL_SCORES = {"number": 2, "quantity": 1, "name": -1}


@dataclass(frozen=True)
class TableLayout:
    """One way to read the top of a file: a run of rows with numbers, and all that stands above it."""

    above: Sequence[FileRow]
    body: Sequence[FileRow]
    bounds: Bounds

    @cached_property
    def numeric_rows(self) -> list[FileRow]:
        """The rows of the body that hold a number."""
        return [row for row in self.body if row.numeric]

    @cached_property
    def width(self) -> int:
        """The number of columns, up to the last that the body fills."""
        return max((len(row.kinds) for row in self.body), default=0)

    @cached_property
    def typical(self) -> FileRow:
        """A row of the commonest pattern. Settings and summaries have labels, so rows without one are preferred."""
        rows = self.numeric_rows or self.body or self.above
        unlabelled = _unlabelled(rows)
        # One or two rows among many with labels may be samples that have numbers for names.
        if len(unlabelled) > 2 or len(unlabelled) >= len(rows) / 2:
            rows = unlabelled
        counts = Counter(row.kinds for row in rows)
        return max(reversed(rows), key=lambda row: (counts[row.kinds], len(row.numeric)))

    @cached_property
    def score(self) -> int:
        """How much the rows look like a table of numbers, and not like sentences that start with one."""
        rows = _unlabelled(self.numeric_rows)
        if len(rows) < 2:
            return 0
        score = 0
        for row in rows:
            score += max(0, sum(_CELL_SCORES.get(kind, 0) for kind in row.kinds))
        return score

    @cached_property
    def header_rows(self) -> list[FileRow]:
        """The rows that may hold names or units, from the top down."""
        if self.bounds.header is not None:
            return [row for row in self.above if row.index >= self.bounds.header and row.filled]
        if self.bounds.is_headerless:
            return []
        texts: list[FileRow] = []
        for row in self._rows_under_settings():
            # Under the names and the units, one cell is a remark on the first column.
            if len(texts) > 1 or not self._is_title(row):
                texts.append(row)
        if texts:
            return texts
        if self.labelled_top and len(self.body) > 1:
            return self.labelled_top[-1:]
        return self.comments

    @property
    def comments(self) -> list[FileRow]:
        """The comments above the readings that have a cell for each column."""
        readings = self.body
        if readings and not self.typical.label:
            readings = _unlabelled(readings)
        widths = {len(row.filled) for row in readings}
        return [row for row in self.above if row.is_comment and len(row.filled) in widths]

    @cached_property
    def labelled_top(self) -> list[FileRow]:
        """The first rows, as far as they are like `t;20;40` with a name above a number."""
        rows = []
        for row in self.body:
            if not any(kind_of(row.at(column)) == "name" for column in self.typical.numeric):
                break
            rows.append(row)
        return rows

    @property
    def numbered_top(self) -> FileRow | None:
        """The first row, if it holds whole numbers above rows that hold none, as channels or wavelengths do."""
        if not self.body or self.header_rows:
            return None
        top, *others = self.body
        if _has_only_whole_numbers(top) and not any(map(_has_only_whole_numbers, others)):
            return top
        return None

    @cached_property
    def fullest_header(self) -> FileRow | None:
        """The header row that tells most columns apart, and of those the lowest."""
        return max(reversed(self.header_rows), key=self._coverage, default=None)

    @cached_property
    def units(self) -> FileRow | None:
        """The row of units under the names, if there is one."""
        candidates = [row for row in self.header_rows if self._names_above(row)]
        best = max(reversed(candidates), key=self._unit_share, default=None)
        if best and self._unit_share(best) >= _LEAST_UNIT_SHARE:
            return best
        return None

    @cached_property
    def header(self) -> FileRow | None:
        """The row that names the columns."""
        if self.bounds.header is not None:
            return next(iter(self.header_rows), None)
        if self.units:
            return self._names_above(self.units)
        return self.fullest_header

    def possible_headers(self) -> Iterator[FileRow]:
        """Each row in which a name that the model asks for is looked up, the likeliest first."""
        if self.header:
            yield self.header
        if self.bounds.header is not None or self.bounds.is_headerless:
            return
        yield from reversed(self.header_rows)
        yield from self.labelled_top[-1:]
        if self.numbered_top:
            yield self.numbered_top
        if self.comments and self.comments[-1] is self.above[-1]:
            yield self.comments[-1]
        if self.body:
            # The readings may leave the first column to labels, as in `Trace name,CH1,CH2`.
            for row in self.above:
                if row.label and row.filled[0] < self.typical.filled[0]:
                    yield row

    def first_under(self, header: FileRow | None) -> int:
        """The index of the first row that may hold a reading."""
        if self.bounds.first is not None:
            return self.bounds.first
        if header is None:
            return self.body[0].index
        return max(row.index for row in (header, *self.header_rows)) + 1

    def _rows_under_settings(self) -> list[FileRow]:
        """The rows between the readings and the last number above them, without comments."""
        setting = None
        rows: list[FileRow] = []
        for row in self.above:
            if row.is_comment:
                continue
            is_header = row is self.above[-1] and _names_columns(row, self.typical)
            if row.numeric and not is_header:
                setting, rows = row, []
            else:
                rows.append(row)
        if setting and rows and self._numbers_channels(setting, rows[0]):
            return [setting, *rows]
        return rows

    def _numbers_channels(self, row: FileRow, below: FileRow) -> bool:
        """Whether the row is like `Time,1,2` above `s,V,V`, and not a setting."""
        is_attached = row.index + 1 == below.index or len(row.numeric) > 1
        is_full = {*self.typical.filled} <= {*row.filled}
        return bool(row.label) and is_attached and is_full and self._unit_share(below) == 1

    def _is_title(self, row: FileRow) -> bool:
        """Whether the row is one cell at the left of several columns."""
        is_wide = bool(self.body) and len(self.typical.filled) > 1
        return is_wide and len(row.filled) == 1 and row.filled[0] <= self.typical.filled[0]

    def _coverage(self, row: FileRow) -> tuple[int, int]:
        """Over how many columns of readings the row has a text, and how many of those texts differ."""
        texts = _words_in(row, self.typical.filled)
        return len(texts), len(set(texts))

    def _names_above(self, lower: FileRow) -> FileRow | None:
        """The nearest header row above this one that covers at least as many columns."""
        needed = max(1, len(_words_in(lower, self.typical.filled)))
        for upper in reversed(self.header_rows):
            if upper.index < lower.index and len(_words_in(upper, self.typical.filled)) >= needed:
                return upper
        return None

    def _unit_share(self, row: FileRow) -> float:
        words = _words_in(row, self.typical.numeric[:_TRIED_UNITS])
        units = [word for word in words if _is_bracketed(word) or is_unit(word)]
        return len(units) / max(1, len(words))


def find_layouts(head: Sequence[FileRow], bounds: Bounds) -> list[TableLayout]:
    """The tables that may start in these rows, the likeliest first. The name that a model asks for decides."""
    rows = [row for row in head if row.filled or row.index == bounds.header]
    if not rows:
        return []
    layouts = list(_runs(rows, bounds))
    if not layouts:
        return [TableLayout(rows[:1], [], bounds)]
    if bounds.first is not None:
        return _starting_at(bounds.first, layouts)
    if bounds.header is not None:
        return layouts[:1]
    best = max(layouts, key=_likelihood)
    # A line of text among the readings must not cost the rows above it.
    for position, layout in enumerate(layouts):
        if layout is best or _goes_on_in(layout, best):
            layouts.insert(0, layouts.pop(position))
            break
    return layouts


def _starting_at(first: int, layouts: list[TableLayout]) -> list[TableLayout]:
    """The readings from this row on under each header above them, the nearest first."""
    body = layouts[-1].body
    for layout in layouts:
        if layout.body[-1].index >= first:
            body = [row for row in layout.body if row.index >= first]
            break
    candidates = []
    for layout in reversed(layouts):
        if layout.body[0].index <= body[0].index:
            candidates.append(replace(layout, body=body))
    return sorted(candidates, key=lambda layout: not layout.header_rows)


def is_rule(row: FileRow) -> bool:
    """Whether the row holds only dashes or the like, and more than the one that stands for a missing reading."""
    text = "".join(row.texts)
    return len(text) > 1 and not text.strip(RULE)


def _runs(rows: Sequence[FileRow], bounds: Bounds) -> Iterator[TableLayout]:
    """A layout for each unbroken run of rows that may be readings."""
    candidates = [row for row in rows if not row.is_comment]
    if bounds.header is not None:
        candidates = [row for row in candidates if row.index > bounds.header]
    for may_be_readings, run in groupby(candidates, _may_be_readings):
        if may_be_readings:
            body = _without_next_settings(list(run), rows)
            body = _without_top(TableLayout([], body, bounds), rows)
            yield TableLayout(_rows_above(body[0], rows), body, bounds)


def _without_next_settings(run: list[FileRow], rows: Sequence[FileRow]) -> list[FileRow]:
    """The run without the settings of the next segment, whose labels also stand above it."""
    labels = {row.label for row in _rows_above(run[0], rows)} - {""}
    while not run[0].label and run[-1].label in labels:
        run = run[:-1]
    return run


def _without_top(run: TableLayout, rows: Sequence[FileRow]) -> list[FileRow]:
    """The run without a header that holds numbers, and without settings above a comment, which may be the header."""
    body, typical = list(run.body), run.typical
    first_typical = next(row for row in body if row.kinds == typical.kinds)
    last_comment = 0
    for row in _rows_above(first_typical, rows):
        if row.is_comment:
            last_comment = row.index
    while len(body) > 1:
        top = body[0]
        is_title = bool(top.label) or len(top.filled) == 1
        is_setting = is_title and top.index < last_comment and top.numeric != typical.numeric
        if not is_setting and not _names_columns(top, typical):
            break
        del body[0]
    return body


def _rows_above(row: FileRow, rows: Sequence[FileRow]) -> list[FileRow]:
    return [other for other in rows if other.index < row.index]


def _unlabelled(rows: Sequence[FileRow]) -> list[FileRow]:
    return [row for row in rows if not row.label]


def _words_in(row: FileRow, columns: Sequence[int]) -> list[str]:
    """The texts in these columns, without empty cells and dashes."""
    return [text for text in map(row.text, columns) if text.strip(RULE)]


def _has_only_whole_numbers(row: FileRow) -> bool:
    return all(row.text(column).isdigit() for column in row.numeric)


def _may_be_readings(row: FileRow) -> bool:
    """A row without a number may be a row of readings all the same, such as 1.O2 or NaN."""
    return bool(row.numeric) or not ("name" in row.kinds or is_rule(row) or _is_bracketed(row.text(row.filled[0])))


def _is_bracketed(text: str) -> bool:
    """Whether the cell is like (mV) or (1), and not a number in brackets."""
    return bool(BRACKETED.fullmatch(text)) and (text[1:-1] == "1" or kind_of(text[1:-1]) != "number")


def _names_columns(row: FileRow, typical: FileRow) -> bool:
    """Whether a row with numbers has only words above the readings, as `Index,Volt,1e-5` and `10 V,20 V` have."""
    kinds = set()
    for column, kind in enumerate(typical.kinds):
        if kind == "number":
            kinds.add(kind_of(row.at(column)))
    return "number" not in kinds and ("name" in kinds or ("quantity" in kinds and len(row.filled) > 1))


def _likelihood(layout: TableLayout) -> tuple[int, bool, int]:
    """A key to sort by. Of equal scores, the lowest run with a full header wins, or else the longest."""
    header, typical = layout.fullest_header, layout.typical
    if header and typical.numeric and len(header.filled) >= len(typical.filled):
        return layout.score, True, layout.body[0].index
    starts_with_number = typical.kinds[:1] == ("number",)
    return layout.score, starts_with_number, len(layout.numeric_rows)


def _goes_on_in(earlier: TableLayout, later: TableLayout) -> bool:
    """Whether two runs are parts of one table."""
    if not earlier.typical.numeric:
        return False  # dates among the rows of a header
    header, later_header = earlier.fullest_header, later.fullest_header
    if header and later_header and header.cells == later_header.cells:
        return True
    if earlier.typical.numeric != later.typical.numeric or earlier.typical.kinds[:1] != later.typical.kinds[:1]:
        return False
    if not later.typical.label:
        return earlier.typical.filled == later.typical.filled or (len(earlier.body) > 1 and bool(header))
    # Rows such as `Range;10` above labelled readings are settings, if they have no header or stand apart.
    if not header or not later_header:
        return False
    return later_header.index == earlier.body[-1].index + 1
