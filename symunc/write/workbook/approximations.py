"""Lisowski's approximations to the expanded uncertainty in cells, as propagate/methods/approximate.py has them."""

from decimal import Decimal
from fractions import Fraction

from symunc.algebra.numeric import INFINITY, NIL, UNITY, quadrature
from symunc.algebra.tree import number, sqrt, substitute, symbol
from symunc.propagate.conventions import STATED_P
from symunc.propagate.coverage import student, whole_dof
from symunc.propagate.methods.approximate import TYPE_A_DOMINATES, Approximation
from symunc.propagate.methods.outcome import Outcome
from symunc.write.workbook import layout
from symunc.write.workbook.cells import INFINITE, Cell, Formula, call, computed, formula, link_to, span
from symunc.write.workbook.formulas import Operand, quantile, truncated
from symunc.write.workbook.layout import Contents, SheetLine, heading, result
from symunc.write.workbook.methods import Headline
from symunc.write.workbook.output import OutputCells

_SAME = Decimal("1e-12")  # relative
_COLUMNS = {
    "u_A": layout.VALUE,
    "u_B": layout.LIMIT,
    "U": layout.STANDARD,
    "c": layout.SENSITIVITY,
    "t": layout.CONTRIBUTION,
    "ν": layout.DOF,
}


def approximate(output: OutputCells, outcome: Outcome, found: Approximation) -> Headline | None:
    word, unit, size = output.word, str(output.unit), output.unit.factor
    rows = {}
    for name in output.budget.rows:
        if name in output.budget.c:
            rows[name] = _row(output, name, found)
    if not rows or output.budget.correlations:
        return None
    for name, share in found.shares.items():
        if abs(rows[name]["U"].value * output.operands[name].size - share.U) > _SAME * share.U:
            return None  # a total, or the result of another report, has more behind it than its row shows
    header: Contents = {layout.SYMBOL: word("sheet.quantity"), layout.UNIT: word("sheet.unit")}
    header.update({column: key for key, column in _COLUMNS.items()})
    method = output.evaluation.outputs[output.name].method
    working = [heading(word(f"methods.{method}.name")), SheetLine("header", header)]
    for name, cells in rows.items():
        contents: Contents = {layout.SYMBOL: name, layout.UNIT: str(output.evaluation.unit(name))}
        contents.update({_COLUMNS[key]: cell for key, cell in cells.items()})
        working.append(SheetLine("row", contents))

    def propagated(key: str) -> Formula:
        c = span([cells["c"] for cells in rows.values()])
        column = span([cells[key] for cells in rows.values()])
        return formula("SQRT(SUMPRODUCT(({c}*{column})^2))", c=c, column=column)

    u_A = Cell(found.u_A / size, propagated("u_A"), display="figure")
    u_B = Cell(found.u_B / size, propagated("u_B"), display="figure")
    type_a_dominates = formula(f"{{A}}>{TYPE_A_DOMINATES}*{{B}}", A=u_A, B=u_B)
    results = [result("u_A", word("workbook.type-a"), u_A, unit), result("u_B", word("workbook.type-b"), u_B, unit)]
    if found.takes_dominant_factor:
        t = next(iter(rows.values()))["t"]
        template = f"IF({{dominates}},{{t}},{STATED_P}*SQRT(3))*SQRT(SUMSQ({{A}},{{B}}))"
        pieces = formula(template, dominates=type_a_dominates, t=t, A=u_A, B=u_B)
    elif found.direct:
        pieces = propagated("U")
    else:
        pieces = formula("IF({dominates},1,2/SQRT(3))*{total}", dominates=type_a_dominates, total=propagated("U"))
    expanded = computed("U", outcome.U / size, pieces)
    return Headline([*results, result("U", word("workbook.expanded-95"), expanded, unit, is_total=True)], working)


def _row(output: OutputCells, name: str, found: Approximation) -> dict[str, Cell]:
    """One input's two types of uncertainty, each expanded, and their combination."""
    statistical, others = [], []
    for row in output.budget.rows[name]:
        if row.cells.component.is_statistical:
            statistical.append(row.cells)
        else:
            others.append(row.cells.u)
    u_A, dof = Cell(NIL, ("0",)), Cell(INFINITY, (f'"{INFINITE}"',))
    if statistical:
        type_a = next((part for part in statistical if part.u.value), statistical[0])
        u_A = Cell(type_a.u.value, (type_a.u,), display="figure")
        dof = Cell(whole_dof(type_a.dof.value), truncated(type_a.dof))
    t = Cell(student(STATED_P, dof.value).k, quantile(str(STATED_P), dof), display="figure")
    u_B = Cell(quadrature(u.value for u in others), call("SQRT", [call("SUMSQ", others)]), display="figure")
    parts_of_rule = {"U_A": symbol("t") * symbol("u_A"), "limit_B": sqrt(3) * symbol("u_B")}
    rule = substitute(found.rule, {**parts_of_rule, "p": number(Fraction(STATED_P), decimal=True)})
    expanded = output.translator.cell(name, rule, {"t": Operand(t), "u_A": Operand(u_A), "u_B": Operand(u_B)}, UNITY)
    return {"u_A": u_A, "u_B": u_B, "U": expanded, "c": link_to(output.budget.c[name]), "t": t, "ν": dof}
