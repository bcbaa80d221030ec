"""The report as Typst source, for the embedded PDF engine.

The functions that 1.0.0's macros define are called with no new argument, since a user may have a copy of them.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from symunc.notation.nodes import EMPTY, Math
from symunc.record.writing import ATTACHMENT
from symunc.report.document import (
    CLOSING_SECTION,
    Anchor,
    Bar,
    Code,
    CrossReference,
    Document,
    Heading,
    Inline,
    Panel,
    Paragraph,
    Plot,
    Section,
    Strong,
    Text,
)
from symunc.report.layout import PAGE_WIDTH, Note, SetBlock, SetEquation, SetEquations, is_long, lay_out
from symunc.report.table_layout import SetTable
from symunc.report.text_layout import BAR_WIDTH
from symunc.write import front, templates, typst_long_tables, typst_tables, typst_text
from symunc.write.captions import caption
from symunc.write.typst_text import boolean, markup, string

SECTION_MARK = "// symunc section: "
_NEWEST_FUNCTION = "#let symunc-long-table("  # a copy of older macros lacks it
_LONG_CLOSING = 30  # paragraphs; more may not fit on one page
_RUN_LENGTH = 100_000  # characters of source, which is some fifteen pages
TEMPLATES = ("report.typ.j2", "macros.typ.j2")


def report(document: Document, overrides: Path | None) -> str:
    writer = _Writer(document, has_own_template=templates.are_overridden(TEMPLATES, overrides))
    sections = {section.key: writer.section(section) for section in document.sections}
    parts = list(sections.values())
    if not templates.shows_identification("report.typ.j2", overrides):
        parts.insert(0, _identification(front.identification(document)))
    source = templates.render(
        "report.typ.j2",
        overrides,
        **front.variables(document, string),
        identification=_identification(front.entries(document)),
        page_number=_page_number(document),
        sections=templates.Sections(sections),
        body="\n\n".join(filter(None, parts)),
    )
    if overrides and f"\n{_NEWEST_FUNCTION}" not in source:  # the template's own functions come later, and so prevail
        source = templates.render("macros.typ.j2", None) + source
    # Attached here and not in the template, so that no template can lose the record.
    details = 'relationship: "source", mime-type: "application/json", description: "symunc record"'
    return f'{source}\n#pdf.attach("{ATTACHMENT}", {details})\n'


def _identification(entries: list[front.Entry]) -> str:
    rows = front.in_rows(entries)
    if not rows:
        return ""
    spelt = []
    for row in rows:
        spelt += [f"([{markup(key)}], [{markup(value)}])" for key, value in row]
    return f"#symunc-identification({len(rows[0])}, {', '.join(spelt)})"


def _page_number(document: Document) -> str:
    numbers = {front.PAGE: "str(here().page())", front.PAGES: "str(counter(page).final().first())"}
    filling = "".join(f".replace({string(name)}, {number})" for name, number in numbers.items())
    return f"(context {string(front.page_number(document))}{filling})"


class _Writer:
    def __init__(self, document: Document, *, has_own_template: bool) -> None:
        self._document = document
        self._has_own_template = has_own_template
        self._run_length = 0

    def section(self, section: Section) -> str:
        blocks = list(lay_out(section.blocks, PAGE_WIDTH))
        opening = ""
        if section.title and section.number and len(blocks) > 1:
            opening = self._new_run()
        parts = []
        for block, following in pairwise(blocks):
            parts.append(self._counted(self._block(block)))
            if isinstance(block, SetEquations) and isinstance(following, SetEquations):
                parts[-1] += self._new_run()
        if blocks and self._document.is_before_closing(section):
            parts.append(self._kept(blocks[-1]))
        elif blocks:
            parts.append(self._counted(self._block(blocks[-1])))
        if section.title and section.number:
            parts.insert(
                0, f"{opening}#counter(heading).update({section.number - 1})\n#heading({string(section.title)})"
            )
        body = "\n\n".join(parts)
        if section.key == CLOSING_SECTION:
            body = f"#symunc-closing(long: {boolean(len(blocks) > _LONG_CLOSING)})[\n{body}\n]"
        return f"{SECTION_MARK}{section.key}\n{body}\n"

    def _counted(self, source: str) -> str:
        self._run_length += len(source)
        return source

    def _new_run(self) -> str:
        """A page break now and then in a very long report: Typst lays out the runs between them on several cores."""
        if self._run_length < _RUN_LENGTH or self._has_own_template:  # which may put the body where no break can stand
            return ""
        self._run_length = 0
        return "\n#pagebreak(weak: true)\n"

    def _text(self, text: Text) -> str:
        return f"[{self._markup(text)}]"

    def _markup(self, text: Text) -> str:
        return "".join(map(self._inline, text))

    def _inline(self, item: Inline) -> str:
        match item:
            case str():
                return markup(item)
            case Strong(words, is_failure=True):
                return f"#symunc-failure[{markup(words)}];"
            case Strong(words):
                return f"#strong[{markup(words)}];"
            case Code(words):
                return f"#code[{markup(words)}];"
            case CrossReference():
                return f'#"{self._document.cite(item)}";'
            case Bar(share):
                return f"#share-bar({share * BAR_WIDTH:.2f}em);"
            case Anchor():
                return ""
            case _ if item == EMPTY:
                return ""
            case _:
                return f"${typst_text.math(item)}$"

    def _block(self, block: SetBlock) -> str:
        match block:
            case Paragraph(text) if is_long(text):
                return f"#par({self._text(text)})"
            case Paragraph(text, leads_in=True):
                return f"#lead-in({self._text(text)})"
            case Paragraph(text):
                return f"#symunc-paragraph({self._text(text)})"
            case Heading(text):
                return f"#heading(level: 2, {self._text(text)})"
            case Note(words):
                return f"#note[{markup(words)}]"
            case Panel(kind, headline, aside, lines):
                top = "none"
                if headline:
                    top = self._text((headline,))
                texts = "".join(f"{self._text(line)}, " for line in lines)
                return f'#panel("{kind}", {top}, {self._text(aside)}, ({texts}))'
            case Plot(name):
                return f'#plot("{name}.svg", {self._text(caption(block, self._document))})'
            case SetEquations(equations):
                return _equations(self._items(equations))
            case SetTable(table) if table.caption:
                return f"#symunc-table-caption({self._text(caption(table, self._document))})\n{self._table(block)}"
            case SetTable():
                return self._table(block)

    def _kept(self, block: SetBlock) -> str:
        """A block whose end stays on one page with what follows."""
        if isinstance(block, SetEquations):
            *first, last = self._items(block.equations)
            return _equations([*first, f"{last}, kept: true"])
        return f"#symunc-kept[{self._block(block)}]"

    def _items(self, equations: Sequence[SetEquation]) -> list[str]:
        items = []
        first_of_shape: dict[tuple[object, ...], int] = {}
        for index, equation in enumerate(equations):
            left = _displayed(equation.left)
            item = _equation(equation, left)
            like = first_of_shape.setdefault(typst_text.shape_of(left), index)
            if like != index and not self._has_own_template:  # whose font may have digits of unequal widths
                item += f", like: {like}"
            items.append(item)
        return items

    def _table(self, placed: SetTable) -> str:
        # An author's template may restyle the grid, or choose a font whose digits differ in width.
        if not self._has_own_template and typst_tables.is_long_and_even(placed):
            return typst_long_tables.source(placed, self._markup)
        return typst_tables.Grid(placed, self._markup).source()


def _equations(items: Sequence[str]) -> str:
    return "#equations(\n" + "".join(f"  ({item}),\n" for item in items) + ")"


def _displayed(math: Math) -> str:
    return f"$display({typst_text.math(math)})$"


def _equation(equation: SetEquation, left: str) -> str:
    lines = map(_displayed, equation.lines)
    note = "none"
    if equation.note:
        note = f"[{markup(equation.note)}]"
    return f"note: {note}, left: {left}, lines: ({', '.join(lines)},), number: {equation.number}"
