"""What the pages print, as lines of plain text in the order in which both PDF engines set them."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain

from symunc.classes import dataclass
from symunc.notation.nodes import Accent, Cases, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script, Unrounded
from symunc.notation.widths import DIGIT_SPACE, POINT_SPACE
from symunc.record.schema2.printed import CLOSING, OPENING, LineKind
from symunc.report.document import (
    Code,
    CrossReference,
    Document,
    Heading,
    Inline,
    Panel,
    Paragraph,
    Plot,
    ReportTable,
    Strong,
    Text,
)
from symunc.report.layout import PAGE_WIDTH, Note, SetBlock, SetEquations, lay_out
from symunc.report.table_layout import SetTable
from symunc.report.text_layout import NO_BREAK
from symunc.write import captions, front

_DIGITS = r"−?[0-9]+(?:\u2009[0-9]{3}(?![0-9]))*(?:[.,][0-9]+)?"
_PLAIN_FIGURE, _SCIENTIFIC_FIGURE = re.compile(_DIGITS), re.compile(rf"{_DIGITS} × 10\^(?:[0-9]+|\{{−[0-9]+\}})")


@dataclass(frozen=True)
class PrintedLine:
    kind: LineKind
    text: str  # with each figure between OPENING and CLOSING
    figures: tuple[Unrounded, ...] = ()


def transcript(document: Document) -> list[PrintedLine]:
    opening: list[tuple[LineKind, str]] = [
        ("running-title", front.running_title(document)),
        ("page-number", front.page_number(document)),
        ("title", document.title),
        ("title", document.subtitle),
    ]
    # A key and its value are lines of their own, since a template may print the value alone.
    for key, value in front.entries(document):
        opening += [("title", key), ("title", value)]
    lines = [PrintedLine(kind, _without_marks(words)) for kind, words in opening]
    reader = _Reader(document)
    for section in document.sections:
        lines.append(PrintedLine("section", section.key))
        if section.title:
            lines += [PrintedLine("label", str(section.number)), PrintedLine("text", section.title)]
        for block in lay_out(section.blocks, PAGE_WIDTH):
            lines += reader.block(block)
    return [line for line in lines if line.text]


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document

    def block(self, block: SetBlock) -> Iterator[PrintedLine]:
        match block:
            case Paragraph(text) | Heading(text):
                yield from self._lines("text", text)
            case Plot():
                yield from self._caption(block)
            case Note(words):
                yield from self._lines("text", (words,))
            case Panel(_, headline, aside, lines):
                if headline:
                    yield from self._lines("equation", (headline, "  ", *aside))
                for line in lines:
                    yield from self._lines("text", line)
            case SetEquations(equations):
                for equation in equations:
                    yield from self._lines("text", (equation.note or "",))
                    yield from self._lines("equation", (equation.left, *equation.lines))
                    yield PrintedLine("label", f"({equation.number})")
            case SetTable(table):
                yield from self._caption(table)
                yield from self._lines("header", _cells(chain(*table.header_rows)))
                for cells in (*table.rows, *table.totals):
                    yield from self._lines("row", _cells(cells))

    def _caption(self, block: ReportTable | Plot) -> Iterator[PrintedLine]:
        if block.number:
            yield PrintedLine("label", captions.numbered_name(block, self._document))
            yield from self._lines("text", block.caption)

    def _lines(self, kind: LineKind, text: Text) -> Iterator[PrintedLine]:
        """One line, unless a reference interrupts it. A template may number things in its own way."""
        speller = _Speller()
        for item in text:
            if isinstance(item, str):
                speller.add(_without_marks(item))
            elif isinstance(item, Math):
                speller.math(item)
            elif isinstance(item, (Strong, Code)):
                speller.add(_without_marks(item.text))
            elif isinstance(item, CrossReference):
                yield speller.line(kind)
                yield PrintedLine("label", self._document.cite(item))
                speller = _Speller()
        yield speller.line(kind)


def _without_marks(words: str) -> str:
    """A user's text must not pass for a figure."""
    return words.replace(OPENING, "[").replace(CLOSING, "]")


def _cells(cells: Iterable[Text]) -> Text:
    """One text, with a tab between cells."""
    items: list[Inline] = []
    for cell in cells:
        items.append("\t")
        items += cell
    return tuple(items[1:])


class _Speller:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._figures: list[tuple[int, Unrounded]] = []  # each with the position of its first piece
        self.add = self._pieces.append

    def math(self, node: Math) -> None:
        match node:
            case Glyphs():
                self._glyphs(node)
            case Row():
                for item in node.items:
                    self.math(item)
            case Script():
                self.math(node.base)
                if node.sup:
                    self._enclosed("^", node.sup)
                if node.sub:
                    self._enclosed("_", node.sub)
            case Hyperlink():
                self.math(node.body)
            case Accent():
                self.math(node.base)
            case Frac():
                self._enclosed("", node.above)
                self._enclosed("/", node.below)
            case Root():
                self._enclosed("√", node.radicand)
            case Fence():
                self.add(node.left)
                self.math(node.body)
                self.add(node.right)
            case Cases():
                for value, condition in node.rows:
                    self._enclosed("", value)
                    self._enclosed(": ", condition)

    def line(self, kind: LineKind) -> PrintedLine:
        text, marked, done = "".join(self._pieces), [], 0
        starts = [0, *accumulate(map(len, self._pieces))]
        for piece, figure in self._figures:
            pattern = _SCIENTIFIC_FIGURE if figure.has_power_of_ten else _PLAIN_FIGURE
            match = pattern.match(text, starts[piece])
            assert match, "a figure's glyphs stay together"
            marked += [text[done : match.start()], OPENING, match[0], CLOSING]
            done = match.end()
        whole = "".join([*marked, text[done:]]).replace("\u2009", " ").replace(NO_BREAK, " ").strip(" ")
        return PrintedLine(kind, whole, tuple(figure for _, figure in self._figures))

    def _glyphs(self, glyphs: Glyphs) -> None:
        if glyphs.begins:
            self._figures.append((len(self._pieces), glyphs.begins))
        if glyphs.style in ("operator", "relation"):
            self.add(f" {glyphs.text} ")
        elif glyphs.style == "space":  # those that align a column are no part of its numbers
            self.add(glyphs.text.replace(DIGIT_SPACE, "").replace(POINT_SPACE, ""))
        else:
            self.add(glyphs.text)

    def _enclosed(self, mark: str, node: Math) -> None:
        if isinstance(node, (Row, Frac)):
            self.add(mark + "{")
            self.math(node)
            self.add("}")
        else:
            self.add(mark)
            self.math(node)
