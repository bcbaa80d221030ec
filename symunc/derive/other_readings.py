"""The reading that symunc did not take, compiled so that a finding can quote its result."""

from symunc.algebra.tree import Expr
from symunc.derive.derivation import OtherReading
from symunc.derive.interpretation import EquationDoubt, Interpretation, spelling
from symunc.derive.rules import Rules
from symunc.errors import ModelError
from symunc.findings import Fact, Finding


def other_reading(doubt: EquationDoubt, equation: Interpretation, rules: Rules) -> OtherReading:
    unit = doubt.other_unit or equation.unit
    other: Expr | None = doubt.other
    variant = doubt.variant
    facts: dict[str, Fact] = {"y": (equation.name,)}
    if equation.empirical:  # where quantity() is refused, and so can spell nothing
        variant = f"empirical-{variant}"
    else:
        facts.update(keep=spelling(doubt.keep), change=spelling(doubt.other))
        try:
            other = rules.apply(equation.name, doubt.other, unit, declared=equation.declared).expr
        except ModelError:
            other = None
    facts.update(doubt.facts)
    return OtherReading(
        name=equation.name,
        finding=Finding(doubt.code, variant, facts),
        expr=other and rules.finished(other),
        unit=unit,
        only_if_hot=doubt.only_if_hot and rules.finished(doubt.only_if_hot),
    )
