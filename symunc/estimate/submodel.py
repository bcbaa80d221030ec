"""The part of a model that some quantities need, for steps that must know them before the rest can be derived."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from symunc.model.declarations.whole import Declarations


def names_behind(model: Declarations, names: Iterable[str]) -> set[str]:
    """These quantities and all that their equations use, however indirectly."""
    arguments = {}
    for definition in model.definitions:
        if definition.expr is not None:
            arguments[definition.name] = definition.expr.symbols
    for system in model.systems:
        used = system.names  # its unknowns are solved together
        for side in chain.from_iterable(system.equations):
            used += side.symbols
        arguments |= dict.fromkeys(system.names, used)
    needed, waiting = set(), list(names)
    while waiting:
        name = waiting.pop()
        if name not in needed:
            needed.add(name)
            waiting += arguments.get(name, ())
    return needed


def with_equations_for(model: Declarations, needed: set[str]) -> Declarations:
    """The model without the equations of any other quantity."""
    return replace(
        model,
        definitions=tuple(item for item in model.definitions if item.name in needed),
        systems=tuple(system for system in model.systems if system.names[0] in needed),
    )
