"""Expressions as formulas that Excel and LibreOffice read alike."""

from collections.abc import Mapping
from decimal import Decimal

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.numeric import UNITY, Evaluator, decimal
from symunc.algebra.simplify import is_negative, unsigned
from symunc.algebra.text import as_fraction
from symunc.algebra.tree import HALF, TRUE, Expr, walk
from symunc.classes import dataclass
from symunc.write.workbook.cells import (
    LONGEST_FORMULA,
    Cell,
    Display,
    Formula,
    call,
    computed,
    constant,
    formula,
    joined,
)
from symunc.write.workbook.scaling import in_own_units

LARGEST_EXPONENT = 300  # of ten, that a double holds with all its digits
_NODES_IN_A_WORKBOOK = 400_000  # some seconds of work; what comes after them is constant
_READINGS_IN_A_WORKBOOK = 200_000  # likewise
_READINGS_IN_A_SERIES = 10_000  # a longer one is given by its statistics
_NORMAL_BEYOND = "1E+9"  # degrees of freedom: t is then the normal quantile to eight digits, and TINV ends at 1E+10

_RELATIONS = {"lt": "<", "le": "<=", "eq": "=", "ne": "<>"}
_LISTS = {"min": "MIN", "max": "MAX", "and": "AND", "or": "OR", "not": "NOT"}
_WORDS = {"pi": "PI()", "true": "TRUE()"}


@dataclass(frozen=True)
class Operand:
    """The cell that a symbol stands for, and the size of its unit in SI units."""

    cell: Cell
    size: Decimal = UNITY


class _InexpressibleError(Exception):
    """Its argument is the reason of the remark."""


class FormulaTranslator:
    """Makes the cells of one workbook's expressions, and bounds the work on them and on its readings."""

    def __init__(self) -> None:
        self._nodes_left = _NODES_IN_A_WORKBOOK
        self._readings_left = _READINGS_IN_A_WORKBOOK

    def reserve_readings(self, count: int) -> bool:
        """Takes room to list a series, if there is any."""
        if count > min(_READINGS_IN_A_SERIES, self._readings_left):
            return False
        self._readings_left -= count
        return True

    def cell(
        self,
        quantity: str,
        expr: Expr,
        operands: Mapping[str, Operand],
        size: Decimal,
        value: Decimal | None = None,
        display: Display = "figure",
    ) -> Cell:
        """The expression, which holds in SI units, in a unit of this `size`. `value` is in SI units too.

        It is a marked constant where a spreadsheet cannot compute it.
        """
        if value is None:
            value = Evaluator({name: operands[name].cell.value * operands[name].size for name in expr.symbols})(expr)
        try:
            return computed(quantity, value / size, self._formula(expr, operands, size), display)
        except _InexpressibleError as problem:
            return constant(quantity, value / size, problem.args[0], display)

    def _formula(self, expr: Expr, operands: Mapping[str, Operand], size: Decimal) -> Formula:
        if expr.size > LONGEST_FORMULA:
            raise _InexpressibleError("long")
        self._nodes_left -= expr.size
        if self._nodes_left < 0:
            raise _InexpressibleError("large")
        cells = {name: operands[name].cell for name in expr.symbols}
        bare = in_own_units(expr, {name: operands[name].size for name in cells}, size)
        pieces = _FormulaSpeller(cells).spell(bare)
        evaluate = Evaluator({name: cell.value for name, cell in cells.items()})
        for node in walk(bare):
            step = evaluate.or_none(node)
            if step and abs(step.adjusted()) > LARGEST_EXPONENT:
                raise _InexpressibleError("range")
        return pieces


def literal(value: Decimal) -> str:
    return repr(float(value)).upper().removesuffix(".0")


def quantile(p: Cell | str, dof: Cell) -> Formula:
    """t_p(ν) (GUM G.3). TINV truncates ν, so a fractional one goes through the beta distribution."""
    student = "IF({dof}=INT({dof}),TINV(1-{p},{dof}),SQRT({dof}*(1/BETAINV(1-{p},{dof}/2,0.5)-1)))"
    is_finite = f"AND(ISNUMBER({{dof}}),{{dof}}<{_NORMAL_BEYOND})"
    return formula(f"IF({is_finite},{student},-NORMSINV((1-{{p}})/2))", p=p, dof=dof)


def truncated(dof: Cell) -> Formula:
    """Degrees of freedom as `whole_dof` takes them (GUM G.6.4)."""
    # The factor keeps a whole number whole, where doubles leave it just below.
    return formula("IF(AND(ISNUMBER({dof}),{dof}>1),INT({dof}*(1+1E-12)),{dof})", dof=dof)


class _FormulaSpeller:
    def __init__(self, cells: Mapping[str, Cell]) -> None:
        self._cells = cells

    def spell(self, expr: Expr) -> Formula:
        if expr.op == "symbol":
            return (self._cells[expr.name],)
        if expr.op in _WORDS:
            return (_WORDS[expr.op],)
        if expr.op == "add":
            return self._sum(expr)
        if is_negative(expr):
            return self._negative(expr)
        if _is_quotient(expr) or expr.op == "mul":
            return self._product(expr)
        if expr.is_number:
            return (literal(decimal(expr.value)),)
        if expr.op == "pow":
            return self._power(*expr.args)
        if expr.op == "piecewise":
            return self._branches(expr)
        return self._call(expr)

    def _enclosed(self, expr: Expr) -> Formula:
        """As one operand, whatever operator stands beside it."""
        is_power = expr.op == "pow" and expr.args[1] != HALF
        if is_power or expr.op in ("add", "mul", *_RELATIONS) or is_negative(expr) or _is_quotient(expr):
            return ("(", *self.spell(expr), ")")
        return self.spell(expr)

    def _factor(self, expr: Expr) -> Formula:
        if expr.op == "pow" and not _is_quotient(expr):
            return self.spell(expr)
        return self._enclosed(expr)

    def _term(self, expr: Expr) -> Formula:
        if expr.op == "add" or is_negative(expr):
            return self._enclosed(expr)
        return self.spell(expr)

    def _sum(self, expr: Expr) -> Formula:
        pieces = list(self.spell(expr.args[0]))
        for term in expr.args[1:]:
            if is_negative(term):
                pieces.append("-")
            else:
                pieces.append("+")
            pieces += self._term(unsigned(term))
        return tuple(pieces)

    def _negative(self, expr: Expr) -> Formula:
        """A spreadsheet reads -x^2 as (-x)^2, so a power after a leading minus needs brackets."""
        magnitude = unsigned(expr)
        if as_fraction(magnitude)[0][0].op == "pow":
            return ("-(", *self.spell(magnitude), ")")
        return ("-", *self._term(magnitude))

    def _product(self, expr: Expr) -> Formula:
        above, below = as_fraction(expr)
        numerator = joined("*", map(self._factor, above))
        return joined("/", [numerator, *map(self._factor, below)])

    def _power(self, base: Expr, exponent: Expr) -> Formula:
        if exponent == HALF:
            return call("SQRT", [self.spell(base)])
        template = "{base}^{exponent}"
        if base.op == "symbol" and not self._cells[base.name].value and exponent.symbols:
            template = "IF({exponent}=0,1,{base}^{exponent})"  # Excel has no 0^0
        return formula(template, base=self._enclosed(base), exponent=self._enclosed(exponent))

    def _branches(self, expr: Expr) -> Formula:
        pieces: Formula = ("NA()",)
        for value, condition in reversed(list(zip(expr.args[::2], expr.args[1::2], strict=True))):
            if condition == TRUE:
                pieces = self.spell(value)
            else:
                pieces = call("IF", [self.spell(condition), self.spell(value), pieces])
        return pieces

    def _call(self, expr: Expr) -> Formula:
        if expr.op in _RELATIONS:
            return joined(_RELATIONS[expr.op], map(self.spell, expr.args))
        if expr.op in _LISTS:
            return call(_LISTS[expr.op], [self.spell(arg) for arg in expr.args])
        if expr.op == "atan2":
            y, x = expr.args
            return call("ATAN2", [self.spell(x), self.spell(y)])  # a spreadsheet takes x first
        function = FUNCTIONS.get(expr.op)
        if function is None or not function.spreadsheet:
            raise _InexpressibleError("function")
        order, variable = expr.args[0].value, expr.args[-1]
        if function.has_order and (order < 0 or order.denominator != 1):
            raise _InexpressibleError("function")
        stands_alone = function.spreadsheet.count("{x}") == 1 and "({x})" in function.spreadsheet
        if stands_alone:
            argument = self.spell(variable)
        else:
            argument = self._enclosed(variable)
        pieces = formula(function.spreadsheet, x=argument, n=str(order))
        if len(pieces) > LONGEST_FORMULA:  # a formula that repeats its variable multiplies at each nesting
            raise _InexpressibleError("long")
        return pieces


def _is_quotient(expr: Expr) -> bool:
    """A fraction, or a negative power, which is written as one."""
    if expr.op == "pow":
        return expr.args[1].is_number and expr.args[1].value < 0
    return expr.op == "rational" and expr.value.denominator != 1
