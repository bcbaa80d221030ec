"""Text, with its mathematics and references, in a paragraph of a Word document."""

import re
from typing import Any

from docx.oxml import parse_xml
from docx.shared import Pt

from symunc.notation.nodes import EMPTY, Accent, Fence, Glyphs, Hyperlink, Math, Root, Row, Script
from symunc.notation.widths import width
from symunc.report.document import Anchor, Bar, Code, CrossReference, Document, Inline, Strong, Text
from symunc.write import omml
from symunc.write.word_styles import BLUE, GRAY, RED, add_field, element

_BAR_BLOCKS = 5  # of the longest bar
_BAR_SIZE = Pt(6)
_ATTRIBUTES = {"italic": ("italic",), "bold": ("bold",)}
_LONGEST_AS_TEXT = 16.0  # ems; anything longer is a formula, which a reader will want to edit as one


class TextWriter:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._bookmarks = 0

    def write(self, paragraph: Any, text: Text) -> None:
        for item in text:
            self._inline(paragraph, item)

    def write_cell(self, paragraph: Any, text: Text) -> None:
        """A symbol or a number with its unit is ordinary text, which a spreadsheet can take and which stays aligned."""
        for item in text:
            runs = None
            if isinstance(item, Math) and width(item) <= _LONGEST_AS_TEXT:
                runs = _as_runs(item)
            if runs is None:
                self._inline(paragraph, item)
                continue
            for words, style in runs:
                run = paragraph.add_run(words.replace("\u2009", "\u202f"))
                for name in style:
                    setattr(run.font, name, True)
        if text and not paragraph.runs:
            paragraph.add_run("\u200b")  # Word would centre a formula that is alone in its paragraph

    def write_number(self, paragraph: Any, kind: str, number: int, *, bold: bool | None = None) -> None:
        """The number of an equation, a table or a figure, which Word counts anew where it is pasted."""
        self._bookmarks += 1
        paragraph._p.append(element("bookmarkStart", id=self._bookmarks, name=_bookmark(kind, number)))
        add_field(paragraph, f"SEQ {kind.title()} \\* ARABIC", str(number), bold=bold)
        paragraph._p.append(element("bookmarkEnd", id=self._bookmarks))

    def _inline(self, paragraph: Any, item: Inline) -> None:
        match item:
            case str():
                paragraph.add_run(re.sub(r"[\t\r\n]+", " ", item))
            case Strong(words, is_failure):
                run = paragraph.add_run(words, "Strong")
                if is_failure:
                    run.font.color.rgb = RED
            case Code(words):
                paragraph.add_run(words).font.name = "Consolas"
            case CrossReference():
                self._reference(paragraph, item)
            case Bar(share):
                font = paragraph.add_run("█" * round(abs(share) * _BAR_BLOCKS)).font
                font.size = _BAR_SIZE
                font.color.rgb = GRAY if share < 0 else BLUE
            case Anchor():
                pass
            case _ if item != EMPTY:
                paragraph._p.append(parse_xml(omml.inline(item)))

    def _reference(self, paragraph: Any, reference: CrossReference) -> None:
        number = self._document.numbers[reference]
        if reference.kind == "section":
            paragraph.add_run(str(number))
            return
        before, _, after = self._document.cite(reference).partition(str(number))
        paragraph.add_run(before)
        add_field(paragraph, f"REF {_bookmark(reference.kind, number)} \\h \\* MERGEFORMAT", str(number))
        paragraph.add_run(after)


def _bookmark(kind: str, number: int) -> str:
    return f"_Ref_{kind}_{number}"


def _as_runs(math: Math, style: tuple[str, ...] = ()) -> list[tuple[str, tuple[str, ...]]] | None:
    """Words with the font's attributes for each, or None if it takes an equation to show this."""
    parts: list[tuple[Math, tuple[str, ...]]]
    match math:
        case Accent(kind, Glyphs(letter, letter_style)) if len(letter) == 1:
            return [(letter + omml.ACCENTS[kind], style + _ATTRIBUTES.get(letter_style, ()))]
        case Glyphs(words, "operator" | "relation") if words in "×±=":
            return [(f"\u2009{words}\u2009", style)]
        case Glyphs(words, kind) if kind not in ("operator", "relation", "large", "bracket"):
            return [(words, style + _ATTRIBUTES.get(kind, ()))]
        case Root(Glyphs(_, "number") as number):
            parts = [(Glyphs("√", "mark"), style), (number, style)]
        case Hyperlink(_, body):
            parts = [(body, style)]
        case Fence(body, left, right):
            parts = [(Glyphs(left, "mark"), style), (body, style), (Glyphs(right, "mark"), style)]
        case Script(base, sub, None) if sub and not style:
            parts = [(base, ()), (sub, ("subscript",))]
        case Row(items):
            parts = [(item, style) for item in items]
        case Script(base, None, sup) if sup and not style:
            parts = [(base, ()), (sup, ("superscript",))]
        case _:
            return None
    runs: list[tuple[str, tuple[str, ...]]] = []
    for part, part_style in parts:
        found = _as_runs(part, part_style)
        if found is None:
            return None
        for words, attributes in found:
            if runs and runs[-1][1] == attributes:
                words = runs.pop()[0] + words
            runs.append((words, attributes))
    return runs
