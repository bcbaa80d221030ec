"""The report as a LaTeX document that people can read and edit.

The macros of 1.0.0 are called with no new argument, since a user may have a copy of them.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from symunc.classes import dataclass
from symunc.notation.nodes import Math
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
    ReportTable,
    Section,
    Strong,
    Text,
    labelled,
)
from symunc.report.language import language
from symunc.report.layout import PAGE_WIDTH, Note, SetBlock, SetEquations, lay_out
from symunc.report.table_layout import SetTable
from symunc.report.text_layout import BAR_WIDTH
from symunc.write import captions, front, latex_equations, latex_text, templates
from symunc.write.latex_containers import Lines, NamedEnvironment, Paragraphs, command
from symunc.write.latex_tables import TableWriter
from symunc.write.parts_folder import tex_safe

SECTION_MARK = "% symunc section: "
_LATER_MACROS = "macros-2.tex.j2"
_LATER_MACROS_GUARD = r"\ifdefined\symunccaption"


def report(document: Document, name: str, overrides: Path | None) -> str:
    writer = LatexWriter(document, figure_folder=f"{tex_safe(name)}/", standalone=True)
    body = writer.sections(document.sections, name, PAGE_WIDTH)
    if document.identification and not templates.shows_identification("report.tex.j2", overrides):
        body = f"{_identification(front.identification(document))}\n\n{body}"
    sections = {}
    if overrides:  # the shipped template has no use for them
        sections = {section.key: writer.by_itself(section, name) for section in document.sections}
    numbered = latex_text.text(front.page_number(document))
    for placeholder, number in ((front.PAGE, r"\thepage{}"), (front.PAGES, r"\symuncpages{}")):
        numbered = numbered.replace(latex_text.text(placeholder), number)
    source = templates.render(
        "report.tex.j2",
        overrides,
        **front.variables(document, latex_text.text),
        identification=_identification(front.entries(document)),
        page_number=numbered,
        sections=templates.Sections(sections),
        body=body,
    )
    if r"\symunc" not in source:
        return source
    start = re.search(r"^[^%\n]*\\begin\s*\{document\}", source, re.MULTILINE)
    place = 0
    if start:
        place = start.start()
    return source[:place] + macros_lacking_in(source, overrides) + source[place:]


def macros_lacking_in(source: str, overrides: Path | None) -> str:
    """Those that came after 1.0.0, where a user's copy of the macros does not load them."""
    if _LATER_MACROS_GUARD in source:
        return ""
    return templates.render(_LATER_MACROS, overrides)


def label_safe(name: str) -> str:
    """A name as part of a label. Distinct names stay distinct."""
    return re.sub(r"[^A-Za-z0-9_-]", lambda other: f".{ord(other[0]):x}.", name)


def _identification(entries: list[front.Entry]) -> str:
    rows = front.in_rows(entries)
    if not rows:
        return ""
    spelt = [list(map(_entry, row)) for row in rows]
    if len(rows[0]) == 1 or latex_text.may_need_code_points(str(spelt)):  # these may be too long for a line
        return str(NamedEnvironment("symuncentries", chain(*spelt)).dumps())
    return str(
        NamedEnvironment("symuncidentification", [" & ".join(row) + r" \\" for row in spelt], len(rows[0])).dumps()
    )


def _entry(entry: front.Entry) -> str:
    return str(command("symuncentry", *map(latex_text.text, entry)).dumps())


@dataclass(frozen=True)
class _SpeltTable:
    placed: SetTable  # held, so that no other table's rows take the identity of its own
    environments: list[str]
    breaks_pages: bool


class LatexWriter:
    """Spells blocks. A `standalone` report has pages to itself; a fragment has to fit into someone's column."""

    def __init__(self, document: Document, *, figure_folder: str, standalone: bool) -> None:
        self._document = document
        self._figure_folder = figure_folder
        self._standalone = standalone
        self._prefix = ""
        self._labelled: set[CrossReference] = set()  # what the text in hand can refer to by a label
        # Fragments repeat each table, and each cell at several widths. What holds a reference is not kept, since its
        # label differs from one fragment to the next.
        self._texts: dict[int, tuple[Text, str]] = {}
        self._tables: dict[Hashable, _SpeltTable] = {}
        self._references_spelt = 0

    def sections(self, sections: Sequence[Section], labels: str, room: float) -> str:
        """`labels` keeps this text's labels apart from those of any other in the same paper."""
        self._prefix = f"symunc:{label_safe(labels)}"
        self._labelled = set()
        for section in sections:
            self._labelled.update(reference for reference, _ in labelled(section))
        return str(Paragraphs(self._section(section, room) for section in sections).dumps())

    def by_itself(self, section: Section, labels: str) -> str:
        """For a template to place as it likes. Everything in it keeps the number that it has in the whole report."""
        firsts: dict[str, int] = {}
        for reference, number in labelled(section):
            firsts.setdefault(reference.kind, number)
        counters = [command("setcounter", kind, number - 1) for kind, number in firsts.items()]
        return str(Lines([*counters, self.sections([section], labels, PAGE_WIDTH), ""]).dumps())

    def _section(self, section: Section, room: float) -> Any:
        whole, content = Lines(), Lines()
        if self._standalone:
            whole.append(f"{SECTION_MARK}{section.key}")
        if section.title and self._standalone:
            label = self._label(CrossReference(section.key, "section"))
            content += [command("section", latex_text.text(section.title)), command("label", label), ""]
        elif section.title:
            content += [command("symuncsection", latex_text.text(section.title)), ""]
        is_kept = self._standalone and self._document.is_before_closing(section)
        content += self._blocks(list(lay_out(section.blocks, room)), is_kept=is_kept)
        if section.key == CLOSING_SECTION:
            whole.append(NamedEnvironment("symuncclosing", [content]))
        else:
            whole.append(content)
        return whole

    def _blocks(self, blocks: Sequence[SetBlock], *, is_kept: bool) -> Iterator[Any]:
        """`is_kept` holds the end of the last block on one page with what follows."""
        previous: SetBlock | None = None
        for block in blocks:
            # A blank line before a display would add an empty line to the page.
            follows_text = isinstance(block, SetEquations) and isinstance(previous, Paragraph | Note | SetEquations)
            if previous and not follows_text:
                yield ""
            if isinstance(block, SetTable | Plot) and isinstance(previous, Paragraph) and previous.leads_in:
                yield command("nopagebreak")
            if isinstance(block, SetEquations) and not follows_text:
                yield command("symuncnoindent")
            if is_kept and block is blocks[-1]:
                yield from self._kept(block)
            else:
                yield from self._block(block)
            previous = block

    def _kept(self, block: SetBlock) -> Iterator[Any]:
        if isinstance(block, SetEquations):  # symunckept forbids every new page that is not allowed by name
            parts = [latex_equations.display(block, self._label, between=r" \displaybreak[0]\\")]
        else:
            parts = list(self._block(block))
        yield from parts[:-1]
        yield NamedEnvironment("symunckept", parts[-1:])

    def _block(self, block: SetBlock) -> Iterator[Any]:
        match block:
            case Paragraph(text, leads_in):
                if leads_in:
                    yield command("symuncleadin")
                yield _filled(self._text(text))
            case Heading(text):
                yield command("symuncheading", self._text(text))
            case Note(words):
                yield command("symuncnote", latex_text.text(words))
            case Panel(kind, headline, aside, lines):
                paragraphs = Paragraphs()
                if headline:
                    paragraphs.append(command("symuncresult", self._inline(headline), self._text(aside)))
                paragraphs.extend(_filled(self._text(line)) for line in lines)
                yield NamedEnvironment("symuncpanel", [paragraphs], kind)
            case Plot(name):
                yield command("symuncplot", f"{self._figure_folder}{name}.pdf", self._caption(block))
            case SetEquations():
                yield latex_equations.display(block, self._label)
            case SetTable():
                yield from self._table(block)

    def _table(self, placed: SetTable) -> Iterator[Any]:
        spelt = self._spelt_table(placed)
        if spelt.breaks_pages:
            yield command("symuncneedroom")
        # A fragment of one table has no number, so that a paper can put it into a float with a caption of its own.
        if placed.table.number:
            yield command("symunccaption", self._caption(placed.table))
        yield from spelt.environments
        if spelt.breaks_pages:
            yield command("addtocounter", "table", -1)  # longtable has counted it again

    def _spelt_table(self, placed: SetTable) -> _SpeltTable:
        key = (id(placed.table.rows), placed.sizes, placed.spare)
        if key in self._tables:
            return self._tables[key]
        references_before = self._references_spelt
        writer = TableWriter(placed, self._text, may_break=self._standalone)
        spelt = _SpeltTable(placed, [each.dumps() for each in writer.environments()], writer.breaks_pages)
        if self._references_spelt == references_before:
            self._tables[key] = spelt
        return spelt

    def _caption(self, block: ReportTable | Plot) -> str:
        if not block.number:
            return self._text(block.caption)
        word = latex_text.text(captions.word_for(block, self._document))
        number = command("symuncnumber", block.reference.kind, word, self._label(block.reference))
        return f"{number.dumps()} {self._text(block.caption)}"

    def _text(self, text: Text) -> str:
        if known := self._texts.get(id(text)):
            return known[1]
        references_before = self._references_spelt
        spelt = "".join(map(self._inline, text))
        if self._references_spelt == references_before:
            self._texts[id(text)] = text, spelt
        return spelt

    def _inline(self, item: Inline) -> str:
        if isinstance(item, str):
            return latex_text.text(item)
        if isinstance(item, Math):
            spelt = latex_equations.formula(item)
            return spelt and f"${spelt}$"
        match item:
            case Strong(words, is_failure=True):
                return rf"\symuncfailure{{{latex_text.text(words)}}}"
            case Strong(words):
                return rf"\textbf{{{latex_text.text(words)}}}"
            case Code(words):
                return rf"\texttt{{{latex_text.text(words)}}}"
            case CrossReference():
                return self._reference(item)
            case Bar() if item.share < 0:
                return rf"\symuncbar[gray]{{{abs(item.share) * BAR_WIDTH:.2f}}}"
            case Bar():
                return rf"\symuncbar{{{abs(item.share) * BAR_WIDTH:.2f}}}"
            case Anchor():
                return ""

    def _reference(self, reference: CrossReference) -> str:
        self._references_spelt += 1
        if reference.kind == "section" and not self._standalone:  # a fragment's sections have no numbers
            title = next(section.title for section in self._document.sections if section.key == reference.label)
            return self._text(language(self._document.lang).say("page.quoted", title=title or ""))
        if reference not in self._labelled:
            return self._document.cite(reference)
        if reference.kind == "equation":
            return str(command("eqref", self._label(reference)).dumps())
        return str(command("ref", self._label(reference)).dumps())

    def _label(self, reference: CrossReference) -> str:
        if reference.kind == "equation":
            return f"{self._prefix}:{label_safe(reference.label)}"
        return f"{self._prefix}:{reference.kind}:{label_safe(reference.label)}"


def _filled(paragraph: str) -> str:
    """One sentence to a line of source."""
    return re.sub(r"(?<=[a-z)$]\.) (?=[A-Z])", "\n", paragraph)
