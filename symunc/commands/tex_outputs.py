"""The LaTeX files of one build: the report, and its parts for papers."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from symunc.report.document import Document
from symunc.write import engines, fragments, latex, latex_text, templates
from symunc.write.parts_folder import tex_safe

_MOST_LISTED = 20  # characters in a notice, which keeps to a line or two


class TexOutputs:
    def __init__(self, name: str, document: Document, pictures: Mapping[str, bytes], template: Path | None) -> None:
        """`pictures` has the SVG of each plot."""
        self._name = name
        self._document = document
        self._pictures = pictures
        self._template = template
        self._parts = tex_safe(name)

    @cached_property
    def report(self) -> str:
        return latex.report(self._document, self._name, self._template)

    @cached_property
    def figures(self) -> dict[str, bytes]:
        return {f"{self._parts}/{name}.pdf": engines.converted(svg, "pdf") for name, svg in self._pictures.items()}

    def texts(self) -> dict[str, bytes]:
        parts = fragments.fragments(self._document, self._name, self._template)
        texts = {f"{self._name}.tex": self.report} | {f"{self._parts}/{file}": text for file, text in parts.items()}
        return {file: text.encode() for file, text in texts.items()}

    def sections(self) -> list[str]:
        """The keys of those that the template prints."""
        return templates.sections_in(self.report, latex.SECTION_MARK)

    def notices(self, engine: str) -> list[str]:
        """On the characters that this engine cannot print."""
        is_pdflatex = engine == "pdflatex"
        rare = latex_text.rare_characters(self.report, with_foreign_words=is_pdflatex)
        if not rare:
            return []
        notice = f"Where TeX's fonts lack {' '.join(rare[:_MOST_LISTED])}, the PDF gives the code point instead."
        if is_pdflatex and rare != latex_text.rare_characters(self.report, with_foreign_words=False):
            notice += " The other engines print Cyrillic and Greek."
        return [notice]
