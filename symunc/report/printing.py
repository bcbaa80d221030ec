"""Numbers whose digits are still open, and the pass that prints them once every line has been written."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from symunc.classes import dataclass
from symunc.notation.nodes import EMPTY, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script, row
from symunc.report.document import Bar, Equation, Trace

_Part = TypeVar("_Part")
_WITHOUT_OPEN_NUMBERS = frozenset((str, Glyphs, Hyperlink, Trace, Bar, type(None)))


@dataclass(frozen=True, kw_only=True)
class Unsettled(Glyphs):
    """Holds the place of a number, or of a line's arithmetic, until `Digits.settle` has run. No writer sees one."""

    text: str = "?"
    spell: Callable[[], Math]


def printed(part: _Part) -> _Part:
    """Any part of a document, with each number in it spelt out. Blocks that were shared stay shared."""
    result: _Part = _Printer().visit(part)
    return result


def without_repeats(equation: Equation) -> Equation:
    """x = 2 = 2 is x = 2."""
    sides: list[Math] = []
    for side in equation.sides:  # compared and not hashed, since two sides mostly differ at their start
        if side not in (EMPTY, equation.left, *sides):
            sides.append(side)
    return replace(equation, sides=tuple(sides))


class _Printer:
    def __init__(self) -> None:
        self._done: dict[int, Any] = {}

    def visit(self, part: Any) -> Any:
        if type(part) in _WITHOUT_OPEN_NUMBERS:
            return part
        done = self._done.get(id(part))
        if done is None:
            done = self._done[id(part)] = self._rebuilt(part)
        return done

    def _rebuilt(self, part: Any) -> Any:
        if isinstance(part, Unsettled):
            return part.spell()
        if isinstance(part, Row):
            return self._row(part)
        if isinstance(part, (tuple, list)):
            if not part:  # an empty cell may be known by its identity
                return part
            return type(part)(map(self.visit, part))
        # The commonest nodes are named, since reading a dataclass's fields takes several times as long.
        if isinstance(part, Script):
            base, sub, sup = self.visit(part.base), self.visit(part.sub), self.visit(part.sup)
            if base is part.base and sub is part.sub and sup is part.sup:
                return part
            return Script(base, sub, sup)
        if isinstance(part, Fence):
            return Fence(self.visit(part.body), part.left, part.right)
        if isinstance(part, Frac):
            return Frac(self.visit(part.above), self.visit(part.below))
        if isinstance(part, Root):
            return Root(self.visit(part.radicand))
        if isinstance(part, dict):
            return {key: self.visit(value) for key, value in part.items()}
        if not is_dataclass(part) or isinstance(part, type):
            return part
        rebuilt = replace(part, **{field.name: self.visit(getattr(part, field.name)) for field in fields(part)})
        if isinstance(rebuilt, Equation):
            return without_repeats(rebuilt)
        return rebuilt

    def _row(self, part: Row) -> Math:
        """Most items are plain glyphs, which are not worth a call each."""
        return row(*[item if type(item) is Glyphs else self.visit(item) for item in part.items])
