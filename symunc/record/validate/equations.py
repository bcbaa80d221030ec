"""Checks on recorded equations."""

from collections.abc import Iterator

from symunc.algebra.operations import OPERATIONS
from symunc.algebra.tree import COMPARISONS, CONNECTIVES, Expr, walk
from symunc.model.declarations.whole import Declarations
from symunc.record.refusal import require

_CONDITIONS = COMPARISONS + CONNECTIVES


def given(model: Declarations) -> Iterator[str]:
    """Each quantity's name, once for each equation or system that gives it."""
    for definition in model.definitions:
        if definition.expr is not None:
            yield definition.name
    for system in model.systems:
        yield from system.names


def validate(model: Declarations) -> None:
    defined = {definition.name for definition in model.definitions}
    for definition in model.definitions:
        if definition.expr is not None:
            validate_expression(definition.expr, f"the equation of {definition.name}")
        if definition.typed is not None:
            validate_expression(definition.typed, f"the typed equation of {definition.name}")
    for system in model.systems:
        is_square = len(system.names) == len(system.equations) == len(system.starts) > 0
        require(is_square and set(system.names) <= defined, "model.systems", "does not match its unknowns")
        for sides in (*system.equations, *system.typed):
            for side in sides:
                validate_expression(side, "model.systems")


def validate_expression(expr: Expr, path: str) -> None:
    """Conditions stand where conditions belong, and values everywhere else."""
    require(expr.op not in _CONDITIONS, path, "is a condition, not a value")
    for node in walk(expr):
        require(OPERATIONS[node.op].declared, path, "holds an operation that no model has")
        for index, argument in enumerate(node.args):
            needs_condition = node.op in CONNECTIVES or (node.op == "piecewise" and index % 2 == 1)
            require((argument.op in _CONDITIONS) == needs_condition, path, "mixes conditions and values")
