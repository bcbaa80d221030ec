"""Every point as a plain row of unrounded numbers, for spreadsheets."""

import math
from collections.abc import Iterator, Sequence

from symunc import limits
from symunc.algebra.numeric import precise
from symunc.decide.conformity import VERDICTS
from symunc.model.declarations.base import Numbers
from symunc.points.table import Tabulated
from symunc.record.collect.points import in_own_unit
from symunc.report.language import language

Cell = str | float | None
_MOST_SHEET_ROWS = 2**20  # the limit of the xlsx format
_BATCH = 10_000  # rows, so that a million of them are never all held as Python's numbers


def point_rows(evaluation: Tabulated) -> Iterator[Sequence[Cell]]:
    """A header, then the points as they were given. What is infinite or does not exist is an empty cell."""
    words = language(evaluation.model.settings.lang)
    with precise():
        columns = list(_columns(evaluation))
    yield [words.word("points.point"), *(header for header, _, _ in columns)]
    size = evaluation.table.size
    for start in range(0, size, _BATCH):
        cells = [_cells(values[start : start + _BATCH], names) for _, values, names in columns]
        yield from zip(range(start + 1, size + 1), *cells, strict=False)


def sheet_of_points(evaluation: Tabulated) -> list[Sequence[Cell]]:
    limits.enforce(evaluation.table.size, _MOST_SHEET_ROWS - 1, "points for a workbook", "Use --format csv.")
    return list(point_rows(evaluation))


def _cells(values: Numbers, names: Sequence[str]) -> list[Cell]:
    if names:
        return [names[int(index)] for index in values.tolist()]
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _columns(evaluation: Tabulated) -> Iterator[tuple[str, Numbers, Sequence[str]]]:
    """Each with its header, and with the words that its numbers stand for, if they do."""
    figures, word = evaluation.table.figures, language(evaluation.model.settings.lang).word
    for name in evaluation.table.layout.names:
        unit, is_output = evaluation.unit(name), name in evaluation.outputs
        in_unit = ""
        if unit.parts:
            in_unit = f" [{unit}]"
        yield name + in_unit, in_own_unit(evaluation, "centre" if is_output else "value", name), ()
        if is_output or figures["u", name].any():
            yield f"u({name}){in_unit}", in_own_unit(evaluation, "stated-u", name), ()
        if is_output:
            yield f"dof({name})", figures["dof", name], ()
            yield f"k({name})", figures["k", name], ()
            yield f"U({name}){in_unit}", in_own_unit(evaluation, "U", name), ()
        if is_output and evaluation.outputs[name].headline.ends:
            for end in ("low", "high"):
                yield f"{word(f'math.{end}')}({name}){in_unit}", in_own_unit(evaluation, end, name), ()
        if name in evaluation.conformities:
            for side in ("lower", "upper"):
                yield f"{word(f'points.{side}')}({name}){in_unit}", in_own_unit(evaluation, side, name), ()
            kind = "cases"
            if evaluation.conformities[name].tolerance.declared.rule:
                kind = "verdicts"
            verdicts = [word(f"points.{kind}.{verdict}") for verdict in VERDICTS]
            yield f"{word('points.verdict')}({name})", figures["verdict", name], verdicts
    for index, comparison in enumerate(evaluation.comparisons):
        if (name := comparison.declared.name) in evaluation.table.layout.over_points:
            yield (
                f"{word('points.agreement')}({name})",
                figures["agrees", index],
                (word("points.no"), word("points.yes")),
            )
