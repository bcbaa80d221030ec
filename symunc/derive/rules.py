"""Applying the rules for every kind of unit to one equation, so that it holds in coherent SI units."""

from dataclasses import replace

from symunc.algebra.fingerprint import Fingerprint, arbitrary
from symunc.algebra.simplify import add, canonical, multiply, power, split_coefficient, undistribute
from symunc.algebra.tree import Expr, rewrite, walk
from symunc.derive.bare_numbers import check_bare_numbers
from symunc.derive.factors import check_factors, has_large_factor
from symunc.derive.interpretation import Interpretation
from symunc.derive.levels import settle_levels
from symunc.derive.scaled_units import is_ratio, ratio_within
from symunc.derive.scales import written_out
from symunc.derive.scope import Scope
from symunc.derive.temperature import is_thermal, settle_temperatures
from symunc.derive.turns import settle_turns
from symunc.errors import ModelError
from symunc.units.unit import Unit


class Rules:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._has_kind: dict[Unit, bool] = {}
        self._built: dict[Expr, Expr] = {}  # each stage of a chain holds all the earlier ones, and builds none again
        self._residues: dict[str, int] = {}  # of each named part, as a function of what is declared
        self._fingerprint = Fingerprint(lambda name: self._residues.get(name) or arbitrary(name))

    def read(self, name: str, expr: Expr, unit: Unit, *, declared: bool) -> Interpretation:
        """The equation as it is read with its named parts written out, and then with their names again."""
        opened = self._scope.opened(expr)
        has_parts = opened is not expr
        has_kinds = any(map(self._needs_rules, (unit, *map(self._scope.unit, opened.symbols))))
        if has_parts and (has_kinds or declared):
            opened = as_sympy_builds(opened, self._built)
        # With no temperature, ratio, angle or level, a factor that changes a prefix is all that can be amiss.
        if not has_kinds:
            equation = Interpretation(name, opened, unit, declared)
            if declared and has_large_factor(opened):
                check_factors(equation, self._scope)
            return replace(equation, expr=expr)
        if not has_parts:
            return self.apply(name, expr, unit, declared=declared)
        equation = self.apply(name, opened, unit, declared=declared)
        equation.expr = self._with_names(equation, expr, unit, opened)
        return equation

    def apply(self, name: str, expr: Expr, unit: Unit, *, declared: bool, tidy: bool = True) -> Interpretation:
        """Each rule in turn, on the equation just as it stands."""
        equation = Interpretation(name, expr, unit, declared)
        for rule in (check_bare_numbers, settle_levels, settle_turns, settle_temperatures):
            rule(equation, self._scope)
        if equation.expr == expr:
            equation.expr = expr
        elif tidy:
            equation.expr = canonical(equation.expr)
        return equation

    def remember(self, name: str, expr: Expr) -> None:
        """Note the settled equation of a named part."""
        self._residues[name] = self._fingerprint(expr)

    def finished(self, expr: Expr) -> Expr:
        """With only the operations left that can be evaluated and differentiated."""
        if any(node.op == "mod" for node in walk(expr)):
            expr = rewrite(expr, _remainder_written_out)
        return self._scope.with_amounts(expr)

    def _needs_rules(self, unit: Unit) -> bool:
        if unit not in self._has_kind:
            has_ratio = is_ratio(unit) or ratio_within(unit) is not None
            self._has_kind[unit] = is_thermal(unit) or has_ratio or unit.has_traits
        return self._has_kind[unit]

    def _with_names(self, equation: Interpretation, expr: Expr, unit: Unit, opened: Expr) -> Expr:
        """An equation in the named parts that is the same function. Where there is none, they stay written out."""
        wanted = {self._fingerprint(equation.expr)}
        if equation.expr == opened:
            wanted.add(self._fingerprint(self._scope.opened(expr)))  # simplifying may have hidden that they are equal
        for attempt in (self._by_itself, self._as_it_stands):
            try:
                candidate = attempt(replace(equation, expr=expr, unit=unit))
            except ModelError:
                continue
            if self._fingerprint(candidate) in wanted:
                return candidate
        return equation.expr

    def _by_itself(self, equation: Interpretation) -> Expr:
        return self.apply(equation.name, equation.expr, equation.unit, declared=equation.declared).expr

    def _as_it_stands(self, equation: Interpretation) -> Expr:
        return as_it_stands(equation.expr, self._scope)


def as_sympy_builds(opened: Expr, built: dict[Expr, Expr] | None = None) -> Expr:
    """An equation whose parts were written out, as it would be had it been typed in one piece."""

    def rule(node: Expr) -> Expr:
        if node.op in ("min", "max"):
            operands: dict[Expr, None] = {}
            for arg in node.args:
                operands.update(dict.fromkeys(arg.parts(node.op)))
            if len(operands) == 1:
                return node.args[0]
            return Expr(node.op, *operands)
        if node.op == "pow":
            return power(*node.args)
        if node.op == "mul":
            return multiply(node.args)
        if node.op != "add":
            return node
        terms: list[Expr] = []
        for term in node.args:
            coefficient, factors = split_coefficient(term)
            if term.op == "add":
                terms += term.args
            elif len(factors) == 1 and factors[0].op == "add":
                terms += [multiply([coefficient, part]) for part in factors[0].args]
            else:
                terms.append(term)
        return undistribute(add(terms))

    return rewrite(opened, rule, built)


def as_it_stands(expr: Expr, scope: Scope) -> Expr:
    """With kelvin() and celsius() written out, and no rule applied."""
    written = written_out(expr, scope)
    if written == expr:
        return expr
    return canonical(written)


def _remainder_written_out(node: Expr) -> Expr:
    if node.op != "mod":
        return node
    dividend, divisor = node.args
    return dividend - divisor * Expr("floor", dividend / divisor)
