"""The correlation of several outputs."""

from collections.abc import Iterator

from symunc.notation.nodes import Math
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, ReportTable
from symunc.report.propagation import propagation_of
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.tables import matrix

_MOST_DERIVED_PAIRS = 10  # five outputs; the correlations of more are tabulated
_LARGEST_MATRIX = 40  # outputs; a larger matrix is left to the record
_PLACES = 4  # of a coefficient in the matrix


def section(sheet: Sheet) -> Iterator[Block]:
    """Each covariance from the law of propagation if there are few, and else the matrix of coefficients."""
    evaluation = sheet.evaluation
    pairs = [pair for pair, r in evaluation.output_correlations.items() if r]
    if not pairs:
        return
    stages = evaluation.derivation.stages
    is_small = len(stages) <= MOST_TERMS and all(len(stage.arguments) <= MOST_TERMS for stage in stages)
    if len(pairs) <= _MOST_DERIVED_PAIRS and is_small and not has_sampled_result(sheet):
        lines: list[Equation] = []
        for pair in pairs:
            lines.extend(_correlation_lines(sheet, *pair))
        yield from sheet.introduced(sheet.say("outputs.covariance"), lines)
    elif len(evaluation.outputs) > _LARGEST_MATRIX:
        yield sheet.paragraph("outputs.in-record")
    else:
        yield from correlation_table(sheet)


def correlation_table(sheet: Sheet) -> Iterator[ReportTable]:
    evaluation = sheet.evaluation
    if not any(evaluation.output_correlations.values()) or len(evaluation.outputs) > _LARGEST_MATRIX:
        return
    key = "outputs.matrix"
    if has_sampled_result(sheet):
        key = "outputs.sampled"

    def cell(a: str, b: str) -> Math | str:
        r = evaluation.correlation(a, b)
        if r is None:
            return "–"
        return sheet.fixed(r, _PLACES)

    yield matrix(sheet, list(evaluation.outputs), cell, sheet.say(key))


def has_sampled_result(sheet: Sheet) -> bool:
    """Whether Monte Carlo is some output's own method, so that the correlations are those of the trials."""
    return any(result.method == "monte-carlo" for result in sheet.evaluation.outputs.values())


def _correlation_lines(sheet: Sheet, a: str, b: str) -> Iterator[Equation]:
    yield from propagation_of(sheet).covariance_lines(a, b)
    formula = operands.covariance(sheet, a, b) / (operands.uncertainty(sheet, a) * operands.uncertainty(sheet, b))
    sign = signs.applied(signs.letter("r"), sheet.symbol(a), sheet.symbol(b))
    yield sheet.line(sheet.term(sign, Figure(sheet.value(formula))), formula)
