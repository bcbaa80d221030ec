"""The contributions at each point, the budgets of the whole table, and that of the point which is derived."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.evaluation import Evaluation
from symunc.points.table import PointTable, table_of
from symunc.propagate.budget import independent_terms
from symunc.report import operands, points, signs
from symunc.report.document import JOINED, Block, Column, Paragraph, ReportTable, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sections import budget, prescribed
from symunc.report.sections.cells import DASH, first_symbols
from symunc.report.sheet import MOST_TERMS, Sheet, typed
from symunc.report.statement import run_together
from symunc.units.unit import ONE_UNIT

MOST_COLUMNS = 7  # of numbers, so that a table fits the page
_DIGITS = 3  # of u_c, whose last place the contributions share
_MOST_EXTRA_DIGITS = 2  # that the largest u_c may get, so that all points have one decimal place

TermKey = tuple[tuple[str, int], ...]  # the components of a term, each by its input and its place there


@dataclass(frozen=True)
class _Label:
    """What heads a row or a column of figures."""

    symbols: Text
    words: Text
    distribution: Text = JOINED  # a sum has none, and its words take that cell too


def section(sheet: Sheet) -> Iterator[Block]:
    """A model without points has only its ordinary budgets."""
    table = table_of(sheet.evaluation)
    if table is None:
        yield from budget.section(sheet)
        return
    budgets = dict(zip(budget.budgeted(sheet), budget.section(sheet), strict=True))
    for name in table.layout.outputs:
        if name in budgets:
            yield from _contributions(sheet, table, name)
    for name, block in budgets.items():
        if name not in table.layout.over_points:
            yield block
    key = "points.worked"
    if sheet.evaluation.style.detail == "brief":
        key = "points.worked-brief"
    yield Paragraph(sheet.say(key, point=table.layout.worked + 1), leads_in=True)
    for name, block in budgets.items():
        if name in table.layout.over_points:
            yield _at_worked_point(sheet, name, block)


def for_a_paper(sheet: Sheet, name: str) -> list[Block]:
    return [_at_worked_point(sheet, name, block) for block in budget.blocks(sheet, name)]


def _at_worked_point(sheet: Sheet, name: str, block: Block) -> Block:
    """A budget of a quantity over points says which point it is of."""
    table = table_of(sheet.evaluation)
    if table is None or name not in table.layout.over_points or not isinstance(block, ReportTable):
        return block
    where = sheet.say("points.at-worked", point=table.layout.worked + 1)
    return replace(block, caption=run_together([block.caption, where]))


def _contributions(sheet: Sheet, table: PointTable, name: str) -> Iterator[ReportTable]:
    """Each independent contribution to one result at each point, with their combination."""
    # A point where the model has no derivative has no contributions.
    shown = [point for point in table.shown if name in table.evaluations[point].first.u]
    variances: dict[TermKey, dict[int, Decimal]] = {}
    parts: dict[TermKey, Sequence[EvaluatedComponent]] = {}
    combined = []
    has_dof = False
    for point in shown:
        first = table.evaluations[point].first
        # Where a member of a correlated set adds nothing, the set falls into several terms under one key.
        parts_here: dict[TermKey, list[EvaluatedComponent]] = {}
        for term in independent_terms(first, name):
            key = _key(table, table.evaluations[point], term.components)
            by_point = variances.setdefault(key, {})
            by_point[point] = by_point.get(point, NIL) + term.variance
            parts_here.setdefault(key, []).extend(term.components)
        for key, components in parts_here.items():
            parts[key] = max(parts.get(key, ()), components, key=len)
        combined.append(first.u[name])
        if first.dof[name].is_finite():
            has_dof = True
    if not 0 < len(variances) <= MOST_TERMS:
        return

    cells = {}
    for point, place in zip(shown, _places(sheet, name, combined), strict=True):
        at_point = [by_point.get(point) for by_point in variances.values()]
        cells[point] = _cells(sheet, table.evaluations[point], name, at_point, place)
    terms = [_described(sheet, table, key, parts[key]) for key in variances]
    sums = [_Label((signs.letter("u", "c"),), sheet.say("points.combined"))]
    if has_dof:
        sums.append(_Label((sheet.apart(signs.NU_EFF),), sheet.say("points.effective")))
    unit = sheet.unit(name)
    caption = sheet.say("points.contributions", y=sheet.symbol(name))
    if unit.parts:
        caption = sheet.say("points.contributions-in", y=sheet.symbol(name), unit=unit_symbol(unit))

    # The points go across, unless they would not fit the page's width and the terms with u_c would.
    if len(shown) > MOST_COLUMNS and len(terms) + 1 <= MOST_COLUMNS:
        yield _points_down(sheet, cells, terms, sums, caption)
    else:
        yield from _points_across(sheet, cells, terms, sums, caption)


def _points_down(
    sheet: Sheet, cells: dict[int, list[Text]], terms: list[_Label], sums: list[_Label], caption: Text
) -> ReportTable:
    """A row for each point."""
    columns = []
    for term in terms:
        columns.append(Column(term.symbols, "decimal", term.words))
    for label in sums:
        columns.append(Column(label.symbols, "decimal"))
    rows = []
    for point, figures in cells.items():
        rows.append([points.point_cell(point), *figures[: len(columns)]])
    return ReportTable((points.point_column(sheet), *columns), rows, caption=caption)


def _points_across(
    sheet: Sheet, cells: dict[int, list[Text]], terms: list[_Label], sums: list[_Label], caption: Text
) -> Iterator[ReportTable]:
    """A column for each point, in as many tables as that takes."""
    leading = Column(sheet.say("points.source")), Column((), "text"), Column(sheet.say("table.distribution"))
    shown = list(cells)
    for start in range(0, len(shown), MOST_COLUMNS):
        group = shown[start : start + MOST_COLUMNS]
        columns = [Column(points.point_cell(point), "decimal") for point in group]
        columns[0] = Column((*sheet.say("points.point"), " ", *columns[0].header), "decimal")
        rows = []
        for index, label in enumerate([*terms, *sums]):
            symbols = label.symbols
            if 0 < index < len(terms) and symbols == terms[index - 1].symbols:
                symbols = ()  # an input with several components is named once
            figures = [cells[point][index] for point in group]
            rows.append([symbols, label.words, label.distribution, *figures])
        yield ReportTable((*leading, *columns), rows[: len(terms)], rows[len(terms) :], caption=caption)
        caption = ()  # the later tables continue the first


def _key(table: PointTable, there: Evaluation, components: Sequence[EvaluatedComponent]) -> TermKey:
    """The same at every point, even where some of a correlated set's components add nothing."""
    key = []
    inputs = set()
    for part in components:
        key.append((part.input, there.first.uncertainties.components[part.input].index(part)))
        inputs.add(part.input)
    _, first_index = key[0]
    for source in table.propagation.sources:
        correlated = {name for name, index in source.members if index <= 0}
        if len(correlated) > 1 and inputs <= correlated and first_index == 0:
            return tuple(member for member in source.members if member[0] in there.first.sensitivities)
    return tuple(key)


def _places(sheet: Sheet, name: str, combined: Sequence[Decimal]) -> list[int]:
    """One decimal place for all points, unless their uncertainties differ too widely."""
    own_places = []
    of_uncertain = []
    for u in combined:
        place = 0
        if u:
            place = points.place_for(u, sheet.unit(name), _DIGITS)
            of_uncertain.append(place)
        own_places.append(place)
    if of_uncertain and max(of_uncertain) - min(of_uncertain) <= _MOST_EXTRA_DIGITS:
        return [min(of_uncertain)] * len(combined)
    return own_places


def _cells(sheet: Sheet, there: Evaluation, name: str, variances: Sequence[Decimal | None], place: int) -> list[Text]:
    """The contributions at one point, then their combination and its degrees of freedom."""
    u, dof, unit = there.first.u[name], there.first.dof[name], sheet.unit(name)
    cells: list[Text] = []
    for variance in variances:
        if variance is None:
            cells.append(DASH)
        else:
            cells.append((points.bare(sheet, variance.sqrt(), unit, place),))
    cells.append((points.bare(sheet, u, unit, place),))
    if dof.is_infinite():
        cells.append((sheet.number(typed(dof)),))
    elif dof > operands.MOST_STATED_DOF:
        cells.append((f"> {operands.MOST_STATED_DOF}",))
    else:
        cells.append((points.bare(sheet, dof, ONE_UNIT, place=-1),))
    return cells


def _described(sheet: Sheet, table: PointTable, key: TermKey, parts: Sequence[EvaluatedComponent]) -> _Label:
    """The inputs, what the component is, and its type and distribution."""
    names = list(dict.fromkeys(part.input for part in parts))
    words = points.component_words(sheet, parts)
    if len(key) == 1:
        name, index = key[0]
        if name in table.layout.over_points and table.layout.is_shared(name, index):
            words += f", {sheet.language.word('points.shared')}"
    distribution = ""
    if len(parts) == 1:
        distribution = f"{parts[0].type}, {prescribed.shape_name(sheet, parts[0].shape)}"
    return _Label((first_symbols(sheet, names),), (words,), (distribution,))
