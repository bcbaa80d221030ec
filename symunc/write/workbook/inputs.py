"""The inputs, constants and correlations of one workbook. Each has one set of cells, however many outputs use it."""

from symunc.estimate.covariance import Link
from symunc.estimate.fits import FitResult
from symunc.evaluation import Evaluation
from symunc.model.kinds import KINDS
from symunc.points.table import table_of
from symunc.write.workbook import fits
from symunc.write.workbook.cells import Cell, Remark, formula
from symunc.write.workbook.formulas import FormulaTranslator
from symunc.write.workbook.input_cells import ComponentCells, InputCells
from symunc.write.workbook.readings import ReadingsCellMaker
from symunc.write.workbook.stated import add_stated

_REASONS = ("fit", "lookup", "source")  # kinds of component that have a remark of their own where they are constant


class InputCellMaker:
    def __init__(self, evaluation: Evaluation, translator: FormulaTranslator) -> None:
        self._evaluation = evaluation
        self._translator = translator
        self._uncertainties = evaluation.first.uncertainties
        self._cells: dict[str, InputCells] = {}
        self._correlations: dict[Link, Cell] = {}
        self._lines: dict[str, fits.StraightLineCells] = {}
        for result in evaluation.inputs.fits:
            if fits.is_live(result.declared) and translator.reserve_readings(_count_of_rows(result)):
                self._add_line(fits.StraightLineCells(evaluation, result), result)
        self._weights = {}
        for consensus in evaluation.model.consensus:
            for name in (*consensus.weights, consensus.excess):
                self._weights[name] = consensus.name

    def cells(self, name: str) -> InputCells:
        """Of an input or a constant."""
        if name not in self._cells:
            self._cells[name] = self._make(name)
        cells = self._cells[name]
        if name in self._uncertainties.u:
            cells.estimate.u = self._uncertainties.u[name] / self._evaluation.unit(name).factor
        return cells

    def correlation(self, link: Link) -> Cell:
        """The cell of r, or of the covariance where that is what the model states."""
        if link not in self._correlations:
            self._correlations[link] = self._make_correlation(link)
        return self._correlations[link]

    def _add_line(self, line: fits.StraightLineCells, result: FitResult) -> None:
        for name in result.declared.names:
            self._lines[name] = line
            self._cells[name] = line.coefficient(name)
        for scatter in result.declared.scatters:
            self._cells[scatter.name] = line.scatter(scatter)

    def _make(self, name: str) -> InputCells:
        parts = list(self._uncertainties.components.get(name, ()))
        table = table_of(self._evaluation)
        if table is not None and name in table.totals:
            return self._constants(name, Remark("total", name))
        if name in self._weights:
            return self._constants(name, Remark("consensus", self._weights[name]))
        if parts and parts[0].kind in ("readings", "groups"):
            cells = ReadingsCellMaker(self._evaluation, self._translator, parts.pop(0)).cells()
        elif all(part.kind in KINDS for part in parts):
            cells = InputCells(Cell(self._evaluation.derivation.values[name] / self._evaluation.unit(name).factor))
        elif parts[0].kind in _REASONS:
            return self._constants(name, Remark(parts[0].kind, name))
        else:
            return self._constants(name, Remark("elsewhere", name))
        for part in parts:
            add_stated(self._evaluation, self._translator, part, cells)
        return cells

    def _constants(self, name: str, remark: Remark) -> InputCells:
        size = self._evaluation.unit(name).factor
        cells = InputCells(Cell(self._evaluation.derivation.values[name] / size, frozen=remark, display="estimate"))
        for part in self._uncertainties.components.get(name, ()):
            u, dof = Cell(part.u / size, frozen=remark, display="figure"), Cell(part.dof, frozen=remark)
            limit = largest_error = None
            if part.limit is not None:
                limit = Cell(part.limit / size, frozen=remark, display="figure")
            if part.largest_error is not None:
                largest_error = Cell(part.largest_error / size, frozen=remark)
            cells.components.append(ComponentCells(part, u, dof, limit, largest_error))
        return cells

    def _make_correlation(self, link: Link) -> Cell:
        if link.stated_covariance:
            unit = self._evaluation.unit(link.first) * self._evaluation.unit(link.second)
            return Cell(self._uncertainties.covariance_of(link) / unit.factor)
        if link.origin == "declared":
            return Cell(link.r)
        if link.origin == "fit" and link.first in self._lines:
            return Cell(link.r, self._lines[link.first].correlation(), display="figure")
        first, second = self.cells(link.first), self.cells(link.second)
        if link.origin == "simultaneous" and first.series and second.series:
            # Readings with no spread have no correlation.
            template = "IF(STDEV({a})*STDEV({b})=0,0,CORREL({a},{b}))"
            return Cell(link.r, formula(template, a=first.series[0].span, b=second.series[0].span), display="figure")
        remark = first.estimate.frozen or second.estimate.frozen or Remark("elsewhere", link.first)
        return Cell(link.r, frozen=remark, display="figure")


def _count_of_rows(result: FitResult) -> int:
    return len(result.declared.x) + sum(len(scatter.readings) for scatter in result.declared.scatters)
