"""Whether the pages of a PDF print, in order, the lines that their record lists.

Text is compared by its signature: the digits, Latin letters and signs that every engine's fonts yield alike.
"""

import re
import sys
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate

from symunc.audit.checks import LONGEST_LINE, MOST_FAULTS, CheckResult, quoted
from symunc.record.refusal import require
from symunc.record.schema2.printed import Line, Printed
from symunc.write.front import PAGE, PAGES

_CODE_POINT = re.compile(r"\[\s*U\s*\+\s*((?:[0-9A-F]\s*){4,6})\]")  # stands for a character that no font has
# TeX prints these Greek letters from its Latin alphabet, and a Polish or Turkish letter may lose its stroke or dot.
_ALIKE = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧοłŁıȷ", "ABEZHIKMNOPTXolLij")
_UNCOMPARED = re.compile(r"[^0-9A-Za-z.,−+=±%∞<>≤≥]")
_LOOK_AHEAD = 20_000  # characters in which a line is sought, where it does not come next
_DISTINCTIVE = 12  # characters; a shorter line could be found in the wrong place
_IN_THE_FOOT = ("running-title", "page-number")
_LONGEST_FOOT = 500  # characters; it is worked out for every page, and symunc writes far fewer
_MOST_WRONG_FEET = 3  # where a page is missing every foot is wrong, and the missing lines say more
_CONTEXT = 24  # characters to either side of a difference
_LONGEST_BREAK = 480  # characters of a template's own header, after which a line goes on


def signature(text: str) -> str:
    restored = _CODE_POINT.sub(_character, text)
    return _UNCOMPARED.sub("", unicodedata.normalize("NFKD", restored).translate(_ALIKE))


def _character(code_point: re.Match[str]) -> str:
    digits = "".join(code_point[1].split())
    return chr(min(int(digits, 16), sys.maxunicode))


def common_length(first: str, second: str) -> int:
    """How many characters two texts share at their start."""
    for index, (a, b) in enumerate(zip(first, second, strict=False)):
        if a != b:
            return index
    return min(len(first), len(second))


class Placement:
    """The page of each printed line that is on one."""

    def __init__(self, pages: Mapping[int, int] | None = None) -> None:
        self._pages = pages or {}

    def of(self, index: int) -> str:
        if index in self._pages:
            return f"page {self._pages[index]}"
        return f"printed.lines.{index}"


def check(printed: Printed, pages: Sequence[str] | None) -> tuple[CheckResult, Placement]:
    found = CheckResult("pages", "The pages print the record's lines in order, with every digit in its place.")
    if pages is None:
        found.skipped.append("this file is a record, and has no pages")
        return found, Placement()
    bodies = _without_feet([signature(page) for page in pages], printed, found)
    reader = _PageReader(bodies, found, own_template=printed.own_template)
    return found, Placement(reader.read({index: printed.lines[index] for index in _order(printed, found)}))


def _order(printed: Printed, found: CheckResult) -> list[int]:
    """The positions of the lines that the pages should print. A template may reorder sections, or leave some out."""
    opening: list[int] = []
    sections: dict[str, list[int]] = {}
    current = opening
    for index, line in enumerate(printed.lines):
        if line.kind == "section":
            current = sections.setdefault(line.text, [])
        elif line.kind not in _IN_THE_FOOT:
            current.append(index)
    shown = list(sections)
    if printed.sections is not None:
        require(printed.own_template, "printed.sections", "is given, though the template is not the author's own")
        require(set(printed.sections) <= set(sections), "printed.sections", "names a section that has no lines")
        shown = list(dict.fromkeys(printed.sections))
        if left_out := [quoted(key) for key in sections if key not in printed.sections]:
            found.skipped.append(f"the author's own template leaves out these sections: {', '.join(left_out)}")
    ordered = list(opening)
    for key in shown:
        ordered += sections[key]
    return ordered


def _without_feet(pages: Sequence[str], printed: Printed, found: CheckResult) -> list[str]:
    """The pages without the running title and the number that must end each."""
    foot = {line.kind: line.text for line in printed.lines if line.kind in _IN_THE_FOOT}
    title, numbered = foot.get("running-title", "")[:_LONGEST_FOOT], foot.get("page-number", PAGE)[:_LONGEST_FOOT]
    bodies, faults = [], []
    for number, text in enumerate(pages, 1):
        expected = f"{title} {numbered.replace(PAGE, str(number)).replace(PAGES, str(len(pages)))}".strip()
        wanted = signature(expected)
        if text.endswith(wanted) and (foot or not printed.own_template):
            bodies.append(text.removesuffix(wanted))
        elif printed.own_template:  # its own foot is then text that the record lacks
            bodies.append(text)
        else:
            body = text[: -len(wanted)]
            faults.append(
                f"page {number}: it ends in {quoted(text[len(body) :])}, and not in {quoted(expected, LONGEST_LINE)}"
            )
            bodies.append(body)
    found.faults += faults[:_MOST_WRONG_FEET]
    return bodies


class _PageReader:
    """Walks through the text of all pages, and takes the record's lines from it in turn."""

    def __init__(self, bodies: Sequence[str], found: CheckResult, *, own_template: bool) -> None:
        self._found = found
        self._own_template = own_template
        self._text = "".join(bodies)
        self._ends = list(accumulate(map(len, bodies)))
        self._position = 0
        self._header = ""  # a table's header comes again after a break
        self._is_lost = False  # after a difference, until a line is found again
        self._pages_with_more: set[int] = set()

    def read(self, lines: Mapping[int, Line]) -> dict[int, int]:
        """The page on which each line starts."""
        pages = {}
        for index, line in lines.items():
            if len(self._found.faults) < MOST_FAULTS:
                pages[index] = self._page_at(self._take(line))
        self._pass_over(len(self._text))
        if self._pages_with_more:
            listed = ", ".join(map(str, sorted(self._pages_with_more)))
            self._found.skipped.append(f"the author's own template adds text that the record lacks, on page {listed}")
        return pages

    def _take(self, line: Line) -> int:
        """Moves past the line, and returns where it starts."""
        wanted, start = signature(line.text), self._position
        if line.kind == "header":
            self._header = wanted
        elif line.kind == "row" and self._header_comes_first(wanted):
            start = self._position = start + len(self._header)
        if self._is_lost and len(wanted) < _DISTINCTIVE:
            return start
        if self._text.startswith(wanted, start):
            self._position, self._is_lost = start + len(wanted), False
            return start
        if self._own_template and line.kind in ("title", "label"):  # a template may leave them out
            return start
        if (self._own_template or self._is_lost) and (span := self._find(wanted)):
            self._pass_over(span[0])
            self._position, self._is_lost = span[1], False
            return span[0]
        if self._own_template and not self._is_lost:
            start = self._position = self._likeliest_start(wanted)
        self._report(wanted, line)
        return start

    def _likeliest_start(self, wanted: str) -> int:
        """Of a line that differs: here, or past the template's own text if more of its opening is found there."""
        position = start = self._position
        for length in range(common_length(wanted, self._text[start : start + _CONTEXT]) + 1, _CONTEXT):
            further = self._text.find(wanted[:length], position, position + _LONGEST_FOOT)
            if further < 0:
                break
            start = further
        return start

    def _header_comes_first(self, row: str) -> bool:
        if not self._text.startswith(self._header, self._position):
            return False
        row_follows = self._text.startswith(row, self._position + len(self._header))
        return row_follows or not self._text.startswith(row, self._position)

    def _find(self, wanted: str) -> tuple[int, int] | None:
        """A line further on: in one piece, or with a template's footer and header inside it."""
        position, page = self._position, self._page_at(self._position)
        start = self._text.find(wanted, position, position + len(wanted) + _LOOK_AHEAD)
        page_end = self._ends[page - 1]
        if self._own_template and not 0 <= start < page_end:
            matched = common_length(wanted, self._text[position : min(position + len(wanted), page_end)])
            # The footer may happen to continue the line for a few characters.
            for length in range(matched, max(matched - _CONTEXT, 0), -1):
                rest = self._text.find(wanted[length:], page_end, page_end + len(wanted) + _LONGEST_BREAK)
                if rest >= 0 and (start < 0 or rest < start):
                    self._pages_with_more.add(page)
                    return position, rest + len(wanted) - length
        if start >= 0:
            return (start, start + len(wanted))
        return None

    def _pass_over(self, end: int) -> None:
        """Text that no line accounts for."""
        if end <= self._position or self._is_lost:
            return
        if self._own_template:
            self._pages_with_more.update((self._page_at(self._position), self._page_at(end - 1)))
        else:
            more = quoted(self._text[self._position : end], 2 * _CONTEXT)
            self._found.faults.append(f"page {self._page_at(self._position)}: it has {more}, which the record lacks")

    def _report(self, wanted: str, line: Line) -> None:
        """A line that differs. Until one is found again, the lines after it are not reported."""
        if self._is_lost:
            return
        there = self._text[self._position : self._position + len(wanted) + _CONTEXT]
        same = common_length(wanted, there)
        around = slice(max(same - _CONTEXT, 0), same + _CONTEXT)
        self._found.faults.append(
            f"page {self._page_at(self._position + same)}: it reads {quoted(there[: len(wanted)][around])} "
            f"where the record has {quoted(wanted[around])}, in {quoted(line.text, LONGEST_LINE)}"
        )
        is_one_character = len(there) > same and there.startswith(wanted[same + 1 :], same + 1)
        if is_one_character:  # the next line starts where it should
            self._position += len(wanted)
        else:
            self._position += same
            self._is_lost = True

    def _page_at(self, position: int) -> int:
        return min(bisect_right(self._ends, position) + 1, len(self._ends))
