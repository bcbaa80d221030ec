"""A fit's form, with its units settled and its derivatives taken as for any other equation."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import NIL, UNITY, Evaluator, decimal
from symunc.algebra.text import brief
from symunc.algebra.tree import ZERO, Expr
from symunc.classes import dataclass
from symunc.derive.compiler import Compiler
from symunc.derive.derivation import Formula, OtherReading
from symunc.derive.limit_scales import HOTTEST_DIFFERENCE
from symunc.errors import ModelError
from symunc.estimate.least_squares import Vector
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.curves import Fit
from symunc.model.declarations.equations import Definition
from symunc.model.declarations.inputs import Constant
from symunc.model.declarations.whole import Declarations
from symunc.sampling.program import Builder, Program, Register
from symunc.sampling.translate import Estimates, Translator

_CHECKED_SHARES = tuple(Decimal(share) for share in ("0.013", "0.271", "0.517", "0.743", "0.989"))  # off round values
_SAME_VALUE = Decimal("1e-11")  # relative; sympy multiplies numbers out in doubles
_NUDGE = Decimal("1e-6")  # the share by which a coefficient moves, to see whether the curve moves with it


@dataclass(frozen=True, eq=False)
class CompiledForm:
    """Every number is in SI units."""

    expr: Expr
    partials: Sequence[Expr]  # by each coefficient
    variable: str
    names: tuple[str, ...]
    factors: Vector  # the size of each coefficient's unit
    constants: Mapping[str, Decimal]
    start: Vector
    solution: Vector
    typed: Formula | None  # not yet checked against `expr`

    def value(self, x: Decimal, coefficients: Vector) -> Decimal:
        return self.evaluator(x, coefficients)(self.expr)

    def value_and_slopes(self, x: Decimal, coefficients: Vector) -> tuple[Decimal, list[Decimal]]:
        """The slopes are the derivatives by the coefficients. Raises UndefinedError where any has no value."""
        evaluate = self.evaluator(x, coefficients)
        value = evaluate(self.expr)
        slopes = []
        for index, partial in enumerate(self.partials):
            # The formula for ∂(x^b)/∂b has no value at x = 0. But b does not move the curve there, so the slope is 0.
            if evaluate.or_none(partial) is None and self.value(x, _nudged(coefficients, index)) == value:
                slopes.append(NIL)
            else:
                slopes.append(evaluate(partial))
        return value, slopes

    def over(self, x: Numbers, coefficients: Vector) -> Numbers:
        """The same in doubles at many x: a row for each slope and a last one of values, with NaN for none."""
        rows = self._run([*self.partials, self.expr], x, coefficients)
        for index, slopes in enumerate(rows[:-1]):
            if not np.isfinite(slopes.sum()):
                undefined = np.flatnonzero(~np.isfinite(slopes))
                (moved,) = self._run([self.expr], x[undefined], _nudged(coefficients, index))
                slopes[undefined[moved == rows[-1, undefined]]] = 0
        return rows

    def printed(self, span: tuple[Decimal, Decimal], coefficients: Vector) -> Formula:
        """The form as it was typed, if that has the same values and slopes across the span of the points."""
        plain = Formula(self.expr, dict(zip(self.names, self.partials, strict=True)))
        if self.typed is None or not self.typed.partials.keys() >= set(self.names):
            return plain
        pairs = [(self.typed.expr, self.expr)]
        for name in self.names:
            pairs.append((self.typed.partials[name], plain.partials[name]))
        for share in _CHECKED_SHARES:
            evaluate = self.evaluator(span[0] + share * (span[1] - span[0]), coefficients)
            for typed, expr in pairs:
                shown, true = evaluate.or_none(typed), evaluate.or_none(expr)
                if shown is None or true is None or abs(shown - true) > _SAME_VALUE * abs(true):
                    return plain
        return self.typed

    def evaluator(self, x: Decimal, coefficients: Vector) -> Evaluator:
        return Evaluator({**self.constants, **dict(zip(self.names, coefficients, strict=True)), self.variable: x})

    def _run(self, exprs: Sequence[Expr], x: Numbers, coefficients: Vector) -> Numbers:
        """Only x varies, so the sampling engine works out all that does not depend on it once."""
        known = Estimates()
        known.update(self.constants)
        known.update(zip(self.names, coefficients, strict=True))
        known.exact.update(known)
        builder, argument = Builder(), Register()
        translate = Translator(builder, known, lambda _: argument)
        results = [translate(expr) for expr in exprs]
        return Program(builder.steps, results, [argument])(x[np.newaxis])


def compile_form(fit: Fit, model: Declarations) -> CompiledForm:
    """The form is compiled as the one equation of a model whose inputs are x and the coefficients."""
    form = fit.form
    assert form is not None
    constants = [constant for constant in model.constants if constant.name in form.expr.symbols]
    _require_known_symbols(fit, form.expr, form.variable, constants)
    compiler = Compiler(model.units)
    for constant in constants:
        compiler.declare(constant.name, constant.unit, constant.value)
    for item in model.inputs:
        if item.name in fit.names:
            compiler.declare(item.name, item.unit)
    compiler.declare(form.variable, fit.x_unit)
    result = "y"
    while result in form.expr.symbols:  # the equation needs a name that is none of its arguments
        result += "_"
    try:
        found = compiler.explicit(Definition(name=result, unit=fit.y_unit, expr=form.expr, typed=form.typed))
    except ModelError as error:
        cause, _, remedy = str(error).partition("\n  ")
        if "empirical=True" in remedy or not remedy:  # that advice is for an equation
            remedy = "Give x_unit, y_unit, and in units= the unit of each coefficient. A form may hold quantity()."
        raise ModelError(f"In the form: {cause}", remedy) from None
    measures = compiler.compiled().measures

    factors = [measures[name].unit.factor for name in fit.names]
    compiled = CompiledForm(
        expr=found.expr,
        partials=[found.partials.get(name, ZERO) for name in fit.names],
        variable=form.variable,
        names=fit.names,
        factors=factors,
        constants={constant.name: constant.value * measures[constant.name].unit.factor for constant in constants},
        start=_in_si(form.start, factors),
        solution=_in_si(form.solution, factors),
        typed=found.typed,
    )
    largest_x = decimal(fit.x.max()) * measures[form.variable].unit.factor
    _refuse_other_readings(compiler.compiled().other_readings, compiled.evaluator(largest_x, compiled.solution))
    return compiled


def _refuse_other_readings(readings: Sequence[OtherReading], evaluate: Evaluator) -> None:
    """An equation would be evaluated both ways for a finding, but a form's other reading is another fit."""
    for reading in readings:
        facts = reading.finding.facts
        if reading.only_if_hot is None:
            raise ModelError(
                "With these units the form could mean two things.", f"Write {facts['keep']}, or else {facts['change']}."
            )
        if abs(evaluate.or_none(reading.only_if_hot) or NIL) >= HOTTEST_DIFFERENCE:
            raise ModelError(
                f"In the form, {facts['x']} is in kelvins beside °C or °F, and could be a temperature or a difference.",
                f"For a difference, declare it in Δ°C. For a temperature, write {facts['change']}.",
            )


def _require_known_symbols(fit: Fit, expr: Expr, variable: str, constants: Sequence[Constant]) -> None:
    known = {variable, *fit.names}
    for constant in constants:
        known.add(constant.name)
    for name in expr.symbols:
        if name not in known:
            raise ModelError(
                f"The form uses {name}, which is neither one of its arguments nor a constant.",
                "A form may hold only those of model.constant. Fit what an uncertain quantity is part of as one "
                "coefficient, and divide it out in a later equation.",
            )
    if unused := [name for name in (variable, *fit.names) if name not in expr.symbols]:
        raise ModelError(
            f"The form {brief(expr)} does not depend on {', '.join(unused)}.",
            "Use each of its arguments, or fit fewer coefficients.",
        )


def _in_si(coefficients: Vector, factors: Vector) -> Vector:
    return [number * factor for number, factor in zip(coefficients, factors, strict=True)]


def _nudged(coefficients: Vector, index: int) -> Vector:
    moved = list(coefficients)
    moved[index] += _NUDGE * (abs(moved[index]) or UNITY)
    return moved
