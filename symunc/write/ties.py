"""Tying each printed figure to a named figure of the evaluation, or to a line's arithmetic on such figures."""

from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from functools import cached_property

from msgspec.structs import replace

from symunc.algebra.numeric import PRECISION, UNITY, Evaluator, size_key
from symunc.algebra.tree import Expr, rewrite, symbol
from symunc.notation.nodes import Unrounded
from symunc.record.expressions import as_lists
from symunc.record.figures_in_print import MARKED, is_rounding, number_of, numbers_in
from symunc.record.schema2.printed import Line, Printed, Tie
from symunc.report.digits import SAME_LINE, Check
from symunc.write.transcript import PrintedLine

# Values are matched exactly, and failing that to the digits that a double keeps through its arithmetic.
_MATCHED_DIGITS = (Context(prec=PRECISION), Context(prec=14), Context(prec=12))
_DEEPEST = 200  # lines that lead to one figure


def tied(
    lines: Sequence[PrintedLine], figures: Mapping[str, Decimal], arithmetic: Sequence[Check], *, own_template: bool
) -> Printed:
    finder = _TieFinder(figures, arithmetic)
    recorded = []
    for line in lines:
        shown = MARKED.findall(line.text)
        ties = tuple(finder.position(text, figure) for text, figure in zip(shown, line.figures, strict=True))
        recorded.append(Line(line.kind, line.text, ties))
    return Printed(own_template=own_template, lines=recorded, ties=finder.ties)


class _TieFinder:
    """Finds a figure's origin by its unrounded value. A tie is kept only if it gives the printed digits."""

    def __init__(self, figures: Mapping[str, Decimal], arithmetic: Sequence[Check]) -> None:
        self.ties: list[Tie] = []
        self._values: list[Decimal] = []  # what each tie gives
        self._figures = figures
        self._arithmetic = arithmetic
        first_name = {size_key(value): name for name, value in reversed(list(figures.items()))}
        self._names = []
        for precision in _MATCHED_DIGITS:
            by_size = {size_key(figures[name], precision): name for name in first_name.values()}
            self._names.append((precision, by_size))
        self._by_value: dict[Decimal, int | None] = {}
        self._in_print: dict[tuple[str, Decimal, Decimal], int | None] = {}

    def position(self, text: str, figure: Unrounded) -> int | None:
        key = (text, figure.value, figure.unit_size)
        if key not in self._in_print:
            shown = number_of(text)
            assert shown is not None
            position = self._as_printed(shown, figure)
            if position is None:
                position = self._as_part_of_a_formula(shown)
            self._in_print[key] = position
        return self._in_print[key]

    def _as_printed(self, shown: Decimal, figure: Unrounded) -> int | None:
        position = self._origin(figure.value, figure.unit_size, 0)
        if position is None:
            return None
        value, tie = self._values[position], self.ties[position]
        wanted = replace(tie, unit=_text(figure.unit_size))
        if not is_rounding(shown, value / figure.unit_size):
            wanted = replace(wanted, place=int(shown.normalize().as_tuple().exponent))
            if not is_rounding(shown, value / figure.unit_size, wanted.place):
                return None
        if wanted == tie:
            return position
        if tie.formula is not None:  # a formula is stated once
            wanted = replace(wanted, formula=as_lists(symbol(str(position))), times="1")
        return self._add(wanted, value)

    def _as_part_of_a_formula(self, shown: Decimal) -> int | None:
        for check in self._lines_with_number.get(abs(shown), ()):
            result = self._origin(check.result.value, check.result.unit.factor, 0)
            if result is not None and check.result.value and (worked := self._worked(check, 0)):
                formula = self._add(Tie(formula=as_lists(worked[0]), equals=result), worked[1])
                return self._add(Tie(number_in=formula), shown)
        return None

    def _origin(self, value: Decimal, unit_size: Decimal, depth: int) -> int | None:
        """The position of a tie that gives this value."""
        if value not in self._by_value:
            self._by_value[value] = None  # so that no line is worked from its own result
            position = self._named(value, unit_size)
            if position is None and depth < _DEEPEST:
                position = self._from_a_line(value, unit_size, depth)
            if position is None:
                del self._by_value[value]
                return None
            self._by_value[value] = position
        return self._by_value[value]

    def _named(self, value: Decimal, unit_size: Decimal) -> int | None:
        """A named figure is in SI units or in its own. Some are only doubles, so a near one is tried last."""
        for precision, names in self._names:
            for size in (UNITY, unit_size):
                if (name := names.get(size_key(abs(value) / size, precision))) is not None:
                    times = _signed(size, self._figures[name], value)
                    tie = Tie(of=name, times=_text(times), unit=_text(unit_size))
                    return self._add(tie, self._figures[name] * times)
        return None

    def _from_a_line(self, value: Decimal, unit_size: Decimal, depth: int) -> int | None:
        # Each line is tried once, which keeps the search linear.
        candidates = self._lines_with_result.get(size_key(value), [])
        while candidates:
            if worked := self._worked(candidates.pop(0), depth + 1):
                formula, result = worked
                sign = _signed(UNITY, result, value)
                tie = Tie(formula=as_lists(formula), times=_text(sign), unit=_text(unit_size))
                position = self._by_value[result * sign] = self._add(tie, result * sign)
                return position
        opposite = self._by_value.get(-value)
        if opposite is None:
            return None
        return self._add(Tie(formula=as_lists(symbol(str(opposite))), times="-1"), -self._values[opposite])

    def _worked(self, check: Check, depth: int) -> tuple[Expr, Decimal] | None:
        """A line's formula over the positions of its operands' ties, and what it gives."""
        positions = {}
        for name, operand in check.operands.items():
            if not operand.value.is_finite():
                return None
            position = self._origin(operand.value, operand.unit.factor, depth)
            if position is None:
                return None
            positions[name] = position

        def by_position(node: Expr) -> Expr:
            if node.op == "symbol":
                return symbol(str(positions[node.name]))
            return node

        formula = rewrite(check.formula, by_position)
        value = Evaluator({str(position): self._values[position] for position in positions.values()}).or_none(formula)
        if value is None or abs(value - check.result.value) > SAME_LINE * abs(check.result.value) / 2:
            return None
        return formula, value

    def _add(self, tie: Tie, value: Decimal) -> int:
        self.ties.append(tie)
        self._values.append(value)
        return len(self.ties) - 1

    @cached_property
    def _lines_with_result(self) -> dict[str, list[Check]]:
        found: dict[str, list[Check]] = {}
        for check in self._arithmetic:
            found.setdefault(size_key(check.result.value), []).append(check)
        return found

    @cached_property
    def _lines_with_number(self) -> dict[Decimal, list[Check]]:
        found: dict[Decimal, list[Check]] = {}
        for check in self._arithmetic:
            for number in numbers_in(check.formula):
                found.setdefault(number, []).append(check)
        return found


def _signed(factor: Decimal, found: Decimal, wanted: Decimal) -> Decimal:
    """The factor, negated if the number that was found has not the wanted sign."""
    if (found < 0) == (wanted < 0):
        return factor
    return -factor


def _text(number: Decimal) -> str:
    return str(number.normalize())
