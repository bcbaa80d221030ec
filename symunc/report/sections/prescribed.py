"""The statement and the budget tables that CNBOP-PIB prescribes."""

from collections.abc import Sequence
from decimal import Decimal

from symunc.algebra.numeric import quadrature
from symunc.estimate.component import EvaluatedComponent
from symunc.propagate.conventions import direct_input
from symunc.propagate.outputs import OutputResult
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Column, ReportTable, Text
from symunc.report.sections.cells import DASH, row_of
from symunc.report.sheet import Sheet
from symunc.report.statement import value_with_interval

_RECTANGULAR_K = Decimal("1.65")  # 0.95·√3; of a normal distribution it covers only 90 %
# The level of confidence that the statement gives for each usual k.
_LEVELS = {_RECTANGULAR_K: Decimal("0.95"), Decimal(2): Decimal("0.95"), Decimal(3): Decimal("0.99")}


def statement(sheet: Sheet, result: OutputResult) -> Text:
    """The result, its level of confidence where that is known, and how it was evaluated."""
    text = sheet.say("prescribed.statement", result=value_with_interval(sheet, result))
    if level := _level(sheet, result):
        text += (" ", *sheet.say("prescribed.level", level=sheet.percent(level)))
    way = "indirect"
    if source := direct_input(sheet.first, result.name):
        types = {part.type for part in sheet.first.uncertainties.components[source] if part.u}
        if types == {"A", "B"}:  # the statement names a type only where there is just one
            return (*text, ".")
        way = "B"
        if types == {"A"}:
            way = "A"
    return (*text, " ", sheet.language.word(f"prescribed.{way}"), ".")


def _level(sheet: Sheet, result: OutputResult) -> Decimal | None:
    coverage = result.coverage
    if coverage is None:
        return None
    if coverage.p:
        return coverage.p
    if coverage.k == _RECTANGULAR_K and not _counts_as_rectangular(sheet, result.name):
        return None  # the model has fixed this k
    return _LEVELS.get(coverage.k)


def _counts_as_rectangular(sheet: Sheet, name: str) -> bool:
    """Whether the convention would itself take the rectangular factor."""
    special_coverage = sheet.evaluation.style.convention.special_coverage
    return special_coverage is not None and special_coverage(sheet.first, name) is not None


def table(sheet: Sheet, name: str) -> ReportTable:
    """A row for each input of an indirect measurement, or for each part of a direct one."""
    if source := direct_input(sheet.first, name):
        return _direct(sheet, source)
    columns = (
        Column(sheet.say("prescribed.source"), "text"),
        Column(sheet.say("table.symbol")),
        Column(sheet.say("table.estimate")),
        Column(sheet.say("table.standard"), "text"),
        Column(sheet.say("table.distribution"), "text"),
    )

    def line(quantity: str, shapes: Text) -> list[Text]:
        u = sheet.quantity(sheet.figure(operands.uncertainty(sheet, quantity)))
        estimate = sheet.quantity(sheet.estimate(quantity))
        return [*row_of(sheet.label(quantity) or "", sheet.symbol(quantity), estimate, u), shapes]

    components = sheet.first.uncertainties.components
    rows = [line(source, _shapes(sheet, components[source])) for source in sheet.first.upstream(name)]
    caption = sheet.say("prescribed.caption", y=sheet.symbol(name))
    return ReportTable(columns, rows, [line(name, shapes=())], caption=caption)


def _direct(sheet: Sheet, source: str) -> ReportTable:
    """The random part, the systematic part with its components if it has several, and their combination."""
    random, systematic = [], []
    for part in sheet.first.uncertainties.components[source]:
        if not part.u:
            continue
        if part.is_statistical:
            random.append(part)
        else:
            systematic.append(part)
    x = sheet.symbol(source)

    def part_of(key: str, kind: str, members: Sequence[EvaluatedComponent]) -> list[Text]:
        size = DASH
        if members:
            size = (sheet.quantity(Figure(quadrature(part.u for part in members), sheet.unit(source))),)
        return [sheet.say(key), (signs.applied(signs.letter("u", kind), x),), size, _shapes(sheet, members)]

    rows = [part_of("prescribed.random", "A", random), part_of("prescribed.systematic", "B", systematic)]
    if len(systematic) > 1:
        for index, part in enumerate(systematic, 1):
            u = sheet.quantity(sheet.figure(operands.component_uncertainty(sheet, part)))
            sign = signs.applied(signs.letter("u", f"B{index}"), x)
            words = part.label or sheet.language.word(f"kinds.{part.kind}")
            rows.append([(f"– {words}",), (sign,), (u,), _shapes(sheet, [part])])
    combined = operands.uncertainty(sheet, source)
    columns = (
        Column(sheet.say("prescribed.source"), "text"),
        Column(sheet.say("table.symbol")),
        Column(sheet.say("table.standard"), "text"),
        Column(sheet.say("table.distribution"), "text"),
    )
    total = [sheet.say("prescribed.combined"), (sheet.sign(combined),), (sheet.quantity(sheet.figure(combined)),), ()]
    return ReportTable(columns, rows, [total], caption=sheet.say("prescribed.caption", y=x))


def shape_name(sheet: Sheet, shape: str) -> str:
    """CNBOP has a word of its own for the rectangular distribution."""
    if shape == "rectangular" and sheet.evaluation.style.convention.prints_statement:
        return sheet.language.word("prescribed.rectangular")
    return sheet.language.word(f"shapes.{shape}")


def _shapes(sheet: Sheet, parts: Sequence[EvaluatedComponent]) -> Text:
    names = dict.fromkeys(shape_name(sheet, part.shape) for part in parts if part.u)
    if not names:
        return DASH
    return (", ".join(names),)
