"""A dataclass decorator that is quick to apply, since symunc declares some three hundred classes at every start.

The standard one compiles six methods for each frozen class, which came to a fifth of a small model's build. This one
compiles only `__init__`, and that when it is first needed. That instances never change is then held by mypy, and not
at run time.
"""

import dataclasses
from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(field_specifiers=(dataclasses.field,))
def dataclass(
    *, frozen: bool = False, eq: bool = True, kw_only: bool = False, slots: bool = False
) -> Callable[[_Class], _Class]:
    """The arguments mean what they do in `dataclasses.dataclass`."""

    def decorate(declared: Any) -> Any:
        declared.__doc__ = declared.__doc__ or declared.__name__  # or the standard one works out a signature for it
        made = dataclasses.dataclass(declared, init=False, repr=False, eq=False, kw_only=kw_only, slots=slots)
        if "__init__" not in vars(made):
            made.__init__ = _InitAtFirstUse(made)
        if "__repr__" not in vars(made):
            made.__repr__ = _repr
        if eq:
            _compare_by_fields(made, hashable=frozen)
        return made

    return decorate


class _InitAtFirstUse:
    """Stands in for `__init__` until that is looked up. A build makes no instance of most classes."""

    def __init__(self, made: Any) -> None:
        self._made = made

    def __get__(self, instance: object, owner: type) -> Any:
        # An empty subclass has the same fields, so the `__init__` that it gets is the one that is wanted.
        made = self._made
        heir = type(made)(made.__name__, (made,), {"__doc__": made.__doc__, "__module__": made.__module__})
        made.__init__ = dataclasses.dataclass(heir, repr=False, eq=False).__init__
        return made.__init__.__get__(instance, owner)


def _repr(instance: Any) -> str:
    shown = [f"{each.name}={getattr(instance, each.name)!r}" for each in dataclasses.fields(instance) if each.repr]
    return f"{type(instance).__name__}({', '.join(shown)})"


def _compare_by_fields(made: Any, *, hashable: bool) -> None:
    compared = attrgetter("__class__", *(each.name for each in dataclasses.fields(made) if each.compare))

    def equals(self: object, other: object) -> Any:
        if other.__class__ is not self.__class__:
            return NotImplemented
        return compared(self) == compared(other)

    def hashed(self: object) -> int:
        return hash(compared(self))

    if "__eq__" not in vars(made):
        made.__eq__ = equals
    if vars(made).get("__hash__") is None:  # Python sets it to None in a class with an __eq__ of its own
        made.__hash__ = hashed if hashable else None
