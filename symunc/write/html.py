"""The report as one self-contained web page, with MathML in which each symbol links to its definition."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from symunc.notation.nodes import EMPTY, EQUALS, Math, row
from symunc.notation.widths import width
from symunc.report import breaking
from symunc.report.document import (
    CLOSING_SECTION,
    Anchor,
    Bar,
    Block,
    Code,
    CrossReference,
    Document,
    Equation,
    Equations,
    Heading,
    Inline,
    Panel,
    Paragraph,
    Plot,
    ReportTable,
    Section,
    Strong,
    Subtotal,
    Text,
    spans,
)
from symunc.report.language import language
from symunc.report.statement import plain_text
from symunc.report.table_layout import unsplit
from symunc.report.text_layout import BAR_WIDTH, breakable
from symunc.write import front, mathml, plots, templates
from symunc.write.captions import caption

_PHONE_WIDTH = 14.0  # ems that an unbreakable piece of a formula may take
_TABLE_ROOM = 54.0  # the page's width, in a table's ems
_LONGEST_LEFT = 7.0  # ems; a longer first side would leave a phone no room beside it


def page(document: Document, overrides: Path | None) -> str:
    writer = _Writer(document, links=True)
    sections = {section.key: writer.section(section) for section in document.sections}
    parts = list(sections.values())
    if not templates.shows_identification("report.html.j2", overrides):
        parts.insert(0, _identification(front.identification(document)))
    return templates.render(
        "report.html.j2",
        overrides,
        **front.variables(document, escape),
        identification=_identification(front.entries(document)),
        contents=_contents(document),
        sections=templates.Sections(sections),
        body="\n".join(parts),
    )


def notebook_cell(document: Document) -> str:
    """The result and the budget, with the derivation folded away. Several cells share a page, so nothing links."""
    writer = _Writer(document, links=False)
    shown = "".join(writer.blocks(s.blocks) for s in document.sections if s.key in ("summary", "budget"))
    whole = "\n".join(map(writer.section, document.sections))
    folded = f"<details><summary>{escape(document.subtitle)}</summary>{whole}</details>"
    style = templates.render("style.css.j2", None)
    opening = f"<h2>{escape(document.title)}</h2>{_identification(front.identification(document))}"
    return f'<style>{style}</style><div class="symunc">{opening}{shown}{folded}</div>'


def _identification(entries: list[front.Entry]) -> str:
    if not entries:
        return ""
    listed = "".join(f"<div><dt>{escape(key)}</dt><dd>{escape(value)}</dd></div>" for key, value in entries)
    return f'<dl class="identification">{listed}</dl>'


def _contents(document: Document) -> str:
    name = escape(language(document.lang).word("page.contents"))
    items = "".join(
        f'<li><a href="#section-{escape(section.key)}">{section.number}&ensp;{escape(section.title)}</a></li>'
        for section in document.sections
        if section.title
    )
    return f'<nav class="contents" aria-label="{name}"><b>{name}</b><ol>{items}</ol></nav>'


def _anchor(reference: CrossReference) -> str:
    if reference.kind == "equation":  # which goes by its quantity's name, as mathml.py links to it
        return escape(f"q-{reference.label}")
    return escape(f"{reference.kind}-{reference.label}")


def _defined(document: Document) -> Iterator[str]:
    """The quantities that the page has a place for."""
    for block in document.blocks:
        if isinstance(block, Equations):
            yield from (equation.defines for equation in block.equations if equation.defines)
        elif isinstance(block, ReportTable):
            for cells in (*block.rows, *block.totals):
                yield from _anchored(cells)
        elif isinstance(block, Paragraph | Heading):
            yield from _anchored([block.text])


def _anchored(texts: Iterable[Text]) -> Iterator[str]:
    for text in texts:
        yield from (item.name for item in text if isinstance(item, Anchor))


class _Writer:
    def __init__(self, document: Document, *, links: bool) -> None:
        self._document = document
        self._links = links
        self._targets: set[str] = set()
        if links:
            self._targets.update(_defined(document))

    def section(self, section: Section) -> str:
        title = style = ""
        if section.title:
            title = f"<h2>{section.number}&emsp;{escape(section.title)}</h2>\n"
        if section.key == CLOSING_SECTION:
            style = ' class="closing"'
        anchor = self._id(CrossReference(section.key, "section"))
        return f"<section{anchor}{style}>{title}{self.blocks(section.blocks)}</section>"

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block:
            case Paragraph(text):
                return f"<p>{self._text(breakable(text, _PHONE_WIDTH))}</p>"
            case Heading(text):
                return f"<h3>{self._text(text)}</h3>"
            case Panel(kind, headline, aside, lines):
                top = ""
                if headline:
                    top = f'<div class="headline"><b>{self._inline(headline)}</b><span>{self._text(aside)}</span></div>'
                return f'<div class="panel {kind}">{top}{self.blocks(map(Paragraph, lines))}</div>'
            case Plot():
                picture = base64.b64encode(plots.svg(block)).decode()
                image = f'<img alt="{escape(plain_text(block.caption))}" src="data:image/svg+xml;base64,{picture}">'
                words = self._text(caption(block, self._document))
                return f"<figure{self._id(block.reference)}>{image}<figcaption>{words}</figcaption></figure>"
            case Equations(equations):
                return '<div class="equations">\n' + "\n".join(map(self._equation, equations)) + "\n</div>"
            case ReportTable():
                return self._table(*unsplit(block, _TABLE_ROOM))

    def _equation(self, equation: Equation) -> str:
        """Each side is a box that starts with its equals sign. A line breaks between boxes before it does in one."""
        first, *rest = (side for side in (equation.left, *equation.sides) if side != EMPTY)
        left = note = anchor = ""
        sides = []
        if rest and width(first) <= _LONGEST_LEFT:
            left = self._display(first)
        else:
            sides.append(breaking.lines(first, _PHONE_WIDTH))
        for side in rest:
            opening, *more = breaking.lines(side, _PHONE_WIDTH)
            sides.append([row(EQUALS, opening), *more])
        right = "".join(f'<span class="side">{"<wbr>".join(map(self._display, pieces))}</span>' for pieces in sides)
        if equation.note:
            note = f'<div class="note">{escape(equation.note)}</div>'
        if equation.defines:
            anchor = self._id(CrossReference(equation.defines))
        cells = f'<div class="left">{left}</div><div class="sides">{right}</div><span>({equation.number})</span>'
        return f'{note}<div class="equation"{anchor}>{cells}</div>'

    def _display(self, math: Math) -> str:
        return f'<math displaystyle="true">{mathml.math(math, self._targets)}</math>'

    def _table(self, table: ReportTable, scale: float) -> str:
        def rows(lines: Sequence[Sequence[Text]], tag: str = "td") -> str:
            return "".join(self._row(table, cells, tag) for cells in lines)

        foot = size = ""
        if table.totals:
            foot = f"<tfoot>{rows(table.totals)}</tfoot>"
        if scale < 1:
            size = f' style="font-size:{scale:.2f}em"'
        grid = f"<table><thead>{rows(table.header_rows, 'th')}</thead><tbody>{rows(table.rows)}</tbody>{foot}</table>"
        scrolling = f'<div class="table"{size}>{grid}</div>'
        if not table.number:
            return scrolling
        # Outside the table, so that it stays in view while a wide table scrolls.
        words = f"<figcaption>{self._text(caption(table, self._document))}</figcaption>"
        return f'<figure class="captioned"{self._id(table.reference)}>{words}{scrolling}</figure>'

    def _row(self, table: ReportTable, cells: Sequence[Text], tag: str) -> str:
        spelt = []
        for start, count in spans(cells):
            if count == 1:
                style = f'class="{table.columns[start].kind}"'
            else:
                style = f'class="text" colspan="{count}"'
            spelt.append(f"<{tag} {style}>{self._text(cells[start])}</{tag}>")
        if isinstance(cells, Subtotal):
            return f'<tr class="subtotal">{"".join(spelt)}</tr>\n'
        return f"<tr>{''.join(spelt)}</tr>\n"

    def _id(self, reference: CrossReference) -> str:
        if not self._links:
            return ""
        return f' id="{_anchor(reference)}"'

    def _text(self, text: Text) -> str:
        return "".join(map(self._inline, text))

    def _inline(self, item: Inline) -> str:
        match item:
            case str():
                return escape(item)
            case Strong(words, is_failure=True):
                return f'<strong class="failure">{escape(words)}</strong>'
            case Strong(words):
                return f"<strong>{escape(words)}</strong>"
            case Code(words):
                return f"<code>{escape(words)}</code>"
            case CrossReference() if self._links:
                return f'<a href="#{_anchor(item)}">{self._document.cite(item)}</a>'
            case CrossReference():
                return self._document.cite(item)
            case Bar(share):
                style = "bar negative" if share < 0 else "bar"
                return f'<span class="{style}" style="width:{abs(share) * BAR_WIDTH:.2f}em"></span>'
            case Anchor(name):
                return f"<span{self._id(CrossReference(name))}></span>"
            case _:
                return f"<math>{mathml.math(item, self._targets)}</math>"
