"""The ordinary sections as a report over points has them: without what would be of one point only, and of no use."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from symunc.points.table import table_of
from symunc.points.total_inputs import ORIGIN
from symunc.report import points
from symunc.report.document import Block, Plot
from symunc.report.sections import conformity, correlation, outputs
from symunc.report.sheet import Sheet


def correlation_section(sheet: Sheet) -> Iterator[Block]:
    """A total's correlation with an input is printed only where a later line needs it."""
    table = table_of(sheet.evaluation)
    if table is None or not table.totals:
        yield from correlation.section(sheet)
        return
    first, layout = sheet.first, table.layout
    of_whole_table = []
    for name in first.sensitivities:
        is_derived = name in first.partials or name in sheet.evaluation.outputs
        if is_derived and name not in layout.over_points:
            of_whole_table.append(name)
    behind_points, behind_whole = layout.behind(layout.names), layout.behind(of_whole_table)
    needed = []
    for link in first.uncertainties.links:
        pair = {link.first, link.second}
        if link.origin != ORIGIN or pair <= behind_points or pair <= behind_whole:
            needed.append(link)
    # Only this section sees the fewer correlations, so it gets copies.
    uncertainties = copy(first.uncertainties)
    uncertainties.links = needed
    view = copy(sheet)
    view.first = replace(first, uncertainties=uncertainties)
    yield from correlation.section(view)


def outputs_section(sheet: Sheet) -> Iterator[Block]:
    """The results over points among themselves, and then the others. The record has the rest, point by point."""
    table = table_of(sheet.evaluation)
    if table is None or not table.totals:
        yield from outputs.section(sheet)
        return
    view = copy(sheet)
    over_points = {name: sheet.evaluation.outputs[name] for name in table.layout.outputs}
    view.evaluation = replace(sheet.evaluation, outputs=over_points)
    yield from outputs.section(view)
    yield from outputs.section(points.without_points(sheet, table))


def conformity_section(sheet: Sheet) -> Iterator[Block]:
    """Where every decision is one over points, the first page has plotted them all."""
    table = table_of(sheet.evaluation)
    is_plotted = table is not None and table.layout.over_points.issuperset(sheet.evaluation.conformities)
    for block in conformity.section(sheet):
        if not (is_plotted and isinstance(block, Plot) and block.name.startswith("conformity-")):
            yield block
