"""Type A evaluation in cells: the statistics of readings (GUM 4.2), and of readings in groups (GUM H.5)."""

from decimal import Decimal
from itertools import chain

from symunc.algebra.tree import Expr
from symunc.estimate.anova import Anova
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.type_a import ESTIMATORS, Statistics
from symunc.evaluation import Evaluation
from symunc.write.workbook.cells import Cell, Display, Remark, constant, formula
from symunc.write.workbook.formulas import FormulaTranslator
from symunc.write.workbook.input_cells import ComponentCells, Detail, InputCells, ReadingColumn
from symunc.write.workbook.stated import Parameters

_ESTIMATORS = {"mean": "AVERAGE", "median": "MEDIAN", "max": "MAX"}


class ReadingsCellMaker:
    """Makes the estimate and the first component of an input that has readings."""

    def __init__(self, evaluation: Evaluation, translator: FormulaTranslator, part: EvaluatedComponent) -> None:
        self._evaluation = evaluation
        self._translator = translator
        self._part = part
        self._name = part.input
        self._unit = evaluation.unit(part.input)
        self._estimate = evaluation.derivation.values[part.input] / self._unit.factor

    def cells(self) -> InputCells:
        if self._part.anova is not None:
            return self._of_groups(self._part.anova)
        return self._of_series(self._evaluation.inputs.statistics[self._name])

    def _of_series(self, found: Statistics) -> InputCells:
        series = None
        if self._translator.reserve_readings(found.count):
            series = ReadingColumn.of(self._name, self._unit, found.sample.readings)
        cells = InputCells(self._statistic(_ESTIMATORS[found.options.estimator], self._estimate, series, "estimate"))
        if series is not None:
            cells.series.append(series)
        if found.removals or found.test:
            cells.remarks.append(Remark("outliers", self._name))
        if found.unwrapped:
            cells.remarks.append(Remark("unwrapped", self._name))
        if found.autocorrelation:
            u = constant(self._name, self._part.u / self._unit.factor, "autocorrelated")
            dof = constant(self._name, self._part.dof, "autocorrelated")
            cells.components.append(ComponentCells(self._part, u, dof))
            return cells
        count = self._statistic("COUNT", Decimal(found.count), series, "typed")
        if found.options.pooled_s is None:
            self._add_scatter(cells, found.formula, count, self._statistic("STDEV", found.s, series, "figure"))
        else:
            parameters = Parameters(self._evaluation, self._translator, self._part, cells)
            parameters.add("n", count)
            cells.components.append(ComponentCells(self._part, parameters.u(found.formula), Cell(self._part.dof)))
        return cells

    def _of_groups(self, anova: Anova) -> InputCells:
        """The observations are the groups' means, or else all their readings."""
        details, columns = [], []
        observations = None
        samples = [batch.readings for batch in anova.batches if batch.readings is not None]
        is_short = self._translator.reserve_readings(sum(len(sample) for sample in samples))
        if anova.declared.between and self._translator.reserve_readings(len(anova.batches)):
            for number, batch in enumerate(anova.batches, 1):
                title, mean = f"{self._name} ({number})", Cell(batch.mean)
                if batch.readings is not None and is_short:
                    columns.append(ReadingColumn.of(title, self._unit, batch.readings.readings))
                    mean.formula = formula("AVERAGE({readings})", readings=columns[-1].span)
                details.append(Detail(title, self._part, "mean", mean, self._unit))
            observations = ReadingColumn(self._name, self._unit, [detail.cell for detail in details])
        elif is_short and len(samples) == len(anova.batches):
            readings = chain.from_iterable(sample.readings for sample in samples)
            observations = ReadingColumn.of(self._name, self._unit, readings)
            columns.append(observations)
        estimate = self._statistic("AVERAGE", self._estimate, observations, "estimate")
        cells = InputCells(estimate, details=details, series=columns)
        count = self._statistic("COUNT", Decimal(anova.observations), observations, "typed")
        self._add_scatter(cells, ESTIMATORS["mean"].u, count, self._statistic("STDEV", anova.s, observations, "figure"))
        return cells

    def _statistic(self, function: str, value: Decimal, series: ReadingColumn | None, display: Display) -> Cell:
        if series is None:
            return constant(self._name, value, "readings", display)
        return Cell(value, (f"{function}(", series.span, ")"), display=display)

    def _add_scatter(self, cells: InputCells, u_formula: Expr, count: Cell, s: Cell) -> None:
        parameters = Parameters(self._evaluation, self._translator, self._part, cells)
        parameters.add("n", count)
        parameters.add("s", s, self._unit)
        dof = Cell(self._part.dof, formula("{n}-1", n=count))
        cells.components.append(ComponentCells(self._part, parameters.u(u_formula), dof))
