"""All the cells behind one output, before they are laid out."""

from collections.abc import Sequence
from dataclasses import replace

from symunc.algebra.numeric import UNITY
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.evaluation import Evaluation
from symunc.report.language import language
from symunc.write.workbook.budget import Budget, BudgetFiller, ComponentRow
from symunc.write.workbook.cells import Cell, Remark, link_to
from symunc.write.workbook.equations import EquationCells
from symunc.write.workbook.formulas import FormulaTranslator, Operand
from symunc.write.workbook.input_cells import ComponentCells, Detail, InputCells, ReadingColumn
from symunc.write.workbook.inputs import InputCellMaker


class OutputCells:
    def __init__(
        self,
        evaluation: Evaluation,
        translator: FormulaTranslator,
        inputs: InputCellMaker,
        name: str,
        sheet: str,
        stages: Sequence[Stage | ImplicitStage],
        sources: Sequence[str],
    ) -> None:
        """`sources` are the inputs and constants that the `stages` use."""
        self.evaluation = evaluation
        self.translator = translator
        self.name = name
        self.unit = evaluation.unit(name)
        self.word = language(evaluation.model.settings.lang).word
        self.remarks: list[Remark] = []
        self.details: list[Detail] = []
        self.series: list[ReadingColumn] = []
        self.exact: list[str] = []  # constants, and inputs with no component
        self.linked: dict[str, list[str]] = {}  # the quantities that each earlier sheet holds
        self.operands: dict[str, Operand] = {}
        self._sheet = sheet
        rows = {}
        for source in sources:
            if components := self._take(source, inputs.cells(source)):
                rows[source] = [ComponentRow(cells) for cells in components]
            else:
                self.exact.append(source)
        self.equations = EquationCells(evaluation, translator, stages, self.operands)
        c = self.equations.sensitivities(name)
        if name in rows:
            c[name] = Cell(UNITY, ("1",), display="figure")
        self.budget = Budget(rows, c)
        links = {}
        if name in evaluation.first.u:
            with_derivative: dict[str, None] = {}
            for source in rows:
                if source in c:
                    with_derivative[source] = None
                else:
                    self.remarks.append(Remark("no-derivative", source))
            for link in evaluation.first.uncertainties.links_within(with_derivative):
                if link.r or link.grouped:
                    links[link] = self._here(inputs.correlation(link))
        BudgetFiller(evaluation, name, self.budget).run(links)

    def _take(self, source: str, cells: InputCells) -> list[ComponentCells]:
        """Puts an input on this sheet: itself, or links to the sheet that has it."""
        if cells.estimate.home is not None:
            self.linked.setdefault(cells.estimate.home, []).append(source)
        self.operands[source] = Operand(self._here(cells.estimate), self.evaluation.unit(source).factor)
        components = []
        for part in cells.components:
            limit = None
            if part.limit is not None:
                limit = self._here(part.limit)
            components.append(replace(part, u=self._here(part.u), dof=self._here(part.dof), limit=limit))
        self.remarks += cells.remarks
        for detail in cells.details:
            if detail.cell.home is None:
                self.details.append(replace(detail, cell=self._here(detail.cell)))
        for series in cells.series:
            if series.cells[0].home is None:
                series.cells[0].home = self._sheet
                self.series.append(series)
        return components

    def _here(self, cell: Cell) -> Cell:
        """The cell itself if no earlier sheet holds it, and else a link to it."""
        if cell.frozen is not None:
            self.remarks.append(cell.frozen)
        if cell.home is not None:
            return link_to(cell)
        cell.home = self._sheet
        return cell
