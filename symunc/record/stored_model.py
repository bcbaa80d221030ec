"""Declarations into the record's own types, and back.

Every field is carried by name, whatever its value. So only the schema's defaults decide what a record leaves out, and
a default of the declarations can change without changing what any record means.
"""

import dataclasses
import hashlib
import json
import sys
import types
import typing
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Any

import msgspec
import numpy as np

from symunc.algebra.tree import Expr
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.whole import Declarations
from symunc.record.expressions import as_lists, from_lists
from symunc.record.refusal import require
from symunc.record.schema2 import whole

# A record holds no path of the author's machine, and its version says how it was validated.
_NOT_STORED = ("place", "validates_with_student")


def stored(model: Declarations) -> whole.Declarations:
    return msgspec.convert(_plain(model), whole.Declarations)


def declared(model: whole.Declarations) -> Declarations:
    return typing.cast(Declarations, _restored(model, Declarations, "model"))


def digest(model: object) -> str:
    """The SHA-256 of a record's `model`, given as plain lists and dictionaries.

    The typed form of an equation is left out: it changes no result, and is checked equal to the equation.
    """
    for key in ("definitions", "systems", "fits"):
        if isinstance(model, dict) and isinstance(model.get(key), list | tuple):
            model = model | {key: [_without_typed(entry) for entry in model[key]]}
    return hashlib.sha256(json.dumps(model, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _without_typed(definition: object) -> object:
    if not isinstance(definition, dict):
        return definition
    if "form" in definition:
        return definition | {"form": _without_typed(definition["form"])}
    return {key: value for key, value in definition.items() if key != "typed"}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str):
        # msgspec takes no subclass, and leaves a default out only if it is the very same object.
        return sys.intern(str.__str__(value))
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, Expr):
        return as_lists(value)
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    kind: type = type(value)
    return {name: _plain(getattr(value, name)) for name in _field_types(kind)}


def _restored(value: Any, kind: Any, path: str) -> Any:
    """The stored value as the type that its declaration has."""
    if value is None:
        return None
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        kind = _alternative(value, typing.get_args(kind))
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind == Numbers:
        numbers = np.array(value, dtype=np.float64)
        require(np.isfinite(numbers).all(), path, "holds a number that is not finite")
        return numbers
    if kind is Expr:
        return from_lists(value, path)
    if kind is Decimal:
        return Decimal(value)
    if origin is tuple:
        if arguments[-1] is ...:
            arguments = arguments[:1] * len(value)
        return tuple(_restored(item, arguments[index], f"{path}.{index}") for index, item in enumerate(value))
    if origin is dict:
        return {key: _restored(item, arguments[1], f"{path}.{key}") for key, item in value.items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = _field_types(kind)
        fields = msgspec.structs.asdict(value).items()
        return kind(**{name: _restored(item, hints[name], f"{path}.{name}") for name, item in fields})
    return value


def _alternative(value: object, kinds: tuple[Any, ...]) -> Any:
    """Which of a union's types a stored value has."""
    kinds = tuple(kind for kind in kinds if kind is not types.NoneType)
    if len(kinds) == 1:
        return kinds[0]
    if isinstance(value, msgspec.Struct):
        return next(kind for kind in kinds if getattr(kind, "__name__", "") == type(value).__name__)
    if isinstance(value, str) and Decimal in kinds and _is_number(value):
        return Decimal
    if isinstance(value, list | tuple):
        return next(kind for kind in kinds if kind is Expr or typing.get_origin(kind) in (tuple, np.ndarray))
    return type(value)


def _is_number(text: str) -> bool:
    try:
        return Decimal(text).is_finite()
    except InvalidOperation:
        return False


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind) if field.name not in _NOT_STORED}
