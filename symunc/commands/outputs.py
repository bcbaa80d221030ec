"""The files of one build, by format."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from symunc.commands.second_process import SecondProcess
from symunc.evaluation import Evaluation
from symunc.points.table import Tabulated
from symunc.provenance import Provenance
from symunc.record.writing import serialise
from symunc.report.budget_rows import budget_rows
from symunc.report.document import Document
from symunc.report.explain import explain
from symunc.report.point_rows import point_rows
from symunc.write import engines, spreadsheets, templates, typst_source
from symunc.write.record import make_record

if TYPE_CHECKING:
    from symunc.commands.tex_outputs import TexOutputs

_TEX_TEMPLATES = ("report.tex.j2", "macros.tex.j2", "macros-2.tex.j2")
_LARGE_MODEL = 100  # quantities; with fewer, a second process costs as much as it saves


class Outputs:
    """Makes each file's bytes in memory, sharing the work that formats have in common."""

    def __init__(
        self, name: str, evaluation: Evaluation, provenance: Provenance, engine: str, template: Path | None
    ) -> None:
        self.name = name
        self.notices: list[str] = []
        self._evaluation = evaluation
        self._provenance = provenance
        self._engine = engine
        self._template = template
        self._tex_texts: Callable[[], dict[str, bytes]] | None = None  # where a second process spells them

    def files(
        self, formats: Sequence[str], meanwhile: Callable[[], object] | None = None, *, may_fork: bool = False
    ) -> dict[str, bytes]:
        """The PDF engine runs outside Python, so the other formats and `meanwhile` take that time."""
        files: dict[str, bytes] = {}
        with ExitStack() as stack:
            is_large = len(self._evaluation.declared) >= _LARGE_MODEL
            if may_fork and is_large and self._engine == "typst" and {"pdf", "tex"} <= set(formats):
                tex = self._tex  # with the document, which both processes then have
                second: SecondProcess[None, dict[str, bytes]] = SecondProcess(lambda _: tex.texts())
                self._tex_texts = stack.enter_context(second.running()).begin(None)
            pdf = None
            if "pdf" in formats:
                pdf = stack.enter_context(ThreadPoolExecutor(1)).submit(self._typesetting())
            if meanwhile:
                meanwhile()
            for kind in formats:
                if kind != "pdf":
                    files |= _WRITERS[kind](self)
            if pdf:
                files[f"{self.name}.pdf"] = pdf.result()
        return files

    def _typesetting(self) -> Callable[[], bytes]:
        assets = templates.assets(self._template)
        if self._engine == "typst":
            figures = {f"{name}.svg": picture for name, picture in self._pictures.items()}
            return partial(engines.with_typst, self._typst, assets | figures, self._record, self.notices.append)
        self.notices += self._tex.notices(self._engine)
        files = assets | self._tex.figures
        return partial(engines.with_tex, self._engine, self._tex.report, files, self._record, self.notices.append)

    def tex(self) -> dict[str, bytes]:
        texts = self._tex_texts or self._tex.texts
        return texts() | self._tex.figures

    def json(self) -> dict[str, bytes]:
        return {f"{self.name}.json": self._record}

    def html(self) -> dict[str, bytes]:
        from symunc.write import html

        return {f"{self.name}.html": html.page(self._document, self._template).encode()}

    def docx(self) -> dict[str, bytes]:
        from symunc.write import word

        return {f"{self.name}.docx": word.report(self._document, self._pictures)}

    def csv(self) -> dict[str, bytes]:
        budget = spreadsheets.as_csv(budget_rows(self._evaluation))
        if isinstance(self._evaluation, Tabulated):
            table = spreadsheets.as_csv(point_rows(self._evaluation))
            return {f"{self.name}.csv": table, f"{self.name}-budget.csv": budget}
        return {f"{self.name}.csv": budget}

    def xlsx(self) -> dict[str, bytes]:
        return {f"{self.name}.xlsx": spreadsheets.as_xlsx(budget_rows(self._evaluation), self._evaluation)}

    @cached_property
    def _document(self) -> Document:
        return explain(self._evaluation, self._provenance)

    @cached_property
    def _record(self) -> bytes:
        names: Sequence[str] = _TEX_TEMPLATES
        if self._engine == "typst":
            names = typst_source.TEMPLATES
        is_own = templates.are_overridden(names, self._template)
        record = make_record(self._evaluation, self._provenance, self._document, own_template=is_own)
        if is_own and record.printed and self._sections_printed != [each.key for each in self._document.sections]:
            record = replace(record, printed=replace(record.printed, sections=self._sections_printed))
        return serialise(record).encode()

    @cached_property
    def _sections_printed(self) -> list[str]:
        if self._engine == "typst":
            return templates.sections_in(self._typst, typst_source.SECTION_MARK)
        return self._tex.sections()

    @cached_property
    def _typst(self) -> str:
        return typst_source.report(self._document, self._template)

    @cached_property
    def _tex(self) -> "TexOutputs":
        from symunc.commands.tex_outputs import TexOutputs  # late, so that it loads while the PDF is being set

        return TexOutputs(self.name, self._document, self._pictures, self._template)

    @cached_property
    def _pictures(self) -> dict[str, bytes]:
        if not self._document.plots:
            return {}
        from symunc.write import plots

        return {plot.name: plots.svg(plot) for plot in self._document.plots}


_WRITERS: dict[str, Callable[[Outputs], dict[str, bytes]]] = {
    "tex": Outputs.tex,
    "json": Outputs.json,
    "html": Outputs.html,
    "docx": Outputs.docx,
    "csv": Outputs.csv,
    "xlsx": Outputs.xlsx,
}
