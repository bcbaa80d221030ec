"""The input quantities, and how each standard uncertainty arises."""

from collections.abc import Iterator, Sequence

from symunc.algebra.tree import sqrt, total
from symunc.estimate.component import EvaluatedComponent
from symunc.model.declarations.inputs import Constant, Input
from symunc.model.kinds import KINDS
from symunc.notation.nodes import EQUALS, Math, row
from symunc.points.total_inputs import TotalComponent
from symunc.report import operands, signs
from symunc.report.document import Anchor, Block, Column, Heading, ReportTable, Text
from symunc.report.numerals import numeral, with_unit
from symunc.report.sections import anova, budget, readings, series_table, stated
from symunc.report.sheet import MOST_TERMS, Sheet

_LONGEST_NUMBER = 25  # characters


def section(sheet: Sheet) -> Iterator[Block]:
    """The budgets have listed the inputs, so this adds only the other quantities, and how each uncertainty arises."""
    yield from unbudgeted(sheet)
    yield from _evaluations_once(sheet)


def for_papers(sheet: Sheet) -> list[Block]:
    """With a table of all inputs and constants, since a paper may print no budget."""
    model = sheet.evaluation.model
    quantities: list[Input | Constant] = [*model.inputs, *model.constants]
    if not quantities:
        return []
    return [_overview(sheet, quantities), *_evaluations_once(sheet)]


def _evaluations_once(sheet: Sheet) -> list[Block]:
    return sheet.once("evaluations of the inputs", lambda: list(_evaluations(sheet)))


def _evaluations(sheet: Sheet) -> Iterator[Block]:
    model, components = sheet.evaluation.model, sheet.first.uncertainties.components
    parts: list[EvaluatedComponent] = []
    for item in model.inputs:
        parts.extend(components[item.name])
    if len(model.inputs) > MOST_TERMS:
        worked = [item.name for item in model.inputs if _has_arithmetic(components[item.name])]
        if worked:
            yield _arithmetic_table(sheet, worked)
        observed = {part.input for part in parts if part.kind in ("readings", "groups")}
        parts = [part for part in parts if part.input in observed]
    series = [part for part in parts if series_table.suits(sheet, part)]
    if len(series) > 1:
        yield from series_table.blocks(sheet, series)
    alike: dict[tuple[str, str], list[EvaluatedComponent]] = {}
    for part in parts:
        if part.kind in KINDS:
            alike.setdefault((part.kind, part.type), []).append(part)
        elif part.anova:
            yield from (Heading(sheet.titled(part.input)), *anova.blocks(sheet, part, part.anova))
        elif part.kind == "readings" and (len(series) < 2 or part not in series):
            yield from readings.blocks(sheet, part)
    for members in alike.values():
        yield from stated.blocks(sheet, members)
    sums = []
    parts = [part for part in parts if not isinstance(part, TotalComponent)]  # their own section combines them
    for name in dict.fromkeys(part.input for part in parts if len(components[part.input]) > 1):
        formula = sqrt(total(operands.component_uncertainty(sheet, part) ** 2 for part in components[name]))
        sums.append(sheet.line(operands.uncertainty(sheet, name), formula))
    yield from sheet.introduced(sheet.say("inputs.quadrature"), sums)


def unbudgeted(sheet: Sheet) -> Iterator[Block]:
    """Introduces the constants, and the inputs that no budget lists."""
    model = sheet.evaluation.model
    listed = set()
    for name in budget.budgeted(sheet):
        listed.update(sheet.first.upstream(name))
    for fit in model.fits:
        listed.update(fit.names)  # which its own section introduces
    if others := [item for item in model.inputs if item.name not in listed]:
        yield _overview(sheet, [*others, *model.constants], sheet.say("inputs.others"))
    elif model.constants:
        text: Text = ()
        for item in model.constants:
            label = ""
            if item.label:
                label = f" ({item.label})"
            text += ("; ", Anchor(item.name), row(sheet.symbol(item.name), EQUALS, _estimate(sheet, item)), label)
        yield sheet.paragraph("inputs.constants", constants=text[1:])


def _estimate(sheet: Sheet, quantity: Input | Constant) -> Math:
    """A long typed number keeps all its digits here."""
    figure = sheet.estimate(quantity.name)
    if sheet.is_inherited(quantity.name):
        return sheet.quantity(figure)
    if quantity.value is not None and figure.typed is None and len(str(quantity.value)) < _LONGEST_NUMBER:
        return with_unit(numeral(quantity.value, sheet.language.decimal_sign), figure.unit)
    return sheet.quantity(figure)


def _overview(sheet: Sheet, quantities: Sequence[Input | Constant], caption: Text = ()) -> ReportTable:
    has_labels = any(quantity.label for quantity in quantities)
    rows = []
    for quantity in quantities:
        name = quantity.name
        parts = sheet.first.uncertainties.components.get(name, ())
        estimate = _estimate(sheet, quantity)
        if parts:
            u: Text = (sheet.quantity(sheet.figure(operands.uncertainty(sheet, name))),)
        else:
            u = sheet.say("inputs.exact")
        cells: list[Text] = [(Anchor(name), sheet.symbol(name))]
        if has_labels:
            cells.append((quantity.label or "",))
        rows.append([*cells, (estimate,), u, (_basis(sheet, parts),)])
    columns = [Column(sheet.say("table.symbol"))]
    if has_labels:
        columns.append(Column(sheet.say("table.quantity"), "text"))
    columns += (
        Column(sheet.say("table.estimate")),
        Column((signs.applied(signs.letter("u"), signs.indexed(signs.letter("x"), "i")),)),
        Column(sheet.say("table.basis"), "text"),
    )
    return ReportTable(tuple(columns), rows, caption=caption)


def _with_source(words: str, part: EvaluatedComponent) -> str:
    if part.source:
        return f"{words} ({part.source})"
    return words


def _basis(sheet: Sheet, parts: Sequence[EvaluatedComponent]) -> str:
    kinds = (_with_source(sheet.language.word(f"kinds.{part.kind}"), part) for part in parts)
    return ", ".join(dict.fromkeys(kinds))


def _has_arithmetic(parts: Sequence[EvaluatedComponent]) -> bool:
    return any(
        part.kind in KINDS and (part.kind != "normal" or len(parts) > 1 or part.parameters["u"].relative)
        for part in parts
    )


def _arithmetic_table(sheet: Sheet, names: Sequence[str]) -> ReportTable:
    """In place of a line for each of very many inputs."""
    rows = []
    for name in names:
        u = sheet.quantity(sheet.figure(operands.uncertainty(sheet, name)))
        rows.append([(sheet.symbol(name),), _working(sheet, sheet.first.uncertainties.components[name]), (u,)])
    columns = (
        Column(sheet.say("table.symbol")),
        Column(sheet.say("table.basis"), "text"),
        Column(sheet.say("table.standard")),
    )
    return ReportTable(columns, rows, caption=sheet.say("inputs.many"))


def _working(sheet: Sheet, parts: Sequence[EvaluatedComponent]) -> Text:
    """Each component's arithmetic in a table's cell."""
    text: Text = ()
    for part in parts:
        if text:
            text += ("; ",)
        text += (_with_source(part.label or sheet.language.word(f"kinds.{part.kind}"), part),)
        if part.kind in KINDS and (part.kind != "normal" or len(parts) > 1 or part.parameters["u"].relative):
            text += (": ", stated.arithmetic(sheet, part))
    return text
