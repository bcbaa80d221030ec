"""Compiling equations: their units, kinds and derivatives, from declarations alone."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from itertools import chain

from symunc import limits
from symunc.algebra.differentiate import gradient
from symunc.algebra.numeric import UndefinedError
from symunc.algebra.simplify import canonical
from symunc.algebra.text import brief
from symunc.algebra.tree import ZERO, Expr, total
from symunc.derive import empirical
from symunc.derive.bare_numbers import check_bare_numbers
from symunc.derive.derivation import (
    Choice,
    Compiled,
    Formula,
    ImplicitStage,
    Measure,
    OtherReading,
    Stage,
    temperature_in,
)
from symunc.derive.dimensions import other_dimension
from symunc.derive.interpretation import Interpretation
from symunc.derive.levels import as_slope
from symunc.derive.logarithms import with_logarithms_joined
from symunc.derive.order import equations_of, in_order, names_of, require_declared
from symunc.derive.other_readings import other_reading
from symunc.derive.residuals import difference, refuse_kelvins_beside_readings, residual_unit, typed_difference
from symunc.derive.rules import Rules, as_it_stands, as_sympy_builds
from symunc.derive.scales import written_out
from symunc.derive.scope import LARGEST_OPENED, Scope
from symunc.errors import ModelError, located
from symunc.model.amounts import value_of
from symunc.model.declarations.equations import LARGEST_TYPED, Definition, System
from symunc.model.declarations.sources import Use
from symunc.model.declarations.whole import Declarations
from symunc.units.derived import consolidated
from symunc.units.parse import parse_unit
from symunc.units.unit import ONE_UNIT, TEMPERATURE, Unit


def compile_model(model: Declarations) -> Compiled:
    compiler = Compiler(model.units)
    for constant in model.constants:
        compiler.declare(constant.name, constant.unit, constant.value)
    for quantity in model.inputs:
        compiler.declare(quantity.name, quantity.unit)
    for use in model.uses:
        compiler.keep_kind(use)
    equations = in_order(model)
    used: set[str] = set()
    for declared in equations:
        for expr in equations_of(declared):
            used.update(expr.symbols)
    only_parts = used - {output.name for output in model.outputs}
    units = {definition.name: definition.unit for definition in model.definitions}
    for declared in equations:
        if isinstance(declared, System):
            compiler.implicit(declared, units)
        else:
            compiler.explicit(declared, only_parts)
    return compiler.compiled()


def no_value(names: tuple[str, ...], problem: UndefinedError) -> ModelError:
    return ModelError(
        f"{', '.join(names)} has no value at the estimates: {brief(problem.node)} {problem}.",
        "Check the equation and the values of its inputs.",
    )


class Compiler:
    """Takes declarations one by one, each after those that it uses.

    compiler = Compiler()
    compiler.declare("x", "mm")
    stage = compiler.explicit(Definition(name="y", unit="mm^2", expr=symbol("x") ** 2))
    """

    def __init__(self, own_units: tuple[str, ...] = ()) -> None:
        self._scope = Scope(own_units)
        self._rules = Rules(self._scope)
        self._units: dict[str, str | None] = {}  # as declared
        self._stages: list[Stage | ImplicitStage] = []
        self._other_readings: list[OtherReading] = []

    def declare(self, name: str, unit: str | None, value: Decimal | None = None) -> None:
        """An input, or with its `value` in that unit an exact constant."""
        self._units[name] = unit or ""
        self._scope.declare(name, self._parsed(unit), value)

    def keep_kind(self, use: Use) -> None:
        """A result of another report stays the kind of temperature that it was there, which its unit may not tell."""
        measure = replace(self._scope.measures[use.name], may_be_difference=use.may_be_difference)
        if use.is_difference:
            measure = replace(measure, temperature="difference")
        self._scope.measures[use.name] = measure

    def compiled(self) -> Compiled:
        measures = {name: measure for name, measure in self._scope.measures.items() if name in self._units}
        return Compiled(tuple(self._stages), measures, tuple(self._other_readings))

    def explicit(self, definition: Definition, only_parts: Collection[str] = ()) -> Stage:
        """`only_parts` are the names that later equations use, and that are no results themselves."""
        with located(definition.place):
            try:
                stage = self._explicit(definition, definition.name in only_parts)
            except UndefinedError as problem:
                raise no_value(names_of(definition), problem) from None
        self._stages.append(stage)
        return stage

    def implicit(self, system: System, units: Mapping[str, str | None]) -> ImplicitStage:
        """`units` holds the declared unit of each unknown."""
        with located(system.place):
            try:
                stage = self._implicit(system, units)
            except UndefinedError as problem:
                raise no_value(system.names, problem) from None
        stage = replace(stage, typed=self._typed_system(system, stage))
        self._stages.append(stage)
        return stage

    def _explicit(self, definition: Definition, is_only_a_part: bool) -> Stage:
        name, scope = definition.name, self._scope
        require_declared(definition.expr or ZERO, self._units)
        expr = self._prepared(definition.expr or ZERO, definition)
        try:
            unit = self._result_unit(definition, expr)
        except ModelError:
            if all(scope.parts.get(argument) != ZERO for argument in expr.symbols):
                raise
            expr = as_sympy_builds(scope.opened(expr))  # a part that cancels to zero agrees with every unit
            unit = self._result_unit(definition, expr)
        # A quantity without a declared unit only names a part, which the rules read as if it were written out.
        opened = expr
        if definition.unit is None:
            opened = scope.opened(expr)
        is_transparent = definition.unit is None and opened.size <= LARGEST_OPENED
        if definition.empirical:
            equation = self._empirical(name, expr, unit)
        elif is_transparent and is_only_a_part:
            equation = self._part(name, expr, unit)
        else:
            with self._quoting_as_typed(definition, unit):
                equation = self._rules.read(name, expr, unit, declared=definition.unit is not None)
        for doubt in equation.doubts:
            self._other_readings.append(other_reading(doubt, equation, self._rules))
        if is_transparent:
            scope.parts[name] = opened
            self._rules.remember(name, equation.expr)
        typed = self._typed(definition, expr, equation)
        exact = scope.is_exact(equation.expr)
        if exact:
            scope.exact_values[name] = scope.evaluate(equation.expr)
        scope.measures[name] = Measure(equation.unit, equation.temperature, exact, equation.may_be_difference)
        self._units[name] = definition.unit
        finished = self._rules.finished(equation.expr)
        return Stage(name, finished, gradient(finished), None, definition.place, typed, tuple(equation.choices))

    def _prepared(self, expr: Expr, declared: Definition | System) -> Expr:
        """As the rules take it: with a constant for each quantity(), or, if empirical, between plain numbers."""
        if not declared.empirical:
            return with_logarithms_joined(self._scope.with_constants(expr), self._scope)
        numbers = empirical.between_numbers(expr, self._scope, self._units)
        if isinstance(declared, System):
            return numbers
        if declared.unit is None:
            raise empirical.needs_unit(declared.name)
        return empirical.in_unit(declared.name, numbers, declared.unit, self._scope)

    @contextmanager
    def _quoting_as_typed(self, definition: Definition, unit: Unit | None = None) -> Iterator[None]:
        """A refusal is repeated on the typed form, so that its message quotes what the user wrote."""
        try:
            yield
        except ModelError:
            if definition.typed and self._may_be_typed(definition.typed):
                typed = self._prepared(definition.typed, definition)
                self._scope.unit_of(typed)
                if unit is not None:
                    self._rules.read(definition.name, typed, unit, declared=definition.unit is not None)
            raise

    def _result_unit(self, definition: Definition, expr: Expr) -> Unit:
        with self._quoting_as_typed(definition):
            found = self._scope.unit_of(expr)
        if definition.unit is None:
            return consolidated(found)
        asked = self._parsed(definition.unit)
        if asked.dimension == found.dimension or expr == ZERO:
            return asked
        slope = as_slope(asked, self._scope.own_units)
        if slope is not None and slope.dimension == found.dimension:
            return slope
        raise other_dimension(definition.name, expr, found, asked)

    def _empirical(self, name: str, expr: Expr, unit: Unit) -> Interpretation:
        """Only an angle inside a trigonometric function still has a unit that a rule could apply to."""
        equation = Interpretation(name, expr, unit, declared=False, empirical=True, choices=[Choice("empirical")])
        check_bare_numbers(equation, self._scope)
        equation.temperature = temperature_in(unit)
        return equation

    def _part(self, name: str, expr: Expr, unit: Unit) -> Interpretation:
        """A part that has only been given a name is judged where it is used, and never by itself."""
        try:
            equation = self._rules.read(name, expr, unit, declared=False)
        except ModelError:
            return Interpretation(name, as_it_stands(expr, self._scope), unit, declared=False)
        choices = [choice for choice in equation.choices if choice.number is None]
        return replace(equation, doubts=[], choices=choices)

    def _typed(self, definition: Definition, expr: Expr, equation: Interpretation) -> Formula | None:
        """The typed form, with whatever the rules wrote into the equation. Binding checks that they are equal."""
        typed = definition.typed
        if typed is None or not self._may_be_typed(typed):
            return None
        try:
            typed = self._prepared(typed, definition)
            self._scope.unit_of(typed)
            if equation.expr is not expr:
                typed = self._rules.apply(equation.name, typed, equation.unit, declared=True, tidy=False).expr
            typed = self._rules.finished(written_out(typed, self._scope))
            return Formula(typed, gradient(typed))
        except (ModelError, UndefinedError):
            return None

    def _implicit(self, system: System, units: Mapping[str, str | None]) -> ImplicitStage:
        limits.enforce(len(system.names), limits.UNKNOWNS, "unknowns in one system", "Split the system.")
        starts = []
        for name, start in zip(system.names, system.starts, strict=True):
            if system.empirical and units[name] is None:
                raise empirical.needs_unit(name)
            self.declare(name, units[name] or start.unit)
            unit = self._scope.unit(name)
            starts.append(value_of(start, unit, self._scope.own_units) * unit.factor)
        equations, residuals, residual_units, choices = [], [], [], []
        for index, (left, right) in enumerate(system.equations):
            left, right = self._prepared(left, system), self._prepared(right, system)
            unit = residual_unit(system, units, left, right, self._scope)
            equation = self._residual(system, difference(left, right), unit)
            for doubt in equation.doubts:  # the other reading is quoted as the unknown's value, and not as a residual
                other = other_reading(doubt, equation, self._rules)
                self._other_readings.append(replace(other, unit=self._scope.unit(equation.name), residual=index))
            left, right = as_it_stands(left, self._scope), as_it_stands(right, self._scope)
            if difference(left, right) != equation.expr:  # the rules have changed it
                left, right = equation.expr, ZERO
            equations.append((self._rules.finished(left), self._rules.finished(right)))
            residuals.append(self._rules.finished(equation.expr))
            residual_units.append(unit)
            choices += equation.choices
        used = total(residuals).symbols
        if missing := [name for name in system.names if name not in used]:
            raise ModelError(
                f"The unknown {missing[0]} does not appear in the equation.",
                f'Write it there as sympy.Symbol("{missing[0]}").',
            )
        return ImplicitStage(
            names=system.names,
            equations=tuple(equations),
            residuals=tuple(residuals),
            residual_units=tuple(residual_units),
            gradients=tuple(map(gradient, residuals)),
            arguments=tuple(name for name in used if name not in system.names),
            starts=tuple(starts),
            place=system.place,
            choices=tuple(dict.fromkeys(choices)),
        )

    def _typed_system(self, system: System, stage: ImplicitStage) -> ImplicitStage | None:
        """Binding checks that it is equal, and so drops it where the rules have written something in."""
        sides = list(chain.from_iterable(system.typed))
        if len(system.typed) != len(system.equations) or not all(map(self._may_be_typed, sides)):
            return None
        try:
            sides = [self._prepared(side, system) for side in sides]
            for side in sides:
                self._scope.unit_of(side)
            sides = [self._rules.finished(written_out(side, self._scope)) for side in sides]
        except (ModelError, UndefinedError):
            return None
        lefts, rights = sides[::2], sides[1::2]
        equations = tuple(zip(lefts, rights, strict=True))
        residuals = tuple(typed_difference(left, right) for left, right in equations)
        return replace(stage, equations=equations, residuals=residuals, gradients=tuple(map(gradient, residuals)))

    def _may_be_typed(self, typed: Expr) -> bool:
        return typed.size <= LARGEST_TYPED and self._units.keys() >= set(typed.symbols)

    def _residual(self, system: System, expr: Expr, unit: Unit) -> Interpretation:
        name, scope = system.names[0], self._scope
        if system.empirical:
            return self._empirical(name, expr, ONE_UNIT)
        if unit.dimension == TEMPERATURE:
            # It is read on its arguments' own scale, so that the rules write no offset into it.
            for argument in expr.symbols:
                if scale := scope.unit(argument).sole("scale"):
                    unit = parse_unit(scale)
                    break
        equation = self._rules.read(name, expr, unit, declared=False)
        if equation.temperature == "on-scale":
            refuse_kelvins_beside_readings(canonical(scope.opened(expr)), scope)
        return equation

    def _parsed(self, unit: str | None) -> Unit:
        return parse_unit(unit or "", self._scope.own_units)


def formula_in_si(expr: Expr, measures: Mapping[str, Measure], own_units: tuple[str, ...]) -> Expr:
    """A formula that is none of the model's equations, such as a claimed derivative. No rule applies to it."""
    require_declared(expr, measures)
    scope = Scope(own_units)
    scope.measures.update({name: replace(measures[name], exact=False) for name in expr.symbols})
    return Rules(scope).finished(as_it_stands(scope.with_constants(expr), scope))
