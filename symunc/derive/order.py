"""The order in which a model's equations can be taken."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import chain

from symunc.algebra.tree import ZERO, Expr
from symunc.errors import ModelError, located, nearest
from symunc.model.declarations.equations import Definition, System
from symunc.model.declarations.whole import Declarations


def require_declared(expr: Expr, known: Mapping[str, object]) -> None:
    for name in expr.symbols:
        if name not in known:
            raise ModelError(
                f"The equation uses {name}, which is not declared.",
                f"{nearest(name, known)}Declare it with model.input or model.constant.",
            )


def equations_of(declared: Definition | System) -> list[Expr]:
    if isinstance(declared, System):
        return list(chain.from_iterable(declared.equations))
    return [declared.expr or ZERO]


def names_of(declared: Definition | System) -> tuple[str, ...]:
    if isinstance(declared, System):
        return declared.names
    return (declared.name,)


def in_order(model: Declarations) -> list[Definition | System]:
    """As declared, except that an equation waits for any later one that it uses."""
    systems = {system.names[0]: system for system in model.systems}
    stages: list[Definition | System] = []
    for definition in model.definitions:
        if definition.name in systems:  # a system takes the place of its first unknown
            stages.append(systems[definition.name])
        elif definition.expr is not None:
            stages.append(definition)
    known = {quantity.name: quantity for quantity in model.quantities}
    index_of: dict[str, int] = {}
    for index, stage in enumerate(stages):
        index_of.update(dict.fromkeys(names_of(stage), index))
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for index, stage in enumerate(stages):
        sorter.add(index)
        for expr in equations_of(stage):
            with located(stage.place):
                require_declared(expr, known)
            for name in expr.symbols:
                is_own_unknown = isinstance(stage, System) and name in stage.names
                if name in index_of and not is_own_unknown:
                    sorter.add(index, index_of[name])
    try:
        sorter.prepare()
    except CycleError as cycle:
        circle = [stages[index] for index in cycle.args[1]]
        names = [names_of(stage)[0] for stage in circle]
        raise ModelError(
            f"{names[0]} is defined in terms of itself: {' → '.join(names)}.",
            "For an equation that has to be solved, use model.solve.",
            circle[0].place,
        ) from None
    # Of the equations whose arguments are known, the one declared first is always taken.
    ready: list[int] = []
    ordered = []
    while sorter.is_active():
        for index in sorter.get_ready():
            heappush(ready, index)
        earliest = heappop(ready)
        ordered.append(stages[earliest])
        sorter.done(earliest)
    return ordered
