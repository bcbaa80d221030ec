import math
from collections.abc import Callable
from typing import Any

import pytest

from symunc.algebra.tree import Expr
from symunc.sampling.plan import Plan, PlannedFormula, Target, Variable


@pytest.fixture
def make_plan() -> Callable[..., Plan]:
    """A plan whose targets are the given formulas, after any other stages."""

    def make(
        variables: list[Variable],
        formulas: dict[str, Expr],
        *,
        p: float = 0.95,
        tail_dof: float = math.inf,
        scale: float = 1.0,
        **fields: Any,
    ) -> Plan:
        stages = (*fields.pop("stages", ()), *(PlannedFormula(name, expr, math.nan) for name, expr in formulas.items()))
        targets = tuple(Target(name, p, scale, tail_dof) for name in formulas)
        settings = {"joints": (), "copulas": (), "trials": 400_000, "seed": 1, "digits": 2} | fields
        return Plan(variables=tuple(variables), stages=stages, targets=targets, **settings)

    return make
