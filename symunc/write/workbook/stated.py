"""A component's limit and u in cells, by the formulas of its kind."""

from symunc.algebra.tree import Expr, substitute, symbol
from symunc.estimate.component import EvaluatedComponent
from symunc.evaluation import Evaluation
from symunc.model.kinds import KINDS, LIMIT
from symunc.propagate.methods.table import METHODS
from symunc.sampling.distributions.base import ESTIMATE
from symunc.units.unit import ONE_UNIT, Unit
from symunc.write.workbook.cells import Cell, formula
from symunc.write.workbook.formulas import FormulaTranslator, Operand, quantile
from symunc.write.workbook.input_cells import ComponentCells, Detail, InputCells

_FACTOR = "small-sample"


class Parameters:
    """The cells that one component's formulas are made of. Each is added to the details of its input."""

    def __init__(
        self, evaluation: Evaluation, translator: FormulaTranslator, part: EvaluatedComponent, owner: InputCells
    ) -> None:
        self._style = evaluation.style
        self._translator = translator
        self._part = part
        self._owner = owner
        self._size = evaluation.unit(part.input).factor
        self._shares: dict[str, Expr] = {}
        self.operands = {ESTIMATE: Operand(owner.estimate, self._size)}
        for key, size in part.parameters.items():
            self.add(key, Cell(size.stated.number), size.stated.unit)
            if size.relative:
                self._shares[key] = symbol(key) * Expr("abs", symbol(ESTIMATE))

    def add(self, key: str, cell: Cell, unit: Unit = ONE_UNIT) -> None:
        self.operands[key] = Operand(cell, unit.factor)
        self._owner.details.append(Detail(self._part.input, self._part, key, cell, unit))

    def cell(self, expr: Expr) -> Cell:
        """In the input's unit. A formula that is only a parameter gives that parameter's own cell."""
        expr = substitute(expr, self._shares)
        if expr.op == "symbol" and self.operands[expr.name].size == self._size:
            return self.operands[expr.name].cell
        return self._translator.cell(self._part.input, expr, self.operands, self._size)

    def u(self, expr: Expr) -> Cell:
        if self._part.count is None or not self._style.scales_small_samples:
            return self.cell(expr)
        factors = self._style.convention.small_sample_factors
        choices = ",".join(factors[count] for count in sorted(factors))
        template = f"IF({{n}}>{max(factors)},1,CHOOSE({{n}}-{min(factors) - 1},{choices}))"
        self.add(_FACTOR, Cell(self._part.small_sample_factor, formula(template, n=self.operands["n"].cell)))
        return self.cell(symbol(_FACTOR) * expr)


def add_stated(
    evaluation: Evaluation, translator: FormulaTranslator, part: EvaluatedComponent, owner: InputCells
) -> None:
    """Adds a component of one of the KINDS to its input."""
    kind = KINDS[part.kind]
    parameters = Parameters(evaluation, translator, part, owner)
    operands = parameters.operands
    dof = Cell(part.dof)
    if "n" in operands:
        dof.formula = formula("{n}-1", n=operands["n"].cell)
    if "p" in operands:
        coverage_factor = operands["k"].cell
        coverage_factor.formula = quantile(operands["p"].cell, dof)
        coverage_factor.display = "figure"
    if part.kind == "between":
        owner.estimate.formula = formula("({low}+{high})/2", low=operands["low"].cell, high=operands["high"].cell)
    limit = largest_error = None
    if (half_width := kind.limit_from(set(part.parameters))) is not None:
        limit = parameters.cell(half_width)
        operands[LIMIT] = Operand(limit, evaluation.unit(part.input).factor)
    if kind.bound is not None and METHODS[evaluation.style.methods[0]].is_worst_case:
        largest_error = parameters.cell(kind.bound)
    owner.components.append(ComponentCells(part, parameters.u(kind.u), dof, limit, largest_error))
