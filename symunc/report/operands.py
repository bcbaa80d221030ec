"""The operands that several sections share, so that each has one sign and one figure throughout the report."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal
from operator import attrgetter

from symunc.algebra.numeric import NIL
from symunc.algebra.simplify import is_negative, unsigned
from symunc.algebra.tree import ONE, Expr, product
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link
from symunc.notation.nodes import COMMA, Math, digits, relation, row, subscripted
from symunc.propagate.coverage import whole_dof
from symunc.propagate.methods.approximate import Approximation
from symunc.propagate.methods.table import METHODS
from symunc.propagate.outputs import OutputResult
from symunc.propagate.rounding import round_result, to_digits, without_last_bits
from symunc.report import signs
from symunc.report.digits import USUAL_DIGITS, Figure, enough_for
from symunc.report.sheet import Sheet, as_stated, typed
from symunc.units.unit import Unit

_U = signs.letter("u")
_FEW_DOF = 10  # below this, one digit fewer gives the same decimal places
_COUNTLESS_DOF = 10**6  # from here on, the whole number makes no difference to k
_DOF_DIGITS = 3  # below ten, two decimals are enough
MOST_STATED_DOF = 1000  # beyond it Student's t is the normal distribution, to the digits of k
# Each method's results have a subscript of their own.
_SUBSCRIPTS = {
    "second-order": "II",
    "monte-carlo": "MC",
    "elementary": "K",
    "maximum": "max",
    "maximum-elementary": "el",
    "sum-arithmetic": "SA",
    "sum-geometric": "SG",
    "dominant-component": "DC",
}


def stages(sheet: Sheet) -> dict[str, Stage | ImplicitStage]:
    """The stage that computes each quantity."""

    def find() -> dict[str, Stage | ImplicitStage]:
        found: dict[str, Stage | ImplicitStage] = {}
        for stage in sheet.evaluation.derivation.stages:
            found.update(dict.fromkeys(stage.names, stage))
        return found

    return sheet.once("stages", find)


def arguments(sheet: Sheet, name: str) -> list[str]:
    """Of a quantity's own equation, in the order of declaration."""
    order = sheet.once("declared order", lambda: {each: i for i, each in enumerate(sheet.evaluation.declared)})
    return sorted(stages(sheet)[name].arguments, key=order.__getitem__)


def is_direct(sheet: Sheet, name: str) -> bool:
    """Whether it is an output whose uncertain arguments are all inputs, so that its derivatives are its c."""

    def find() -> bool:
        through = (x for x in stages(sheet)[name].arguments if x in stages(sheet) and varies(sheet, x))
        return name in sheet.evaluation.outputs and not any(through)

    return sheet.once(("direct", name), find)


def varies(sheet: Sheet, name: str) -> bool:
    """Whether any uncertain input bears on a quantity."""
    return sheet.once(
        ("varies", name), lambda: any(map(sheet.first.uncertainties.u.get, sheet.first.sensitivities[name]))
    )


def uncertainty(sheet: Sheet, name: str) -> Expr:
    """u(x), or u_c(y) for a computed output."""

    def make() -> Expr:
        combined = name in sheet.evaluation.outputs and name in stages(sheet)
        parts = sheet.first.uncertainties.components.get(name, ())
        if len(parts) == 1:
            figure = _component_figure(sheet, parts[0])
        else:
            figure = Figure(sheet.first.u[name], sheet.unit(name))
        if name in sheet.evaluation.outputs:
            figure = _to_be_rounded(sheet, figure)
        if combined:
            return sheet.call(signs.letter("u", "c"), sheet.symbol(name), figure)
        return sheet.call(_U, sheet.symbol(name), figure)

    return sheet.once(("u", name), make)


def uncertainty_by(sheet: Sheet, result: OutputResult, method: str) -> Expr:
    """The standard uncertainty that one method finds."""
    if method == "gum":
        return uncertainty(sheet, result.name)
    figure = Figure(result.outcomes[method].u or NIL, sheet.unit(result.name))
    return sheet.call(signs.letter("u", _SUBSCRIPTS[method]), sheet.symbol(result.name), figure)


def standard(sheet: Sheet, name: str, u: Decimal, of: Math) -> Expr:
    """u(y) for a step with a standard uncertainty of its own, or the usual u_c(y) where that is the same."""
    if u == sheet.first.u.get(name):
        return uncertainty(sheet, name)
    return sheet.call(_U, of, Figure(u, sheet.unit(name)))


def half_width(sheet: Sheet, result: OutputResult, method: str) -> Expr:
    """The expanded uncertainty or the maximum error that one method finds."""
    figure = Figure(result.outcomes[method].U, sheet.unit(result.name))
    if method == result.method:
        figure = _to_be_rounded(sheet, figure)
    if METHODS[method].is_worst_case:
        sign = signs.letter("Δ", _SUBSCRIPTS.get(method))
    else:
        sign = signs.letter("U", _SUBSCRIPTS.get(method))
    return sheet.call(sheet.apart(sign), sheet.symbol(result.name), figure)


def _to_be_rounded(sheet: Sheet, figure: Figure) -> Figure:
    """An uncertainty that the report goes on to round, with the digits that lead a reader to the same rounding."""
    style = sheet.evaluation.style

    def roundings(size: Decimal) -> tuple[Decimal, Decimal]:
        stated = round_result(size, size, style.digits, style.rounding, None).uncertainty
        if style.rounding == "up":
            return stated, stated
        # Many readers take a half upwards, so 0.08448 must not be printed as 0.0845 and then stated as 0.084.
        return stated, to_digits(without_last_bits(size), style.digits, ROUND_HALF_UP)

    if not figure.value:
        return figure
    return enough_for(figure, roundings)


def workings(sheet: Sheet) -> Iterator[object]:
    """The steps that each method has kept, for each output."""
    for result in sheet.evaluation.outputs.values():
        for outcome in result.outcomes.values():
            yield outcome.working


def types_are_combined_apart(sheet: Sheet) -> bool:
    """Whether the report sums a u_A and a u_B. A component's sign must then be that of the sum it is in."""

    def find() -> bool:
        by_method = any(isinstance(working, Approximation) for working in workings(sheet))
        return by_method or sheet.evaluation.style.convention.prints_statement

    return sheet.once("types are combined apart", find)


def component_sign(sheet: Sheet, component: EvaluatedComponent, letter: str = "u") -> Math:
    """u for an input's only component, and else u_A, u_B or u_B2."""
    siblings = sheet.first.uncertainties.components[component.input]
    if types_are_combined_apart(sheet):
        type_of = attrgetter("evaluated_type")
    else:
        type_of = attrgetter("type")
    alike = [part for part in siblings if type_of(part) == type_of(component)]
    index = ""
    if len(alike) > 1:
        index = str(alike.index(component) + 1)
    if len(siblings) > 1:
        return signs.letter(letter, type_of(component) + index)
    return signs.letter(letter)


def limit_sign(sheet: Sheet, component: EvaluatedComponent) -> Math:
    return subscripted(component_sign(sheet, component, "Δ"), sheet.symbol(component.input))


def component_uncertainty(sheet: Sheet, component: EvaluatedComponent) -> Expr:
    if len(sheet.first.uncertainties.components[component.input]) == 1:
        return uncertainty(sheet, component.input)
    sign, x = component_sign(sheet, component), sheet.symbol(component.input)
    return sheet.once(component, lambda: sheet.call(sign, x, _component_figure(sheet, component)))


def _component_figure(sheet: Sheet, component: EvaluatedComponent) -> Figure:
    stated = component.parameters.get("u")
    if stated and not stated.relative and stated.stated.unit == sheet.unit(component.input):
        return as_stated(stated.stated)
    return Figure(component.u, sheet.unit(component.input))


def covariance(sheet: Sheet, a: str, b: str) -> Expr:
    """u(a, b), or u²(a)."""
    if a == b:
        return uncertainty(sheet, a) ** 2

    def make() -> Expr:
        figure = Figure(sheet.first.covariance(a, b), sheet.unit(a) * sheet.unit(b))
        return sheet.term(signs.applied(_U, sheet.symbol(a), sheet.symbol(b)), figure)

    return sheet.once(frozenset((a, b)), make)


def coefficient(sheet: Sheet, link: Link) -> Expr:
    """r(a, b) of two inputs."""
    stated = link.origin == "declared" and not link.stated_covariance
    if stated:
        figure = typed(link.r)
    else:
        figure = Figure(sheet.first.uncertainties.correlation_of(link) or NIL)
    return sheet.term(signs.applied(signs.letter("r"), sheet.symbol(link.first), sheet.symbol(link.second)), figure)


def slope_unit(sheet: Sheet, y: str, x: str) -> Unit:
    above, below = sheet.unit(y), sheet.unit(x)
    return sheet.once(("per", id(above), id(below)), lambda: above.per(below))


def derivative(sheet: Sheet, y: str, x: str) -> Expr:
    """∂y/∂x of y's own equation, as the result of its line."""

    def make() -> Expr:
        figure = Figure(sheet.first.partials[y][x] or NIL, slope_unit(sheet, y, x))
        return sheet.term(signs.partial(sheet.symbol(y), sheet.symbol(x)), figure)

    return sheet.once(("partial", y, x), make)


def slope(sheet: Sheet, y: str, x: str) -> Expr:
    """∂y/∂x as a factor in other lines: the number itself, where the derivative is a plain number."""
    stage = stages(sheet)[y]
    if isinstance(stage, Stage) and stage.printed.partials[x].is_number:
        return stage.printed.partials[x]
    if is_direct(sheet, y) and x in sheet.first.sensitivities[y]:
        return sensitivity(sheet, y, x)
    return derivative(sheet, y, x)


def sensitivity_sign(sheet: Sheet, y: str, x: str) -> Math:
    several = len(sheet.evaluation.outputs) > 1
    # A model's own c_x must not be taken for a sensitivity coefficient.
    taken = sheet.once("c is taken", lambda: any(n[2:] in sheet.first.u for n in sheet.first.u if n.startswith("c_")))
    index = sheet.symbol(x)
    if several:
        index = row(sheet.symbol(y), COMMA, index)
    if taken:
        return signs.letter("C", index)
    return signs.letter("c", index)


def sensitivity(sheet: Sheet, y: str, x: str) -> Expr:
    """The total derivative of an output by an input."""
    if x == y:
        return ONE

    def make() -> Expr:
        figure = Figure(sheet.first.sensitivities[y][x] or NIL, slope_unit(sheet, y, x))
        return sheet.term(sensitivity_sign(sheet, y, x), figure)

    return sheet.once(("c", y, x), make)


def scaled(factor: Expr, operand: Expr) -> Expr:
    """factor · operand, with their signs in front and a factor of 1 left unwritten."""
    sizes = product(size for size in map(unsigned, (factor, operand)) if size != ONE)
    if is_negative(factor) != is_negative(operand):
        return -sizes
    return sizes


def magnitude(sheet: Sheet, operand: Expr) -> Expr:
    """The operand, in bars only if it is negative."""
    if sheet.value(operand) < 0:
        return Expr("abs", operand)
    return operand


def contribution(sheet: Sheet, y: str, component: EvaluatedComponent) -> Figure:
    return Figure((sheet.first.sensitivities[y][component.input] or NIL) * component.u, sheet.unit(y))


def dof_figure(dof: Decimal) -> Figure:
    """With the digits that show what it is truncated to."""
    if not dof.is_finite():
        return typed(dof)
    if dof >= _COUNTLESS_DOF:
        return Figure(dof)
    if dof < _FEW_DOF:
        return enough_for(Figure(dof, least=_DOF_DIGITS), whole_dof)
    return enough_for(Figure(dof, least=USUAL_DIGITS), whole_dof)


def dof_number(sheet: Sheet, dof: Decimal) -> Math:
    """For a table's cell."""
    if dof.is_finite() and dof > MOST_STATED_DOF:
        return row(relation(">"), digits(MOST_STATED_DOF))
    return sheet.number(dof_figure(dof))


def dof_stated(sheet: Sheet, sign: Math, dof: Decimal) -> Math:
    """ν = 16.75, or ν > 1000."""
    if dof.is_finite() and dof > MOST_STATED_DOF:
        return row(sign, dof_number(sheet, dof))
    return sheet.stating(sign, dof_figure(dof))
