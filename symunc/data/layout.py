"""Where the readings start and which rows name them, among titles, settings, units and comments."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, takewhile

from symunc.classes import dataclass
from symunc.data.grid import Bounds, FileRow
from symunc.data.headers import BRACKETED, RULE, is_unit
from symunc.data.spelling import kind_of

_TRIED_UNITS = 12  # it takes some milliseconds to find that a word is no unit


@dataclass(frozen=True)
class TableLayout:
    """One way to read the top of a file: a run of rows with numbers, and all that stands above it."""

    above: Sequence[FileRow]
    body: Sequence[FileRow]
    bounds: Bounds

    @cached_property
    def typical(self) -> FileRow:
        """A row of the commonest pattern. Settings and summaries have labels, so rows without one are preferred."""
        rows = [row for row in self.body if row.numeric] or self.body or self.above
        plain = [row for row in rows if not row.label]
        if len(plain) > 2 or 2 * len(plain) >= len(rows):
            rows = plain
        counts = Counter(row.kinds for row in rows)
        return max(reversed(rows), key=lambda row: (counts[row.kinds], len(row.numeric)))

    @cached_property
    def weight(self) -> int:
        """How much the rows look like a table of numbers, and not like sentences that start with one."""
        plain = [row.kinds for row in self.body if row.numeric and not row.label]
        if len(plain) < 2:
            return 0
        return sum(max(0, 2 * kinds.count("number") + kinds.count("quantity") - kinds.count("name")) for kinds in plain)

    @cached_property
    def header_rows(self) -> list[FileRow]:
        """The rows that may hold names or units, from the top down."""
        if self.bounds.header is not None:
            return [row for row in self.above if row.index >= self.bounds.header and row.filled]
        if self.bounds.is_headerless:
            return []
        rows = [row for row in self.above if not row.is_comment]
        start = max((place + 1 for place, row in enumerate(rows) if self._is_numeric(row)), default=0)
        if start and rows[start:] and self._numbers_channels(rows[start - 1], rows[start]):
            start -= 1
        texts: list[FileRow] = []
        for row in rows[start:]:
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
        widths = {len(row.filled) for row in self.body if not row.label or self.typical.label}
        return [row for row in self.above if row.is_comment and len(row.filled) in widths]

    @cached_property
    def labelled_top(self) -> list[FileRow]:
        """The first rows, as far as they are like `t;20;40` with a name above a number."""
        columns = self.typical.numeric
        return list(takewhile(lambda row: any(kind_of(row.at(column)) == "name" for column in columns), self.body))

    @property
    def numbered_top(self) -> FileRow | None:
        """The first row, if it holds whole numbers above rows that hold none, as channels or wavelengths do."""
        whole = [all(row.text(column).isdigit() for column in row.numeric) for row in self.body]
        return self.body[0] if whole[:1] == [True] and not any(whole[1:]) and not self.header_rows else None

    @cached_property
    def widest(self) -> FileRow | None:
        """The header row that tells most columns apart, and of those the lowest."""
        return max(reversed(self.header_rows), key=self._coverage, default=None)

    @cached_property
    def units(self) -> FileRow | None:
        """The row of units under the names, if there is one."""
        rows = self.header_rows
        lower = [row for place, row in enumerate(rows) if any(self._spans(upper, row) for upper in rows[:place])]
        best = max(reversed(lower), key=self._unit_share, default=None)
        return best if best and self._unit_share(best) >= 0.5 else None

    @cached_property
    def header(self) -> FileRow | None:
        """The row that names the columns."""
        if self.bounds.header is not None:
            return next(iter(self.header_rows), None)
        if units := self.units:
            return [row for row in self.header_rows if row.index < units.index and self._spans(row, units)][-1]
        return self.widest

    def first_under(self, header: FileRow | None) -> int:
        """The index of the first row that may hold a reading."""
        if self.bounds.first is not None:
            return self.bounds.first
        if header is None:
            return self.body[0].index
        return max(row.index for row in (header, *self.header_rows)) + 1

    def _is_numeric(self, row: FileRow) -> bool:
        return bool(row.numeric) and not (row is self.above[-1] and _names_columns(row, self.typical))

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
        texts = [text for column in self.typical.filled if (text := row.text(column)).strip(RULE)]
        return len(texts), len(set(texts))

    def _spans(self, upper: FileRow, lower: FileRow) -> bool:
        return self._coverage(upper)[0] >= max(1, self._coverage(lower)[0])

    def _unit_share(self, row: FileRow) -> float:
        words = [text for column in self.typical.numeric[:_TRIED_UNITS] if (text := row.text(column)).strip(RULE)]
        units = [word for word in words if _is_bracketed(word) or is_unit(word)]
        return len(units) / max(1, len(words))


def find_layouts(head: Sequence[FileRow], bounds: Bounds) -> list[TableLayout]:
    """The tables that may start in these rows, the likeliest first. The name that a model asks for decides."""
    rows = [row for row in head if row.filled or row.index == bounds.header]
    layouts = list(_runs(rows, bounds))
    if not layouts:
        return [TableLayout(rows[:1], [], bounds)] if rows else []
    if bounds.first is not None:
        best = next((layout for layout in layouts if layout.body[-1].index >= bounds.first), layouts[-1])
        body = [row for row in best.body if row.index >= bounds.first] or best.body
        layouts = [replace(layout, body=body) for layout in layouts if layout.body[0].index <= body[0].index]
        return sorted(layouts, key=lambda layout: bool(layout.header_rows))[::-1]
    if bounds.header is not None:
        return layouts[:1]
    best = max(layouts, key=_likelihood)
    # A line of text among the readings must not cost the rows above it.
    best = next(layout for layout in layouts if layout is best or _goes_on_in(layout, best))
    return [best, *(layout for layout in layouts if layout is not best)]


def is_rule(row: FileRow) -> bool:
    """Whether the row holds only dashes or the like, and more than the one that stands for a missing reading."""
    text = "".join(map(row.text, row.filled))
    return len(text) > 1 and not text.strip(RULE)


def _runs(rows: Sequence[FileRow], bounds: Bounds) -> Iterator[TableLayout]:
    top = -1 if bounds.header is None else bounds.header
    for may_be_readings, run in groupby((row for row in rows if row.index > top and not row.is_comment), _is_data):
        body = list(run)
        if may_be_readings:
            # The settings of the next segment are no part of this one.
            labels = {row.label for row in rows if row.index < body[0].index} - {""}
            while not body[0].label and body[-1].label in labels:
                del body[-1]
            typical = TableLayout([], body, bounds).typical
            # Nor are settings above a comment, which may be the header.
            start = next(row.index for row in body if row.kinds == typical.kinds)
            comment = max((row.index for row in rows if row.is_comment and row.index < start), default=0)
            while len(body) > 1:
                is_title = bool(body[0].label) or len(body[0].filled) == 1
                is_setting = is_title and body[0].index < comment and body[0].numeric != typical.numeric
                if not is_setting and not _names_columns(body[0], typical):
                    break
                del body[0]
            yield TableLayout([row for row in rows if row.index < body[0].index], body, bounds)


def _is_data(row: FileRow) -> bool:
    """A row without a number may be a row of readings all the same, such as 1.O2 or NaN."""
    return bool(row.numeric) or not ("name" in row.kinds or is_rule(row) or _is_bracketed(row.text(row.filled[0])))


def _is_bracketed(text: str) -> bool:
    """Whether the cell is like (mV) or (1), and not a number in brackets."""
    return bool(BRACKETED.fullmatch(text)) and (text[1:-1] == "1" or kind_of(text[1:-1]) != "number")


def _names_columns(row: FileRow, typical: FileRow) -> bool:
    """Whether a row with numbers has only words above the readings, as `Index,Volt,1e-5` and `10 V,20 V` have."""
    kinds = {kind_of(row.at(column)) for column in typical.numeric if typical.kinds[column] == "number"}
    return "number" not in kinds and ("name" in kinds or ("quantity" in kinds and len(row.filled) > 1))


def _likelihood(layout: TableLayout) -> tuple[int, bool, int]:
    if layout.widest and layout.typical.numeric and len(layout.widest.filled) >= len(layout.typical.filled):
        return layout.weight, True, layout.body[0].index
    return layout.weight, layout.typical.kinds[:1] == ("number",), sum(bool(row.numeric) for row in layout.body)


def _goes_on_in(earlier: TableLayout, later: TableLayout) -> bool:
    """Whether two runs are parts of one table."""
    if not earlier.typical.numeric:
        return False  # dates among the rows of a header
    if earlier.widest and later.widest and earlier.widest.cells == later.widest.cells:
        return True
    if earlier.typical.numeric != later.typical.numeric or earlier.typical.kinds[:1] != later.typical.kinds[:1]:
        return False
    if not later.typical.label:
        return earlier.typical.filled == later.typical.filled or (len(earlier.body) > 1 and bool(earlier.widest))
    # Rows such as `Range;10` above labelled readings are settings, if they have no header or stand apart.
    if not earlier.widest or not later.widest:
        return False
    return later.widest.index == earlier.body[-1].index + 1
