"""One output's equations in cells, and its sensitivities by the chain rule, from the output backwards."""

from collections.abc import Mapping, MutableMapping, Sequence
from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY, Evaluator, clean_sum
from symunc.algebra.simplify import canonical, multiply
from symunc.algebra.tree import MINUS_ONE, ONE, ZERO, Expr, substitute, symbol, total, walk
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.evaluation import Evaluation
from symunc.write.workbook.cells import Cell, constant
from symunc.write.workbook.formulas import FormulaTranslator, Operand


def stages_behind(evaluation: Evaluation, output: str) -> tuple[list[Stage | ImplicitStage], set[str]]:
    """The stages that an output needs, in order, and the names of all their quantities."""
    needed, stages = {output}, []
    for stage in reversed(evaluation.derivation.stages):
        if not needed.isdisjoint(stage.names):
            needed.update(stage.arguments, stage.names)
            stages.append(stage)
    return stages[::-1], needed


def explicit_form(evaluation: Evaluation, stage: Stage | ImplicitStage) -> Expr | None:
    """The quantity in terms of the arguments. A single equation that is linear in its unknown has such a form too."""
    if isinstance(stage, Stage):
        return stage.printed.expr
    if len(stage.names) > 1:
        return None
    name, residual = stage.names[0], stage.residuals[0]
    slope = stage.gradients[0][name]
    if name in slope.symbols or not _is_built_of_sums_and_products(residual, name):
        return None
    at_zero = canonical(substitute(residual, {name: ZERO}))
    if Evaluator(evaluation.derivation.values).or_none(at_zero) is None:
        return None
    return canonical(total(-term for term in at_zero.parts("add"))) / slope


def _is_built_of_sums_and_products(expr: Expr, name: str) -> bool:
    """A step in the unknown leaves no trace in the derivative, so that alone cannot show that an equation is linear."""
    return all(node.op in ("add", "mul", "group", "symbol") for node in walk(expr) if name in node.symbols)


class EquationCells:
    """Adds the cell of each computed quantity to `operands`, which holds those of the inputs and constants."""

    def __init__(
        self,
        evaluation: Evaluation,
        translator: FormulaTranslator,
        stages: Sequence[Stage | ImplicitStage],
        operands: MutableMapping[str, Operand],
    ) -> None:
        self._evaluation = evaluation
        self._translator = translator
        self.stages = stages
        self.operands = operands
        self.forms: dict[str, Expr | None] = {}
        for stage in stages:
            form = explicit_form(evaluation, stage)
            for name in stage.names:
                self.forms[name] = form
                operands[name] = Operand(self._value(name, form), evaluation.unit(name).factor)

    def sensitivities(self, output: str) -> dict[str, Cell]:
        """Of the output to each quantity that has or takes an uncertainty, where the derivative exists."""
        first = self._evaluation.first
        users: dict[str, list[tuple[str, Stage | ImplicitStage]]] = {}
        for stage in self.stages:
            for name in stage.names:
                for argument in first.partials[name]:
                    users.setdefault(argument, []).append((name, stage))
        values = {output: UNITY}  # in SI units
        cells = {}
        operands = dict(self.operands)
        output_size = self._evaluation.unit(output).factor
        for name in reversed(list(self.operands)):
            if name == output or not first.sensitivities[name]:
                continue
            uses = users.get(name, [])
            partials = [first.partials[user][name] for user, _ in uses]
            if None in partials or any(user not in values for user, _ in uses):
                continue
            values[name] = clean_sum(values[user] * (c or NIL) for (user, _), c in zip(uses, partials, strict=True))
            size = output_size / self._evaluation.unit(name).factor
            cells[name] = self._sensitivity(output, name, uses, operands, size, values[name])
            operands[_slope(name)] = Operand(cells[name], size)
        return cells

    def _value(self, name: str, form: Expr | None) -> Cell:
        value, size = self._evaluation.derivation.values[name], self._evaluation.unit(name).factor
        if form is None:
            cell = constant(name, value / size, "root", "estimate")
        else:
            cell = self._translator.cell(name, form, self.operands, size, value, "estimate")
        cell.u = self._evaluation.first.u.get(name, NIL) / size
        return cell

    def _sensitivity(
        self,
        output: str,
        name: str,
        uses: Sequence[tuple[str, Stage | ImplicitStage]],
        operands: Mapping[str, Operand],
        size: Decimal,
        value: Decimal,
    ) -> Cell:
        terms = []
        for user, stage in uses:
            partial = _partial(stage, name)
            if partial is None:
                return constant(user, value / size, "root")
            if user == output:
                terms.append(partial)
            elif partial == ONE:
                terms.append(symbol(_slope(user)))
            else:
                terms.append(partial * symbol(_slope(user)))
        return self._translator.cell(f"∂{output}/∂{name}", total(terms), operands, size, value)


def _partial(stage: Stage | ImplicitStage, argument: str) -> Expr | None:
    """None for a system of several equations, whose derivatives take the inverse of a matrix."""
    if isinstance(stage, Stage):
        return stage.printed.partials[argument]
    if len(stage.names) > 1:
        return None
    gradient = stage.gradients[0]
    return multiply([MINUS_ONE, gradient.get(argument, ZERO)]) / gradient[stage.names[0]]


def _slope(name: str) -> str:
    """The symbol for the output's sensitivity to a quantity. No quantity can have such a name."""
    return f"∂{name}"
