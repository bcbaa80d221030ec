"""The parts for papers: the preamble with the \\symunc macro, and fragments that fit the paper's column."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from symunc.report.document import Document, ReportTable, Section
from symunc.write import latex_text, templates
from symunc.write.latex import LatexWriter, macros_lacking_in
from symunc.write.parts_folder import HEADER, tex_safe

_WIDE, _NARROW = 32.0, 22.0  # ems: the narrowest single column of the standard classes, and one of two


def fragments(document: Document, name: str, overrides: Path | None) -> dict[str, str]:
    """Each file's name and text."""
    by_key = {section.key: section for section in document.sections}

    def untitled(*keys: str) -> list[Section]:
        return [Section(key, None, by_key[key].blocks) for key in keys if key in by_key]

    # As a document of their own, the inputs get numbers for their tables and figures, and so captions.
    inputs = list(replace(document, sections=(Section("inputs", None, tuple(document.inputs)),)).sections)
    parts = {"equations": untitled("model"), "inputs": inputs, "derivation": list(document.sections)}
    if of_points := tuple(_tables_of_points(document)):
        parts["points"] = [Section("points", None, of_points)]
    for output, stem in budget_files(document.budgets).items():
        parts[stem] = [Section("budget", None, tuple(document.budgets[output]))]
    writer = LatexWriter(document, figure_folder=r"\symuncfolder ", standalone=False)
    files = {f"{stem}.tex": _fragment(writer, f"{name}/{stem}", sections) for stem, sections in parts.items()}
    return files | {"preamble.tex": _preamble(document, name, overrides)}


def _tables_of_points(document: Document) -> Iterator[ReportTable]:
    for block in document.blocks:
        if isinstance(block, ReportTable) and block.label and block.label.startswith("points-"):
            yield block


def budget_files(outputs: Iterable[str]) -> dict[str, str]:
    """budget-T, then budget-t-2, so that neither overwrites the other where case is ignored."""
    seen: Counter[str] = Counter()
    stems = {}
    for output in outputs:
        seen[output.casefold()] += 1
        stems[output] = f"budget-{output}"
        if seen[output.casefold()] > 1:
            stems[output] += f"-{seen[output.casefold()]}"
    return stems


def _fragment(writer: LatexWriter, labels: str, sections: Sequence[Section]) -> str:
    wide, narrow = (writer.sections(sections, labels, room) for room in (_WIDE, _NARROW))
    body = wide
    if wide != narrow:  # TeX chooses, since only it knows the paper's column
        body = f"\\ifdim\\linewidth<{_WIDE:g}em\\relax\n{narrow}\n\\else\n{wide}\n\\fi"
    return f"{HEADER}\n\\begin{{symuncfragment}}\n{body}\n\\end{{symuncfragment}}\n"


def _preamble(document: Document, name: str, overrides: Path | None) -> str:
    model = tex_safe(name)
    macros = templates.render("macros.tex.j2", overrides)
    lines = [HEADER, macros + macros_lacking_in(macros, overrides), rf"\symuncmodel{{{model}}}"]
    for quantity, fields in document.fields().items():
        for field, math in fields.items():
            lines.append(rf"\symuncdefine{{{model}}}{{{quantity}}}{{{field}}}{{{latex_text.math(math).strip()}}}")
    return "\n".join(lines) + "\n"
