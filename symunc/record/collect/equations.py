"""The results that come from equations: derivatives, exponents, and the equations as they were settled."""

from decimal import Decimal
from typing import Any

from symunc.algebra.matrices import inverse
from symunc.algebra.numeric import Evaluator
from symunc.algebra.simplify import canonical
from symunc.algebra.text import text
from symunc.algebra.tree import ZERO, Expr
from symunc.derive import roots
from symunc.derive.derivation import Derivation, ImplicitStage, Stage
from symunc.evaluation import Evaluation
from symunc.record.collect.figures import Working, figure
from symunc.record.expressions import as_lists
from symunc.record.schema2.equations import Partial, Settled, SettledSystem

_LARGEST_INLINED = 200  # nodes; a larger part of a formula is named, or the record would grow quadratically
_LARGEST_WHOLE = 10**15  # a double holds every whole number up to here


def keys(evaluation: Evaluation, name: str, stage: Stage | ImplicitStage | None) -> dict[str, Any]:
    if stage is None and name not in evaluation.outputs:
        return {}
    first, formulas = evaluation.first, _Formulas()

    def slope(value: Decimal | None, by: str) -> float | None:
        return figure(value, evaluation.unit(name).factor / evaluation.unit(by).factor)

    found: dict[str, Any] = {"partials": {}, "exponents": None}
    if stage is not None:
        formulas.stage = stage
        for x, value in first.partials[name].items():
            found["partials"][x] = Partial(formula=formulas.partial(stage, name, x), value=slope(value, x))
    found["sensitivities"] = {x: slope(value, x) for x, value in first.sensitivities[name].items()}
    if isinstance(stage, Stage) and stage.exponents:
        found["exponents"] = {formulas.spell(factor): _whole_if_so(p) for factor, p in stage.exponents.items()}
    if parts := formulas.parts():
        found["parts"] = parts
    return found


def settled(derivation: Derivation) -> Settled:
    equations, systems = {}, []
    for stage in derivation.stages:
        if isinstance(stage, Stage):
            equations[stage.name] = as_lists(stage.expr)
        else:
            systems.append(SettledSystem(names=stage.names, residuals=tuple(map(as_lists, stage.residuals))))
    factors = {}
    for name, measure in derivation.measures.items():
        if measure.unit.factor != 1:
            factors[name] = str(measure.unit.factor.normalize())
    return Settled(equations=equations, systems=systems, unit_factors=factors)


def working(evaluation: Evaluation) -> Working:
    first, derivation = evaluation.first, evaluation.derivation
    for name, value in derivation.values.items():
        yield f"value {name}", value
    for name, partials in first.partials.items():
        for x, slope in partials.items():
            yield f"partial {name} {x}", slope
    for name in evaluation.outputs:
        for x, c in first.sensitivities[name].items():
            yield f"sensitivity {name} {x}", c
    distinct_units = {id(measure.unit): measure.unit for measure in derivation.measures.values()}
    for unit in distinct_units.values():
        for part, _ in unit.named:
            yield f"unit {part.printed}", part.factor
    for stage in derivation.stages:
        if isinstance(stage, ImplicitStage):
            inverted = inverse(roots.jacobian(stage, Evaluator(derivation.values))) or []
            for name, start, row in zip(stage.names, stage.starts, inverted, strict=False):
                yield f"start {name}", start
                for index, entry in enumerate(row):
                    yield f"inverse-jacobian {name} {index}", entry


def _whole_if_so(power: Decimal) -> int | float:
    is_whole = power == power.to_integral_value() and abs(power) < _LARGEST_WHOLE
    if is_whole:
        return int(power)
    return float(power)


class _Formulas:
    """The text of one stage's derivatives, with names for their long parts."""

    def __init__(self) -> None:
        self.stage: Stage | ImplicitStage | None = None
        self._names: dict[Expr, str] = {}

    def partial(self, stage: Stage | ImplicitStage, y: str, x: str) -> str:
        if isinstance(stage, Stage):
            return self.spell(stage.partials[x])
        if len(stage.names) == 1:
            return self.spell(canonical(-(stage.gradients[0][x] / stage.gradients[0][y])))
        rows = []
        for row in stage.gradients:
            rows.append(", ".join(self.spell(row.get(name, ZERO)) for name in stage.names))
        jacobian = ", ".join(f"[{row}]" for row in rows)
        column = ", ".join(self.spell(row.get(x, ZERO)) for row in stage.gradients)
        return f"-Matrix([{jacobian}]).solve(Matrix([{column}]))[{stage.names.index(y)}]"

    def spell(self, expr: Expr) -> str:
        return text(expr, self._name)

    def parts(self) -> dict[str, str]:
        """Spelling one part may name further ones."""
        spelt: dict[str, str] = {}
        while len(spelt) < len(self._names):
            for expr, name in list(self._names.items()):
                if name not in spelt:
                    spelt[name] = self.spell(expr)
        return spelt

    def _name(self, expr: Expr) -> str | None:
        is_group = expr.op == "group"
        if is_group:
            inner = expr.args[0]
        else:
            inner = expr
        is_long = inner.size > _LARGEST_INLINED
        if isinstance(self.stage, Stage) and inner == self.stage.expr and (is_group or is_long):
            return self.stage.name
        if is_long:
            return self._names.setdefault(inner, f"_part_{len(self._names) + 1}")
        return None
