"""The document tree. Sections build it, and writers only spell it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from typing import Literal, TypeAlias

from symunc.classes import dataclass
from symunc.notation.nodes import Math
from symunc.report.digits import Check

Numbered: TypeAlias = Literal["equation", "table", "figure", "section"]


@dataclass(frozen=True)
class CrossReference:
    """The number of something in the report: (3) for an equation, and otherwise the bare number.

    The label is an equation's `defines`, a table's `label`, a plot's `name` or a section's `key`.
    """

    label: str
    kind: Numbered = "equation"


@dataclass(frozen=True)
class Strong:
    text: str
    is_failure: bool = False  # a failed verdict, which is printed in red


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Bar:
    """A share from −1 to 1, drawn in a table's cell."""

    share: float


@dataclass(frozen=True)
class Anchor:
    """Marks where the quantity of this name is defined."""

    name: str


Inline: TypeAlias = str | Math | CrossReference | Strong | Code | Bar | Anchor
Text: TypeAlias = tuple[Inline, ...]
Label: TypeAlias = str | Text  # in a plot


@dataclass(frozen=True)
class Paragraph:
    text: Text
    leads_in: bool = False  # so it stays on the page with what follows


@dataclass(frozen=True)
class Heading:
    text: Text


@dataclass(frozen=True)
class Equation:
    """left = sides[0] = sides[1] = …"""

    left: Math
    sides: tuple[Math, ...]
    note: str | None = None
    defines: str | None = None  # a quantity's name, which is also the equation's label
    number: int | None = None  # given by the Document


@dataclass(frozen=True, eq=False)
class Equations:
    equations: tuple[Equation, ...]


@dataclass(frozen=True)
class Column:
    header: Text
    # A `text` column may wrap, and in any other, numbers are aligned at the decimal sign.
    kind: Literal["left", "right", "text", "decimal"] = "left"
    unit: Text = ()  # a second line of the header

    @property
    def side(self) -> Literal["left", "right"]:
        """That its cells are flush with."""
        if self.kind in ("right", "decimal"):
            return "right"
        return "left"


class _Joined(tuple[Inline, ...]):
    """An empty cell that is told from others by its identity."""


# In place of a cell: the cell to its left spans this column too, and is set flush left.
JOINED: Text = _Joined()


class Subtotal(tuple[Text, ...]):
    """A row that sums up those before it, and is set off by a rule: Subtotal(cells)."""


def has_spans(cells: Sequence[Text]) -> bool:
    return id(JOINED) in map(id, cells)  # it equals any empty cell


def spans(cells: Sequence[Text]) -> list[tuple[int, int]]:
    """The column of each cell that is not JOINED, and how many columns it takes."""
    found: list[tuple[int, int]] = []
    for index, cell in enumerate(cells):
        if cell is JOINED and found:
            start, count = found.pop()
            found.append((start, count + 1))
        else:
            found.append((index, 1))
    return found


@dataclass(frozen=True, eq=False)
class ReportTable:
    columns: tuple[Column, ...]
    rows: Sequence[Sequence[Text]]
    totals: Sequence[Sequence[Text]] = ()
    caption: Text = ()  # a sentence with its full stop; only a table that has one is numbered
    label: str | None = None  # for a CrossReference
    number: int | None = None  # given by the Document
    unnumbered: "ReportTable | None" = None  # the same table as a paper gets it, so that both share one layout

    @property
    def reference(self) -> CrossReference:
        return CrossReference(self.label or str(self.number), "table")

    @property
    def header_rows(self) -> list[list[Text]]:
        headers, units = [column.header for column in self.columns], [column.unit for column in self.columns]
        if any(units):
            return [headers, units]
        return [headers]


@dataclass(frozen=True)
class Panel:
    """A boxed result, or a boxed warning."""

    kind: Literal["result", "warning"]
    headline: Math | Strong | None
    aside: Text
    lines: tuple[Text, ...]


@dataclass(frozen=True)
class Trace:
    """Data in a plot. A `band` lies between y and `upper`, and a `bar` reaches from x[0] to x[2] with a dot at x[1]."""

    kind: Literal["line", "dashed", "points", "failed-points", "band", "histogram", "rule", "zero", "bar", "allowed"]
    x: Sequence[float]
    y: Sequence[float] = ()
    label: Label = ""
    upper: Sequence[float] = ()
    x_errors: Sequence[float] | None = None
    y_errors: Sequence[float] | None = None


@dataclass(frozen=True)
class Axes:
    y_label: Label | None  # None for a diagram with no vertical scale
    traces: tuple[Trace, ...]
    height: float  # in inches


@dataclass(frozen=True)
class Box:
    """One step of a diagram."""

    title: Text
    detail: Text
    arrows_from: tuple[int, ...]  # the positions of boxes in higher rows
    row: int = 0


@dataclass(frozen=True)
class Plot:
    name: str  # safe as a file name, and unique in the document
    caption: Text
    x_label: Label
    axes: tuple[Axes, ...]  # stacked, and sharing the horizontal scale
    decimal_sign: str
    number: int | None = None  # given by the Document
    boxes: tuple[Box, ...] = ()  # a diagram has these in place of axes

    @property
    def reference(self) -> CrossReference:
        return CrossReference(self.name, "figure")

    @property
    def traces(self) -> Iterator[Trace]:
        for axes in self.axes:
            yield from axes.traces


Block: TypeAlias = Paragraph | Heading | Equations | ReportTable | Panel | Plot


@dataclass(frozen=True)
class Section:
    key: str
    title: str | None  # the opening has none
    blocks: tuple[Block, ...]
    number: int | None = None  # given by the Document, if it has a title


CLOSING_SECTION = "provenance"  # is set in small print, and never alone on a page


def labelled(section: Section) -> Iterator[tuple[CrossReference, int]]:
    """Everything in a section that has a number. What has no label goes by its number."""
    if section.number:
        yield CrossReference(section.key, "section"), section.number
    for block in section.blocks:
        if isinstance(block, ReportTable | Plot) and block.number:
            yield block.reference, block.number
        elif isinstance(block, Equations):
            for equation in block.equations:
                if equation.number:
                    yield CrossReference(equation.defines or str(equation.number)), equation.number


@dataclass(frozen=True)
class Document:
    """Numbers its sections, equations, tables and figures when it is made, so that every format agrees."""

    title: str
    subtitle: str
    author: str | None
    date: str | None
    lang: str
    sections: tuple[Section, ...]
    budgets: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # by output
    inputs: Sequence[Block] = ()  # for a paper, which has no budget beside them
    # For the \symunc macro, by quantity. Only papers need them, so they are worked out when they are asked for.
    fields: Callable[[], Mapping[str, Mapping[str, Math]]] = dict
    arithmetic: Sequence[Check] = ()  # every equality that the figures satisfy
    identification: tuple[tuple[str, str], ...] = ()  # keys as typed, and their values
    numbers: Mapping[CrossReference, int] = field(init=False)

    def __post_init__(self) -> None:
        numbering = _Numbering()
        object.__setattr__(self, "sections", tuple(map(numbering.section, self.sections)))
        numbers: dict[CrossReference, int] = {}
        for section in self.sections:
            numbers.update(labelled(section))
        object.__setattr__(self, "numbers", numbers)

    def is_before_closing(self, section: Section) -> bool:
        return [each.key for each in self.sections[-2:]] == [section.key, CLOSING_SECTION]

    def cite(self, reference: CrossReference) -> str:
        """A reference as it is printed."""
        number = self.numbers[reference]
        if reference.kind == "equation":
            return f"({number})"
        return str(number)

    @property
    def blocks(self) -> Iterator[Block]:
        for section in self.sections:
            yield from section.blocks

    @property
    def plots(self) -> list[Plot]:
        return [block for block in self.blocks if isinstance(block, Plot)]


class _Numbering:
    def __init__(self) -> None:
        self._counts: Counter[Numbered] = Counter()

    def section(self, section: Section) -> Section:
        number = None
        if section.title:
            number = self._next("section")
        return replace(section, number=number, blocks=tuple(map(self._block, section.blocks)))

    def _block(self, block: Block) -> Block:
        if isinstance(block, Equations):
            numbered = (replace(each, number=self._next("equation")) for each in block.equations)
            return replace(block, equations=tuple(numbered))
        if isinstance(block, ReportTable) and block.caption:
            return replace(block, number=self._next("table"), unnumbered=block)
        if isinstance(block, Plot):
            return replace(block, number=self._next("figure"))
        return block

    def _next(self, kind: Numbered) -> int:
        self._counts[kind] += 1
        return self._counts[kind]
