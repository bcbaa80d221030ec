"""An instrument that is checked at each point."""

from collections.abc import Iterator

from symunc.points.table import PointTable
from symunc.report import point_numbers, points, signs
from symunc.report.document import Block, Column, Panel, ReportTable, Strong, Text
from symunc.report.sections.cells import DASH, headed_in_words
from symunc.report.sheet import Sheet
from symunc.report.statement import plain_text
from symunc.report.tables import headed

_DIGITS = 3  # of U
_METHODS = ("method_1", "method_2")


def blocks(sheet: Sheet, table: PointTable) -> Iterator[Block]:
    """For each check, a table of the errors, and the verdict of each method that decides at some point."""
    for index in table.layout.checks:
        methods = [method for method in _METHODS if _decides(table, index, method)]
        yield _table(sheet, table, index, methods)
        if methods:
            verdicts = tuple(_verdict(sheet, table, index, method) for method in methods)
            yield Panel("result", None, (), verdicts)


def _decides(table: PointTable, index: int, method: str) -> bool:
    for there in table.evaluations.values():
        if getattr(there.instrument_checks[index], method) is not None:
            return True
    return False


def _verdict(sheet: Sheet, table: PointTable, index: int, method: str) -> Text:
    failed = []
    for point in range(table.size):
        check = table.evaluations[point].instrument_checks[index]
        if getattr(check, method) is False:  # None is no verdict, and so no failure
            failed.append(point + 1)
    text = sheet.say("points.instrument-passes")
    if failed:
        text = sheet.say("points.instrument-fails", where=point_numbers.at_points(sheet.language, failed))
    x = sheet.symbol(table.layout.model.instrument_checks[index].name)
    return (x, ". ", *sheet.say(f"points.{method}"), ". ", Strong(plain_text(text), is_failure=bool(failed)))


def _table(sheet: Sheet, table: PointTable, index: int, methods: list[str]) -> ReportTable:
    declared, word = table.layout.model.instrument_checks[index], sheet.language.word
    names, unit = (declared.reference, declared.name), sheet.unit(declared.name)
    outcomes: dict[bool | None, Text] = {
        True: (word("points.verdicts.pass"),),
        False: (Strong(word("points.verdicts.fail"), is_failure=True),),
        None: DASH,  # a standard of zero gives no relative error
    }
    rows = []
    for point in table.shown:
        there = table.evaluations[point]
        check = there.instrument_checks[index]
        cells = [points.point_cell(point)]
        for name in names:
            cells.append(points.estimate_cell(sheet, there, name))
        for value in (check.error, check.U):
            if check.U:
                cells.append((points.bare(sheet, value, unit, points.place_for(check.U, unit, _DIGITS)),))
            else:
                cells.append((points.exact(sheet, value, unit),))
        for method in methods:
            cells.append(outcomes[getattr(check, method)])
        rows.append(cells)
    columns = [
        points.point_column(sheet),
        headed(sheet.symbol(declared.reference), sheet.unit(declared.reference)),
        headed(sheet.symbol(declared.name), unit),
        headed_in_words(word("points.error"), unit),
        headed(sheet.apart(signs.letter("U")), unit),
    ]
    for method in methods:
        columns.append(Column(sheet.say(f"points.{method}")))
    caption = sheet.say("points.instrument", x=sheet.symbol(declared.name), reference=sheet.symbol(declared.reference))
    return ReportTable(tuple(columns), rows, caption=caption, label=f"points-check-{index + 1}")
