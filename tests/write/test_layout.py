"""Where things stand on the page."""

import re
import subprocess
from dataclasses import replace
from decimal import Decimal

import pytest
from pypdf import PdfReader
from support import document_of, require, squeezed, write_model

import symunc
from symunc.notation.nodes import PLUS, Glyphs, digits, joined
from symunc.report.document import Column, CrossReference, Equation, Equations, Paragraph, ReportTable, Section
from symunc.report.numerals import numeral, with_unit
from symunc.units.parse import parse_unit
from symunc.write import engines, latex, typst_source

ENGINES = ["typst", "pdflatex"]
SIMPLE = 'm.output(m.input("x", 5, u=0.1))'


def typeset(sections, engine, folder):
    document = replace(document_of(SIMPLE), sections=tuple(sections))
    if engine == "typst":
        pdf = engines.with_typst(typst_source.report(document, None), {}, b"{}", print)
    else:
        require(engine)
        pdf = engines.with_tex(engine, latex.report(document, "model", None), {}, b"{}", print)
    (folder / "model.pdf").write_bytes(pdf)
    return folder / "model.pdf"


def pages_of(path):
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


def filler(lines):
    return [Paragraph(("Filler.",)) for _ in range(lines)]


def test_the_document_counts_each_kind_by_itself_and_references_look_ahead():
    def table(**caption):
        return ReportTable((Column(("a",)),), [[("1",)]], **caption)

    lines = Equations(tuple(Equation(Glyphs(name), (digits(1),), defines=name) for name in "xy"))
    sections = (
        Section("summary", None, (table(caption=("First.",)), table())),
        Section("model", "Model", (lines, table(caption=("Second.",), label="second"))),
    )
    document = replace(document_of(SIMPLE), sections=sections)
    references = CrossReference("y"), CrossReference("second", "table"), CrossReference("model", "section")
    assert [document.cite(reference) for reference in references] == ["(2)", "2", "1"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("units", [("", "", "", ""), ("mm", "s", "kg/m^3", "W")], ids=["plain", "units"])
def test_decimal_signs_line_up(units, engine, tmp_path):
    values = ("-123456.7", "1.25", "-22.333", "333.4444")
    cells = [with_unit(numeral(Decimal(v), "."), parse_unit(unit, ())) for v, unit in zip(values, units, strict=True)]
    table = ReportTable((Column(("Name",)), Column(("Value",), "decimal")), [[("row",), (cell,)] for cell in cells])
    path = typeset([Section("model", None, (table,))], engine, tmp_path)
    require("pdftotext")
    boxes = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, text=True, check=True).stdout
    words = re.findall(r'xMin="([\d.]+)".*>(−?[\d\u202f ]+)\.(?:7|25|333|4444)(?!\d)', boxes)
    widths = {"−": 0.778, "\u202f": 1 / 6, " ": 1 / 6}  # in ems of Computer Modern, whose digits take half of one
    signs = [float(start) + 9 * sum(widths.get(character, 0.5) for character in whole) for start, whole in words]
    assert len(signs) == 4
    assert max(signs) - min(signs) < 1  # point


@pytest.mark.parametrize("engine", ENGINES)
def test_no_equation_and_no_short_paragraph_is_parted(engine, tmp_path):
    blocks = []
    for count in range(100, 130):
        terms = [Glyphs(f"from{count}", "upright"), *[digits(123456789)] * 25, Glyphs(f"to{count}", "upright")]
        blocks.append(Equations((Equation(Glyphs("y"), (joined(terms, PLUS),)),)))
        blocks.append(Paragraph((f"from{count + 100} " + "and so on " * 40 + f"to{count + 100}",)))
    pages = pages_of(typeset([Section("model", None, tuple(blocks))], engine, tmp_path))
    assert len(pages) > 3
    assert all(re.findall(r"from(\d{3})", page) == re.findall(r"to(\d{3})", page) for page in pages)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_provenance_is_never_alone_on_a_page(engine, tmp_path):
    closing = Section("provenance", None, tuple(Paragraph((f"Source {index}",)) for index in range(25)))
    endings = {
        "Last": Paragraph(("Last",)),
        "Cell": ReportTable((Column(("a",)), Column(("b",))), [[("Cell",), ("1",)]]),
        "Side": Equations((Equation(Glyphs("y"), (Glyphs("Side", "upright"),)),)),
    }
    for word, ending in endings.items():
        body = (*filler(39), ending)
        assert len(pages_of(typeset([Section("model", None, body)], engine, tmp_path))) == 1
        first, last = pages_of(typeset([Section("model", None, body), closing], engine, tmp_path))
        assert (word in last, "Source" in first) == (True, False)


@pytest.mark.parametrize(("lang", "foot"), [("en", "Page {} of {}"), ("pl", "Strona {} z {}")])
@pytest.mark.parametrize("engine", ENGINES)
def test_every_page_is_identified(engine, lang, foot, tmp_path):
    if engine != "typst":
        require(engine)
    code = f"""
        m = Model("Bar", lang="{lang}", identification={{"item": "B-2", "Room #": 12, "number": "UB-0417", "x": None}})
        {SIMPLE}
        for _ in range(70): m.note("Filler.")"""
    symunc.build(write_model(tmp_path, code), tmp_path, engine=engine, format="pdf")
    pages = pages_of(tmp_path / "model.pdf")
    opening = {"en": "Item B-2 Room # 12 Report UB-0417", "pl": "Obiekt B-2 Room # 12 Raport UB-0417"}[lang]
    assert squeezed(opening) in pages[0]
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert page.endswith(squeezed("UB-0417 · Bar" + foot.format(number, len(pages))))


@pytest.mark.parametrize(
    ("given", "cause"),
    [("UB-0417", "dictionary"), ({"revision": 1.10}, "must be text"), ({1: "a"}, "key"), ({" ": "a"}, "blank")],
)
def test_a_bad_identification_is_explained(given, cause):
    with pytest.raises(symunc.ModelError, match=cause):
        symunc.Model("Bar", identification=given)
