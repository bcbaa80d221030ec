"""The result of a headline method other than first order, in cells where a spreadsheet can follow it."""

from collections import ChainMap
from dataclasses import field
from decimal import Decimal

from symunc.algebra.numeric import NIL, UndefinedError
from symunc.classes import dataclass
from symunc.estimate.component import UNLIMITED_FACTOR
from symunc.evaluation import Evaluation
from symunc.propagate.methods.outcome import Outcome
from symunc.propagate.methods.table import METHODS
from symunc.propagate.methods.worst_case import Changes
from symunc.report.language import language
from symunc.write.workbook import layout
from symunc.write.workbook.cells import Cell, Display, Formula, call, computed, constant, formula, joined, link_to, runs
from symunc.write.workbook.formulas import Operand, literal
from symunc.write.workbook.layout import Contents, SheetLine, heading, result, with_unit
from symunc.write.workbook.output import OutputCells

_MOST_STEPPED_CELLS = 3000  # inputs times equations, since each step works through the equations again
_SAME_CHANGE = Decimal("1e-6")  # relative


@dataclass()
class Headline:
    results: list[SheetLine]
    working: list[SheetLine] = field(default_factory=list)


def maximum(output: OutputCells, outcome: Outcome) -> Headline:
    """Σ|cᵢ|Δᵢ."""
    word, budget = output.word, output.budget
    header: Contents = {
        layout.SYMBOL: word("sheet.quantity"),
        layout.UNIT: word("sheet.unit"),
        layout.LIMIT: word("workbook.largest-error"),
        layout.CONTRIBUTION: with_unit("|c|·Δ", output.unit),
    }
    working = [heading(word("methods.maximum.name")), SheetLine("header", header)]
    terms = []
    for name in budget.rows:
        if name in budget.c:
            limit, c = _largest_error(output, name), budget.c[name]
            terms.append(Cell(abs(c.value) * limit.value, formula("ABS({c})*{a}", c=c, a=limit), display="figure"))
            unit = str(output.evaluation.unit(name))
            contents: Contents = {layout.UNIT: unit, layout.LIMIT: limit, layout.CONTRIBUTION: terms[-1]}
            working.append(SheetLine("row", {layout.SYMBOL: name, **contents}))
    total = computed("Δ", outcome.U / output.unit.factor, call("SUM", runs(enumerate(terms))))
    return Headline([result("Δ", word("workbook.maximum"), total, str(output.unit), is_total=True)], working)


def elementary(output: OutputCells, outcome: Outcome, changes: Changes, k: Cell) -> Headline | None:
    """Each input in turn is raised by its u (Kragten) or its limit. None where the sheet cannot work that through."""
    word, budget, unit = output.word, output.budget, str(output.unit)
    if len(budget.rows) * len(output.equations.forms) > _MOST_STEPPED_CELLS:
        return None
    header: Contents = {
        layout.SYMBOL: word("workbook.raised"),
        layout.LABEL: word("sheet.quantity"),
        layout.VALUE: word("table.value"),
        layout.UNIT: word("sheet.unit"),
        layout.LIMIT: word("workbook.step"),
        layout.CONTRIBUTION: with_unit(word("workbook.change"), output.unit),
    }
    needs_slopes = budget.correlations and not changes.by_limits
    if needs_slopes:
        header[layout.SENSITIVITY] = word("workbook.slope")
    working = [heading(word("methods.elementary.name")), SheetLine("header", header)]
    moved, slopes = {}, {}
    for name in budget.rows:
        if changes.by_limits:
            step = _largest_error(output, name)
        else:
            step = _standard_uncertainty(output, name)
        lines = _raised(output, name, step)
        if lines is None:
            return None
        last = lines[-1].contents
        raised, value = last[layout.VALUE], output.operands[output.name].cell
        assert isinstance(raised, Cell)
        change = Cell(raised.value - value.value, formula("{a}-{b}", a=raised, b=value), display="figure")
        expected = changes.changes.get(name, NIL) / output.unit.factor
        if expected and abs(change.value - expected) > _SAME_CHANGE * abs(expected):
            return None  # an angle that passes ±π, which evaluation keeps near its value
        change.value = expected
        working += lines
        last[layout.CONTRIBUTION] = change
        moved[len(working)] = change
        if needs_slopes:
            pieces = formula("IF({step}=0,0,{change}/{step})", step=step, change=change)
            slope = NIL
            if step.value:
                slope = change.value / step.value
            last[layout.SENSITIVITY] = slopes[name] = Cell(slope, pieces, display="figure")
    expanded = outcome.U / output.unit.factor
    if changes.by_limits:
        total = computed("Δ", expanded, call("SUM", [formula("ABS({x})", x=cell) for cell in moved.values()]))
        return Headline([result("Δ", word("workbook.maximum"), total, unit, is_total=True)], working)
    terms = [call("SUMSQ", runs(moved.items()))]
    terms += [budget.cross_term(found.link, found.stated, slopes) for found in budget.correlations]
    pieces = formula("SQRT(MAX(0,{variance}))", variance=joined("+", terms))
    u = computed(f"u({output.name})", (outcome.u or NIL) / output.unit.factor, pieces)
    return Headline(_expanded(output, outcome, u, k), working)


def constants(evaluation: Evaluation, name: str, reason: str) -> list[SheetLine]:
    """The headline method's figures as they are."""
    word, unit = language(evaluation.model.settings.lang).word, evaluation.unit(name)
    method = METHODS[evaluation.outputs[name].method]
    outcome = evaluation.outputs[name].headline

    def line(
        symbol: str, key: str, value: Decimal, display: Display = "figure", *, is_total: bool = False
    ) -> SheetLine:
        cell = constant(name, value / unit.factor, reason, display)
        cell.u = outcome.U / unit.factor
        return result(symbol, word(key), cell, str(unit), is_total=is_total)

    lines = [line(name, "table.value", outcome.centre, "estimate", is_total=True)]
    if outcome.u is not None:
        lines.append(line("u", "table.standard", outcome.u))
    if outcome.p is not None:
        lines.append(result("p", word("workbook.probability"), constant(name, outcome.p, reason, "typed")))
    if outcome.k is not None:
        lines.append(result("k", word("workbook.coverage-factor"), constant(name, outcome.k, reason)))
    if outcome.ends is not None:
        lines.append(line("", "workbook.low-end", outcome.ends[0], "estimate"))
        lines.append(line("", "workbook.high-end", outcome.ends[1], "estimate"))
        lines.append(line("U", "workbook.half-width", outcome.U, is_total=True))
    elif method.is_worst_case:
        lines.append(line("Δ", "workbook.maximum", outcome.U, is_total=True))
    else:
        lines.append(line("U", "workbook.expanded", outcome.U, is_total=True))
    return lines


def _expanded(output: OutputCells, outcome: Outcome, u: Cell, k: Cell) -> list[SheetLine]:
    word, unit = output.word, str(output.unit)
    expanded = Cell(outcome.U / output.unit.factor, formula("{k}*{u}", k=k, u=u), display="figure")
    return [
        result("u", word("table.standard"), u, unit),
        result("k", word("workbook.coverage-factor"), link_to(k)),
        result("U", word("workbook.expanded"), expanded, unit, is_total=True),
    ]


def _raised(output: OutputCells, name: str, step: Cell) -> list[SheetLine] | None:
    """The input raised by its step, and each quantity that then moves. The output is the last."""
    estimate, unit_of = output.operands[name], output.evaluation.unit
    raised = Cell(estimate.cell.value + step.value, formula("{x}+{step}", x=estimate.cell, step=step))
    moved = {name: Operand(raised, estimate.size)}
    operands = ChainMap(moved, output.operands)
    for stage in output.equations.stages:
        if not moved.keys().isdisjoint(stage.arguments):
            quantity = stage.names[0]
            form, size = output.equations.forms[quantity], unit_of(quantity).factor
            if form is None:
                return None
            try:
                moved[quantity] = Operand(output.translator.cell(quantity, form, operands, size), size)
            except UndefinedError:
                return None
    lines = []
    for quantity, operand in moved.items():
        operand.cell.display, operand.cell.u = "estimate", output.operands[quantity].cell.u
        contents: Contents = {layout.VALUE: operand.cell, layout.UNIT: str(unit_of(quantity))}
        lines.append(SheetLine("row", {layout.LABEL: quantity, **contents}))
    lines[0].contents.update({layout.SYMBOL: name, layout.LIMIT: step})
    return lines


def _standard_uncertainty(output: OutputCells, name: str) -> Cell:
    u = output.evaluation.first.uncertainties.u[name] / output.operands[name].size
    return Cell(u, output.budget.input_u(name), display="figure")


def _largest_error(output: OutputCells, name: str) -> Cell:
    """The sum of an input's limits, as `EvaluatedComponent.bound` gives them."""
    terms: list[Formula] = []
    total = NIL
    for row in output.budget.rows[name]:
        cells = row.cells
        total += cells.component.bound
        if cells.largest_error is not None:
            terms.append(cells.largest_error.formula or (literal(cells.largest_error.value),))
        elif cells.limit is not None:
            terms.append((cells.limit,))
        else:
            terms.append((f"{UNLIMITED_FACTOR}*", cells.u))
    return computed(name, total / output.operands[name].size, joined("+", terms))
