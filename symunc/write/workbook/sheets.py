"""A live sheet for each output: its results, what will not follow a change, and then the tables."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from symunc.algebra.numeric import NIL, Evaluator, precise
from symunc.evaluation import Evaluation
from symunc.points.table import table_of
from symunc.propagate.methods.approximate import Approximation
from symunc.propagate.methods.table import METHODS
from symunc.propagate.methods.worst_case import Changes, SummedLimits
from symunc.report.language import language
from symunc.write.workbook import layout, methods, tables
from symunc.write.workbook.approximations import approximate
from symunc.write.workbook.cells import Cell, Remark, formula, link_to
from symunc.write.workbook.coverage import coverage_factor
from symunc.write.workbook.equations import stages_behind
from symunc.write.workbook.formulas import FormulaTranslator
from symunc.write.workbook.inputs import InputCellMaker
from symunc.write.workbook.layout import LiveSheet, SheetLine, cells_in, heading, result
from symunc.write.workbook.methods import Headline
from symunc.write.workbook.output import OutputCells

# Of components, equations and correlations on all sheets. An output that does not fit gets only its results.
_MOST_ROWS = 20_000
_MOST_PRINTED_READINGS = 120  # rows
_FINEST_RESOLVED = Decimal("1e-12")  # u over the value, at which a spreadsheet's 15 digits still give three of u
_LONGEST_NAME = 31  # of a sheet, in UTF-16 code units
_RESERVED_NAME = "History"  # Excel keeps it for itself


@precise()
def live_sheets(evaluation: Evaluation, other_sheets: Iterable[str]) -> list[LiveSheet]:
    translator = FormulaTranslator()
    inputs = InputCellMaker(evaluation, translator)
    taken = {name.casefold() for name in (*other_sheets, _RESERVED_NAME)}
    order = {name: position for position, name in enumerate(evaluation.declared)}
    sheets, rows_left = [], _MOST_ROWS
    for name in evaluation.outputs:
        sheet_name = _sheet_name(name, taken)
        stages, needed = stages_behind(evaluation, name)
        sources = sorted(needed.difference(*(stage.names for stage in stages)), key=order.__getitem__)
        links = evaluation.first.uncertainties.links_within(dict.fromkeys(sources))
        components = evaluation.first.uncertainties.components
        rows = len(stages) + sum(len(components.get(source, ())) or 1 for source in sources) + sum(1 for _ in links)
        if rows > rows_left:
            sheets.append(_results_alone(evaluation, name, sheet_name))
        else:
            rows_left -= rows
            sheets.append(
                _live(OutputCells(evaluation, translator, inputs, name, sheet_name, stages, sources), sheet_name)
            )
    return sheets


def _sheet_name(output: str, taken: set[str]) -> str:
    """The output's name, shortened and numbered as Excel needs, which does not tell T from t."""
    plain = re.sub(r"[\[\]:*?/\\']", "_", output)
    name, number = _shortened(plain, _LONGEST_NAME), 1
    while name.upper().casefold() in taken:
        number += 1
        suffix = f" ({number})"
        name = _shortened(plain, _LONGEST_NAME - len(suffix)) + suffix
    taken.add(name.upper().casefold())
    return name


def _shortened(name: str, length: int) -> str:
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")


def _results_alone(evaluation: Evaluation, name: str, sheet_name: str) -> LiveSheet:
    results = [_method_heading(evaluation, evaluation.outputs[name].method)]
    results += methods.constants(evaluation, name, "large")
    lines = [*_opening(evaluation, name, [Remark("large", name)]), *results]
    return LiveSheet(sheet_name, lines, len(lines))


def _live(output: OutputCells, sheet_name: str) -> LiveSheet:
    evaluation, name = output.evaluation, output.name
    found = evaluation.outputs[name]
    first_order, k, expanded = _first_order(output)
    body = first_order
    headline = Headline([])
    if found.method != "gum":
        headline = _headline(output, k)
        body = [_method_heading(evaluation, found.method), *headline.results, *first_order]
    body += tables.budget(output, expanded) + tables.correlations(output) + headline.working
    body += tables.equations(output) + tables.constants(output) + tables.details(output)
    remarks = [cell.frozen for cell in cells_in(body) if cell.frozen] + output.remarks + _short_of_digits(output)
    lines = _opening(evaluation, name, remarks)
    for home, names in output.linked.items():
        sentence = output.word("workbook.linked").format(x=tables.listed(names), sheet=home)
        lines.append(SheetLine("note", {layout.SYMBOL: sentence}))
    lines += body
    readings = tables.readings(output)
    printed = len(lines)
    if len(readings) <= _MOST_PRINTED_READINGS:
        printed += len(readings)
    return LiveSheet(sheet_name, lines + readings, printed)


def _first_order(output: OutputCells) -> tuple[list[SheetLine], Cell | None, Cell | None]:
    """The lines of its result, and the cells of k and U if the output has every derivative."""
    word, budget, unit = output.word, output.budget, str(output.unit)
    found = output.evaluation.outputs[output.name]
    value = output.operands[output.name].cell
    if output.name in budget.rows:
        value = link_to(value)  # a direct measurement, whose estimate is in the budget
    value_line = result(output.name, word("table.value"), value, unit, is_total=True)
    if found.coverage is None or budget.u is None or budget.dof is None:
        return [heading(word("workbook.at-estimates")), value_line], None, None
    k, coverage_lines = coverage_factor(output, found.coverage)
    pieces = formula("{k}*{u}", k=k, u=budget.u)
    expanded = Cell(found.outcomes["gum"].U / output.unit.factor, pieces, display="figure")
    lines = [
        _method_heading(output.evaluation, "gum", is_headline=found.method == "gum"),
        value_line,
        result("u_c", word("workbook.combined"), budget.u, unit),
        result("ν_eff", word("workbook.effective-dof"), budget.dof),
        *coverage_lines,
        result("U", word("workbook.expanded"), expanded, unit, is_total=True),
    ]
    return lines, k, expanded


def _headline(output: OutputCells, k: Cell | None) -> Headline:
    found = output.evaluation.outputs[output.name]
    outcome, live = found.headline, None
    if isinstance(outcome.working, SummedLimits):
        live = methods.maximum(output, outcome)
    elif isinstance(outcome.working, Changes) and k is not None:
        live = methods.elementary(output, outcome, outcome.working, k)
    elif isinstance(outcome.working, Approximation):
        live = approximate(output, outcome, outcome.working)
    if live is None:
        reason = "method"
        if METHODS[found.method].samples:
            reason = "monte-carlo"
        return Headline(methods.constants(output.evaluation, output.name, reason))
    value = link_to(output.operands[output.name].cell)
    live.results.insert(0, result(output.name, output.word("table.value"), value, str(output.unit), is_total=True))
    return live


def _method_heading(evaluation: Evaluation, method: str, *, is_headline: bool = True) -> SheetLine:
    word = language(evaluation.model.settings.lang).word
    phrase = word("workbook.comparison")
    if is_headline:
        phrase = word("workbook.result")
    return heading(phrase.format(method=word(f"methods.{method}.name")))


def _short_of_digits(output: OutputCells) -> list[Remark]:
    """The quantities whose uncertainty is lost beside their value, or beside a term of their equation."""
    evaluate = Evaluator(output.evaluation.derivation.values)
    remarks = []
    for name, operand in output.operands.items():
        largest = abs(operand.cell.value)
        form = output.equations.forms.get(name)
        if form is not None and form.op == "add":
            largest = max(largest, *(abs(evaluate.or_none(term) or NIL) / operand.size for term in form.args))
        if operand.cell.u and operand.cell.u < _FINEST_RESOLVED * largest:
            remarks.append(Remark("digits", name))
    return remarks


def _opening(evaluation: Evaluation, name: str, remarks: Sequence[Remark]) -> list[SheetLine]:
    word, label = language(evaluation.model.settings.lang).word, evaluation.declared[name].label
    subject = f"{word('sheet.output')}: {name}"
    if label:
        subject += f" ({label})"
    legend: layout.Contents = {
        layout.LABEL: word("workbook.legend.entry"),
        layout.COMPONENT: word("workbook.legend.constant"),
        layout.DISTRIBUTION: word("workbook.legend.formula"),
    }
    lines = [
        SheetLine("title", {layout.SYMBOL: evaluation.model.settings.title}),
        SheetLine("note", {layout.SYMBOL: f"{subject}. {word('workbook.introduction')}"}),
        SheetLine("legend", legend),
    ]
    table = table_of(evaluation)
    if table is not None and name in table.layout.over_points:
        sentence = word("workbook.worked").format(point=table.layout.worked + 1, count=table.size)
        lines.append(SheetLine("warning", {layout.SYMBOL: sentence}))
    concerned: dict[str, list[str]] = {}
    for remark in dict.fromkeys(remarks):
        concerned.setdefault(remark.reason, []).append(remark.quantity)
    for reason, names in concerned.items():
        sentence = word(f"workbook.remarks.{reason}").format(x=tables.listed(names))
        lines.append(SheetLine("warning", {layout.SYMBOL: sentence}))
    return lines
