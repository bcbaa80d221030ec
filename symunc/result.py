"""What `model.evaluate()` returns to Python."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import InitVar, dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from symunc.algebra.numeric import precise
from symunc.errors import nearest
from symunc.model.declarations.whole import Declarations
from symunc.points.evaluate import evaluate
from symunc.points.table import Tabulated
from symunc.progress import trials_bar
from symunc.propagate.expressions import Expressions


@dataclass(frozen=True)
class Quantity:
    """A quantity's figures, unrounded and in its own unit. What does not exist is None.

    Only outputs have `k`, `U` and `interval`. `expr`, `partials` and `u_formula` are sympy expressions in the model's
    own symbols, and hold for values in coherent SI units.

    Each figure of a quantity over points is an array, with NaN where it does not exist. `interval` has a row for each.
    """

    value: float | Any
    u: float | Any | None
    dof: float | Any
    k: float | Any | None
    U: float | Any | None
    unit: str = ""
    interval: tuple[float | None, float | None] | Any | None = None
    _origin: InitVar[tuple[Expressions, str] | None] = None

    def __post_init__(self, origin: tuple[Expressions, str] | None) -> None:
        object.__setattr__(self, "_of", origin)  # no field, so that only the figures are compared and printed

    @property
    def expr(self) -> Any:
        """The quantity's own equation. That of an input is its symbol, and the root of an equation has none."""
        expressions, name = vars(self)["_of"]
        return expressions.equation(name)

    @property
    def partials(self) -> dict[str, Any]:
        """The derivative of that equation by each of its arguments."""
        expressions, name = vars(self)["_of"]
        return dict(expressions.partials(name))

    @property
    def u_formula(self) -> Any:
        """The first-order standard uncertainty, in the inputs and in symbols such as `u_a` for theirs."""
        expressions, name = vars(self)["_of"]
        return expressions.uncertainty(name)


@dataclass(frozen=True)
class Finding:
    """A warning: its code, which the manual lists, and its message in the report's language.

    In a table, `points` holds the numbers, from 1, of those that raise it.
    """

    code: str
    message: str
    points: tuple[int, ...] = field(default=(), repr=False)


class Result(Mapping[str, Quantity]):
    """An evaluated model. Look a quantity up by its name or its symbol.

    Example:
        a = model.input("a", 20.0, "mm", u=0.1)
        model.output("A", a**2)
        result = model.evaluate()
        print(result["A"].value, result["A"].U, result["A"].unit)
    """

    @precise()
    def __init__(self, model: Declarations) -> None:
        with trials_bar() as progress:
            self._evaluation = evaluate(model, progress)
        self._expressions = Expressions(self._evaluation.first)

    @precise()
    def __getitem__(self, quantity: Any) -> Quantity:
        from symunc.record.collect.results import quantity as collected

        name = self._name(quantity)
        found = collected(self._evaluation, name)
        if self._is_over_points(name):
            return self._over_points(name, found.unit)
        return Quantity(
            value=found.value or 0.0,
            u=found.u,
            dof=math.inf if found.dof is None else found.dof,
            k=found.k if isinstance(found.k, float) else None,
            U=found.U if isinstance(found.U, float) else None,
            unit=found.unit,
            interval=found.interval or None,
            _origin=(self._expressions, name),
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._evaluation.declared)

    def __len__(self) -> int:
        return len(self._evaluation.declared)

    @cached_property
    @precise()
    def findings(self) -> list[Finding]:
        """The warnings that the report would print, as in `[finding.code for finding in result.findings]`."""
        from symunc.report.sheet import Sheet
        from symunc.report.statement import finding_text, plain_text

        sheet = Sheet(self._evaluation)
        return [
            Finding(each.code, plain_text(finding_text(sheet, each)), each.points) for each in self._evaluation.findings
        ]

    @precise()
    def correlation(self, a: Any, b: Any) -> float | Any | None:
        """The correlation coefficient of two quantities, or None if one is exact.

        Over points it is an array, point by point. That of such a quantity with itself is the matrix between points.

        Args:
            a, b: The quantities, by name or by symbol.

        Example:
            a = model.input("a", 20.0, "mm", u=0.1)
            model.output("A", a**2)
            r = model.evaluate().correlation("A", a)
        """
        first, second = self._name(a), self._name(b)
        if isinstance(self._evaluation, Tabulated) and (self._is_over_points(first) or self._is_over_points(second)):
            table = self._evaluation.table
            if first == second:
                return table.correlation_matrix(first)
            return table.correlations(first, second)
        r: Decimal | None = self._evaluation.correlation(first, second)
        return None if r is None else float(r)

    def covariance(self, a: Any, b: Any) -> float | Any | None:
        """The covariance of two quantities, in the product of their units.

        Over points it is an array, point by point. That of such a quantity with itself is the matrix between points.

        Args:
            a, b: The quantities, by name or by symbol.

        Example:
            a = model.input("a", 20.0, "mm", u=0.1)
            model.output("A", a**2)
            covariance = model.evaluate().covariance("A", a)
        """
        first, second, r = self[a].u, self[b].u, self.correlation(a, b)
        if first is None or second is None:
            return None
        if isinstance(r, np.ndarray):
            spread = np.outer(first, second) if r.ndim == 2 else first * second
            return np.where(spread == 0, 0.0, r * spread)
        if r is not None:
            return r * first * second
        has_first_order = all(self._name(quantity) in self._evaluation.first.u for quantity in (a, b))
        return 0.0 if has_first_order else None

    @precise()
    def __repr__(self) -> str:
        from symunc.report.overview import overview, warnings
        from symunc.write.terminal import spell

        return spell(overview(self._evaluation) + warnings(self._evaluation)).rstrip()

    @precise()
    def _repr_html_(self) -> str:
        from symunc.report.explain import explain
        from symunc.write.html import notebook_cell

        return notebook_cell(explain(self._evaluation, None))

    def _is_over_points(self, name: str) -> bool:
        return isinstance(self._evaluation, Tabulated) and name in self._evaluation.table.layout.over_points

    def _over_points(self, name: str, unit: str) -> Quantity:
        from symunc.record.collect.points import in_own_unit

        evaluation = self._evaluation
        assert isinstance(evaluation, Tabulated)
        figures, k, U, interval = evaluation.table.figures, None, None, None
        if name in evaluation.outputs:
            if not np.isnan(figures["k", name]).all():  # a maximum error has none
                k = figures["k", name].copy()
            U = in_own_unit(evaluation, "U", name)
            interval = np.column_stack([in_own_unit(evaluation, end, name) for end in ("low", "high")])
        value, u = (in_own_unit(evaluation, key, name) for key in ("value", "stated-u"))
        return Quantity(value, u, figures["dof", name].copy(), k, U, unit, interval, _origin=(self._expressions, name))

    def _name(self, quantity: Any) -> str:
        name = str(getattr(quantity, "name", quantity))
        if name not in self._evaluation.declared:
            raise KeyError(f"The model has no quantity {name}. {nearest(name, self)}".strip())
        return name
