"""The tables of a live sheet."""

from symunc.algebra.text import text
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.estimate.component import EvaluatedComponent
from symunc.report.budget_rows import component_name, distribution_name
from symunc.report.language import language
from symunc.write.workbook import layout
from symunc.write.workbook.budget import Term
from symunc.write.workbook.cells import Cell, link_to
from symunc.write.workbook.layout import Contents, SheetLine, heading, with_unit
from symunc.write.workbook.output import OutputCells

_MOST_NAMES = 8  # in one list
_LARGEST_SHOWN_EQUATION = 80  # nodes
_SERIES_COLUMNS = (layout.VALUE, layout.LIMIT, layout.STANDARD, layout.SENSITIVITY, layout.CONTRIBUTION)


def listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[:_MOST_NAMES], "…"]
    return ", ".join(names)


def budget(output: OutputCells, expanded: Cell | None) -> list[SheetLine]:
    word, evaluation = output.word, output.evaluation
    if not output.budget.rows:
        return []
    header = _quantity_header(output, "table.estimate") | {
        layout.COMPONENT: word("sheet.component"),
        layout.DISTRIBUTION: word("workbook.distribution"),
        layout.LIMIT: word("workbook.limit"),
        layout.STANDARD: word("table.standard"),
        layout.SENSITIVITY: word("sheet.sensitivity"),
        layout.SENSITIVITY_UNIT: word("sheet.unit"),
        layout.CONTRIBUTION: with_unit(word("sheet.contribution"), output.unit),
        layout.DOF: "ν",
        layout.SHARE: word("workbook.share"),
        layout.WELCH: word("workbook.welch"),
    }
    lines = [heading(word("workbook.budget")), SheetLine("header", header)]
    for name, rows in output.budget.rows.items():
        for row in rows:
            part = row.cells.component
            contents: Contents = {
                layout.SYMBOL: name,
                layout.COMPONENT: _described(output, part),
                layout.DISTRIBUTION: f"{part.type}, {distribution_name(evaluation, part)}",
                layout.UNIT: str(evaluation.unit(name)),
                layout.LIMIT: row.cells.limit,
                layout.STANDARD: row.cells.u,
                layout.CONTRIBUTION: row.contribution,
                layout.DOF: row.cells.dof,
            }
            if row is rows[0]:
                contents |= _quantity(output, name) | _sensitivity(output, name)
            if row.term is not None:
                contents |= _shares(row.term)
            lines.append(SheetLine("row", contents))
    for term in output.budget.joint_terms:
        contents = {layout.LABEL: listed(list(term.names)), layout.COMPONENT: word("workbook.together")}
        lines.append(SheetLine("row", contents | _shares(term)))
    if output.budget.u is not None and output.budget.dof is not None and expanded is not None:
        contents = {layout.CONTRIBUTION: link_to(output.budget.u), layout.DOF: link_to(output.budget.dof)}
        lines.append(SheetLine("total", {layout.SYMBOL: "u_c", layout.LABEL: word("workbook.combined"), **contents}))
        contents = {layout.CONTRIBUTION: link_to(expanded)}
        lines.append(SheetLine("total", {layout.SYMBOL: "U", layout.LABEL: word("workbook.expanded"), **contents}))
    return lines


def correlations(output: OutputCells) -> list[SheetLine]:
    word, unit_of = output.word, output.evaluation.unit
    if not output.budget.correlations:
        return []
    header: Contents = {
        layout.LABEL: word("workbook.pair"),
        layout.VALUE: word("table.value"),
        layout.UNIT: word("sheet.unit"),
        layout.CONTRIBUTION: with_unit(word("workbook.cross-term"), output.unit**2),
    }
    lines = [heading(word("sections.correlation")), SheetLine("header", header)]
    for found in output.budget.correlations:
        link = found.link
        contents: Contents = {
            layout.LABEL: f"r({link.first}, {link.second})",
            layout.VALUE: found.stated,
            layout.CONTRIBUTION: found.term,
        }
        if link.stated_covariance:
            contents[layout.LABEL] = f"u({link.first}, {link.second})"
            contents[layout.UNIT] = str(unit_of(link.first) * unit_of(link.second))
        elif link.origin == "simultaneous":
            contents[layout.COMPONENT] = word("kinds.readings")
        lines.append(SheetLine("row", contents))
    return lines


def equations(output: OutputCells) -> list[SheetLine]:
    """The output's own cell is among the results, so its row holds only the equation."""
    word = output.word
    if not output.equations.stages:
        return []
    lines = [heading(word("sections.model"))]
    intermediates = [name for name in output.equations.forms if name != output.name]
    for stage in output.equations.stages:
        lines += [SheetLine("note", {layout.SYMBOL: equation}) for equation in _spelt(stage)]
    if intermediates:
        header = _quantity_header(output, "table.value")
        header |= {layout.SENSITIVITY: word("sheet.sensitivity"), layout.SENSITIVITY_UNIT: word("sheet.unit")}
        lines += [heading(word("workbook.intermediates")), SheetLine("header", header)]
        for name in intermediates:
            lines.append(SheetLine("result", _quantity(output, name) | _sensitivity(output, name)))
    return lines


def constants(output: OutputCells) -> list[SheetLine]:
    names = [name for name in output.exact if name != output.name]
    if not names:
        return []
    lines = [heading(output.word("workbook.constants")), SheetLine("header", _quantity_header(output, "table.value"))]
    return lines + [SheetLine("result", _quantity(output, name)) for name in names]


def details(output: OutputCells) -> list[SheetLine]:
    word, phrases = output.word, language(output.evaluation.model.settings.lang).phrases
    if not output.details:
        return []
    header = _quantity_header(output, "table.value")
    header |= {layout.LABEL: word("workbook.parameter"), layout.COMPONENT: word("sheet.component")}
    lines = [heading(word("workbook.parameters")), SheetLine("header", header)]
    for detail in output.details:
        contents: Contents = {
            layout.SYMBOL: detail.quantity,
            layout.LABEL: phrases.get(f"workbook.details.{detail.key}", detail.key),
            layout.COMPONENT: word("kinds.fit"),
            layout.VALUE: detail.cell,
            layout.UNIT: str(detail.unit),
        }
        if detail.component is not None:
            contents[layout.COMPONENT] = component_name(output.evaluation, detail.component)
        lines.append(SheetLine("row", contents))
    return lines


def readings(output: OutputCells) -> list[SheetLine]:
    """One column for each series, a few side by side."""
    lines = []
    for start in range(0, len(output.series), len(_SERIES_COLUMNS)):
        columns = dict(zip(_SERIES_COLUMNS, output.series[start:], strict=False))
        header: Contents = {column: with_unit(series.title, series.unit) for column, series in columns.items()}
        lines.append(heading(output.word("workbook.readings")))
        lines.append(SheetLine("header", {layout.SYMBOL: output.word("table.number"), **header}))
        for row in range(max(len(series.cells) for series in columns.values())):
            contents: Contents = {layout.SYMBOL: f"{row + 1}."}
            for column, series in columns.items():
                if row < len(series.cells):
                    contents[column] = series.cells[row]
            lines.append(SheetLine("row", contents))
    return lines


def _quantity_header(output: OutputCells, value_key: str) -> Contents:
    word = output.word
    return {
        layout.SYMBOL: word("sheet.quantity"),
        layout.LABEL: word("sheet.label"),
        layout.VALUE: word(value_key),
        layout.UNIT: word("sheet.unit"),
    }


def _quantity(output: OutputCells, name: str) -> Contents:
    return {
        layout.SYMBOL: name,
        layout.LABEL: output.evaluation.declared[name].label,
        layout.VALUE: output.operands[name].cell,
        layout.UNIT: str(output.evaluation.unit(name)),
    }


def _sensitivity(output: OutputCells, name: str) -> Contents:
    if name not in output.budget.c:
        return {}
    unit = output.unit.per(output.evaluation.unit(name))
    return {layout.SENSITIVITY: output.budget.c[name], layout.SENSITIVITY_UNIT: str(unit)}


def _shares(term: Term) -> Contents:
    return {
        layout.CONTRIBUTION: term.contribution,
        layout.DOF: term.dof,
        layout.SHARE: term.share,
        layout.WELCH: term.welch,
    }


def _described(output: OutputCells, part: EvaluatedComponent) -> str:
    name = component_name(output.evaluation, part)
    if part.source:
        return f"{name} ({part.source})"
    return name


def _spelt(stage: Stage | ImplicitStage) -> list[str]:
    if isinstance(stage, Stage):
        if stage.printed.expr.size > _LARGEST_SHOWN_EQUATION:
            return [f"{stage.name} = f({listed(list(stage.arguments))})"]
        return [f"{stage.name} = {text(stage.printed.expr)}".replace("**", "^")]
    spelt = []
    for left, right in stage.printed.equations:
        if max(left.size, right.size) > _LARGEST_SHOWN_EQUATION:
            return [f"h({listed([*stage.names, *stage.arguments])}) = 0"]
        spelt.append(f"{text(left)} = {text(right)}".replace("**", "^"))
    return spelt
