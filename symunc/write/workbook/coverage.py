"""The coverage factor in cells (GUM G.6.4; EA-4/02 S9 and S10)."""

from symunc.algebra.numeric import UNITY
from symunc.propagate.coverage import SHAPE_FACTORS, Coverage
from symunc.write.workbook.cells import Cell, Remark, formula
from symunc.write.workbook.formulas import Operand, quantile, truncated
from symunc.write.workbook.layout import SheetLine, result
from symunc.write.workbook.output import OutputCells


def coverage_factor(output: OutputCells, coverage: Coverage) -> tuple[Cell, list[SheetLine]]:
    """k, and the lines that end in it. A factor that the user or a convention fixes is a number to change."""
    word, budget = output.word, output.budget
    convention = output.evaluation.style.convention
    follows_shape = coverage.shape_tried or coverage.rule in SHAPE_FACTORS
    if follows_shape or (convention.special_coverage and coverage.rule != "fixed" and coverage.p is None):
        output.remarks.append(Remark("rule", output.name))
    k, lines = Cell(coverage.k), []
    if coverage.p is not None:
        p = Cell(coverage.p)
        lines.append(result("p", word("workbook.probability"), p))
        if coverage.rule in SHAPE_FACTORS:
            operands = {"p": Operand(p)}
            if coverage.beta is not None:
                operands["beta"] = Operand(_beta(output, coverage))
                lines.append(result("β", word("workbook.beta"), operands["beta"].cell))
            k = output.translator.cell("k", SHAPE_FACTORS[coverage.rule], operands, UNITY, coverage.k)
        elif budget.dof is not None and coverage.dof is not None:
            whole = Cell(coverage.dof, truncated(budget.dof))
            lines.append(result("ν", word("workbook.whole-dof"), whole))
            k = Cell(coverage.k, quantile(p, whole), display="figure")
    return k, [*lines, result("k", word("workbook.coverage-factor"), k)]


def _beta(output: OutputCells, coverage: Coverage) -> Cell:
    assert coverage.dominance is not None
    assert coverage.beta is not None
    contributions = []
    for part in coverage.dominance.components:
        for row in output.budget.rows[part.input]:
            if row.cells.component is part and row.contribution is not None:
                contributions.append(row.contribution)
    template = "ABS(ABS({a})-ABS({b}))/(ABS({a})+ABS({b}))"
    return Cell(coverage.beta, formula(template, a=contributions[0], b=contributions[1]), display="figure")
