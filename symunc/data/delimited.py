"""A text file as a grid. Separators are found in bulk, and only unusual rows are split one by one."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symunc import limits
from symunc.data.grid import Bounds, FileRow, Scan
from symunc.data.plain_numbers import WIDEST_CELL, scan_cells
from symunc.data.sniffing import sniff
from symunc.data.spaced_columns import LONE_SIGN
from symunc.data.splitting import fit_dialect

Integers = NDArray[np.int64]

_DECLARATION = re.compile(rb'"?sep=([\t -~])"?[;,\t ]*\n', re.IGNORECASE)
_QUOTED_CELL = re.compile(rb'(?<![^\n;,\t| ])"(?!\n)[^"]*+(?:""[^"]*+)*+"(?=[\n;,\t| ])')
_STARTS_WITH_NUMBER = re.compile(r'[\s;,|"+-]*\d')
_CHUNK_ROWS = 32_768  # few enough for the processor's cache
_HOLDS_NUMBER_AFTER_LABEL = re.compile(r"[^#\d]+\d")
_HASH_PRIME = 1_000_003
_HEAD_LINES = 10_000  # more than any preamble
_HEAD_READINGS = 50  # enough to show the separator and the pattern of the rows
_LABELLED_LINE_WEIGHT = 0.1  # such a line may be a reading, or one of hundreds of settings
_INDENTS = list(b" \t\xc2\xe2\xef")  # with the first bytes of no-break spaces, thin spaces and byte-order marks


class TextGrid:
    """The grid of a CSV, TSV or space-separated file, given as UTF-8 with plain line ends."""

    def __init__(self, text: bytes, shown: str, decimal: str | None, bounds: Bounds) -> None:
        declaration = _DECLARATION.match(text)
        if declaration:
            text = text[declaration.end() - 1 :]
        if b"\xe2" in text:  # the first byte of a true minus, and one byte is much quicker to search for
            text = text.replace("−".encode(), b"-")
        if not text.endswith(b"\n"):
            text += b"\n"
        self._text = text
        self._bytes = np.frombuffer(self._text, np.uint8)
        is_line_end = self._bytes == ord("\n")
        # The lines above the readings do not count against the limit.
        rows = int(np.count_nonzero(is_line_end)) - _HEAD_LINES
        limits.enforce(rows, limits.READINGS, f"rows in {shown}", "Split the file, or average the readings first.")
        self._ends: Integers = np.flatnonzero(is_line_end)
        self.row_numbers: Integers = np.arange(1, len(self._ends) + 1)
        self._quotes = self._find('"')
        self._join_quoted_lines()
        self._starts = np.zeros(len(self._ends), np.int64)
        np.add(self._ends[:-1], 1, out=self._starts[1:])
        # A quoted cell may run across lines, so the rows are fewer than an editor counts.
        self.bounds = replace(bounds, header=self._index(bounds.header), first=self._index(bounds.first))
        self._head: dict[int, str] = {}
        for start in (0, self.bounds.header, self.bounds.first):
            self._head |= self._head_lines(start or 0)
        if declaration:
            self._dialect = fit_dialect(declaration[1].decode(), list(self._head.values()))
        else:
            self._dialect = sniff(self._head, self.bounds, shown, decimal)
        self.separator = self._dialect.separator
        self.error_by_position = self._dialect.error_by_position
        if self._dialect.columns.has_lone_signs:
            self._text = re.sub(LONE_SIGN.encode(), rb"\2\1", self._text)
            self._bytes = np.frombuffer(self._text, np.uint8)

    def head(self) -> list[FileRow]:
        return self._dialect.rows(self._head)

    def row(self, index: int) -> FileRow:
        return self._dialect.row(index, self._line(index))

    def scan(self, column: int, first: int) -> Scan:
        scan = Scan.blank(len(self._ends) - first)
        for begin in range(0, len(scan.values), _CHUNK_ROWS):
            starts, ends = self._spans(column, slice(first + begin, first + begin + _CHUNK_ROWS))
            scan_cells(self._text, starts, ends, scan.part(slice(begin, begin + _CHUNK_ROWS)))
        scan.unread[self._unusual[first:]] = True
        return scan

    def fingerprints(self, column: int) -> Integers:
        starts, ends = self._spans(column, slice(None))
        prints = ends - starts
        for offset in range(min(int(prints.max()), WIDEST_CELL)):
            prints *= _HASH_PRIME
            prints += self._bytes.take(starts + offset, mode="clip") * (starts + offset < ends)
        # The cells of an unusual row may lie elsewhere, so each gets a number of its own.
        unusual = np.flatnonzero(self._unusual)
        prints[unusual] = -unusual - 1
        return prints

    def rows_wider_than(self, width: int) -> Iterable[int]:
        if not self.separator:
            return ()
        wider = np.flatnonzero(self._cell_counts > width)
        # Surplus cells that are all empty take up only the separators between them.
        cell_starts, _ = self._breaks
        surplus_bytes = self._ends[wider] - cell_starts[self._first_cells[wider] + width]
        suspect = self._unusual.copy()
        suspect[wider[surplus_bytes >= self._cell_counts[wider] - width]] = True
        return map(int, np.flatnonzero(suspect))

    def rows_narrower_than(self, width: int) -> Integers:
        if not self.separator.strip(" "):
            return np.empty(0, np.int64)  # between spaces, a short row is lined up or refused
        return np.flatnonzero(self._cell_counts < width)

    def labelled_rows(self) -> Iterable[int]:
        labelled = np.flatnonzero(self._bytes[self._starts] >= ord("A"))
        if len(labelled) >= len(self._starts) / 2:
            return ()  # where most rows have a label, none stands out by it
        return map(int, labelled)

    def _line(self, index: int) -> str:
        return self._text[self._starts[index] : self._ends[index]].decode()

    def _find(self, character: str) -> Integers:
        if character.encode() not in self._text:
            return np.empty(0, np.int64)
        return np.flatnonzero(self._bytes == ord(character))

    def _index(self, line: int | None) -> int | None:
        """The row that holds this line of the file. Both are counted from 0."""
        if line is None:
            return None
        return int(np.searchsorted(self.row_numbers, line + 1, "right")) - 1

    def _head_lines(self, start: int) -> dict[int, str]:
        lines: dict[int, str] = {}
        readings = 0.0
        for index in range(start, min(len(self._ends), start + _HEAD_LINES)):
            line = lines[index] = self._line(index)
            if _STARTS_WITH_NUMBER.match(line):
                readings += 1
            elif _HOLDS_NUMBER_AFTER_LABEL.match(line):
                readings += _LABELLED_LINE_WEIGHT
            if readings >= _HEAD_READINGS:
                break
        return lines

    def _has_odd_quotes(self) -> NDArray[np.bool_]:
        if not len(self._quotes):
            return np.zeros(len(self._ends), np.bool_)
        quotes_in_row = np.diff(np.searchsorted(self._quotes, self._ends), prepend=0)
        return (quotes_in_row % 2).astype(np.bool_)

    def _join_quoted_lines(self) -> None:
        """Make one row of the lines that a quoted cell runs across."""
        if not self._has_odd_quotes().any():
            return
        ends_row = np.ones(len(self._ends), np.bool_)
        for cell in _QUOTED_CELL.finditer(self._text):
            if b"\n" in cell[0]:
                begin, end = np.searchsorted(self._ends, cell.span())
                ends_row[begin:end] = False
        self.row_numbers = self.row_numbers[np.concatenate(([True], ends_row[:-1]))]
        self._ends = self._ends[ends_row]

    @cached_property
    def _breaks(self) -> tuple[Integers, Integers]:
        """Where each cell of the file starts, and the place after the separator that ends it."""
        if self.separator.startswith(" "):
            filled = (self._bytes != ord(" ")) & (self._bytes != ord("\t")) & (self._bytes != ord("\n"))
            if self.separator == "  ":
                filled[1:-1] |= filled[:-2] & filled[2:] & (self._bytes[1:-1] == ord(" "))
            edges = np.flatnonzero(np.diff(filled, prepend=False))
            return edges[::2].copy(), edges[1::2] + 1
        is_start = np.ones(len(self._bytes) + 1, np.bool_)
        is_end = np.equal(self._bytes, ord(self.separator), out=is_start[1:])
        if len(self._quotes):
            # After an odd number of quotes, a separator is inside a cell.
            separators = np.flatnonzero(is_end)
            is_end[separators[np.searchsorted(self._paired_quotes, separators) % 2 == 1]] = False
        is_end[self._ends] = True
        edges = np.flatnonzero(is_start)
        return edges[:-1], edges[1:]

    @cached_property
    def _paired_quotes(self) -> Integers:
        return self._quotes[~self._has_odd_quotes()[np.searchsorted(self._ends, self._quotes)]]

    @cached_property
    def _first_cells(self) -> Integers:
        """The place of each row's first cell among all the cells, and last of all their number."""
        starts, _ = self._breaks
        if self.separator.startswith(" ") or len(self._quotes):
            return np.append(np.searchsorted(starts, self._starts), len(starts))
        # Under the titles, the rows usually have equally many cells, and then nothing needs to be searched.
        top = min(_HEAD_LINES, len(self._starts) - 1)
        top_cells = np.searchsorted(starts, self._starts[: top + 1])
        width = (len(starts) - top_cells[-1]) // (len(self._starts) - top)
        if np.array_equal(starts[top_cells[-1] :: width], self._starts[top:]):
            first_cells = np.arange(0, width * (len(self._starts) + 1), width)
            first_cells += top_cells[-1] - first_cells[top]
            first_cells[: top + 1], first_cells[-1] = top_cells, len(starts)
            return first_cells
        is_first = np.zeros(len(self._bytes), np.bool_)
        is_first[self._starts] = True
        return np.flatnonzero(np.append(is_first.take(starts), True))

    @cached_property
    def _cell_counts(self) -> Integers:
        return np.diff(self._first_cells)

    def _spans(self, column: int, rows: slice) -> tuple[Integers, Integers]:
        """Where this column's cell starts and ends in these rows. A cell that a row lacks has no length."""
        if not self.separator:
            if column > 0:
                return self._ends[rows], self._ends[rows]
            return self._starts[rows], self._ends[rows]
        cells = self._first_cells[:-1][rows] + column
        cell_starts, next_starts = self._breaks
        starts, ends = cell_starts.take(cells, mode="clip"), next_starts.take(cells, mode="clip")
        ends -= 1
        np.copyto(ends, starts, where=self._cell_counts[rows] <= column)
        return starts, ends

    @cached_property
    def _unusual(self) -> NDArray[np.bool_]:
        """The rows that the bulk search may have split wrongly, and those that may be comments."""
        unusual = self._has_odd_quotes()
        for sign in "#%/":
            signs = self._find(sign)
            rows = np.searchsorted(self._ends, signs)
            opening = self._bytes[self._starts[rows]]
            is_indented = np.isin(opening, _INDENTS)
            is_quoted = (opening == ord('"')) & (signs == self._starts[rows] + 1)
            unusual[rows[(opening == ord(sign)) | is_indented | is_quoted]] = True
        if self.separator.startswith(" "):
            unusual |= (self._cell_counts != len(self._dialect.columns.spans)) & (self._cell_counts > 0)
            unusual[np.searchsorted(self._ends, self._quotes)] = True
        elif len(self._quotes) and self.separator:
            # An inch sign opens no quotation, so a row with one inside a cell is split with more care.
            paired = self._paired_quotes[::2]
            stray = paired[~np.isin(self._bytes[paired - 1], list(f'{self.separator}\n"'.encode()))]
            unusual[np.searchsorted(self._ends, stray)] = True
        return unusual
