"""How many digits each number is printed with, so that every line can be recomputed from what it prints.

The sections hand in their arithmetic as they write. `settle` then adds digits to operands until each line gives its
printed result. A number keeps the same digits wherever it appears, so it can be traced to its own line; only past a few
extra digits does a line add more of its own. Uncertainties are kept even: one rather loses its fourth digit than gives
others a fifth, and a line that needs a fifth prints it for itself alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import field, replace
from decimal import Decimal
from functools import cached_property
from typing import TypeAlias

from symunc.algebra.numeric import INFINITY, NOISE, UNITY, Evaluator, size_key
from symunc.algebra.text import brief
from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.propagate.rounding import to_digits
from symunc.units.unit import ONE_UNIT, Unit

USUAL_DIGITS = 4  # two more than a stated uncertainty has, so that rounding a step seldom shows in it
_FEWEST_DIGITS = 3  # still one more than a stated uncertainty has
_SHARED_EXTRA = 4  # digits that one line may add to a figure wherever it is printed; more stay in that line
_MOST_DIGITS = 44  # short of the working precision, whose last digits are noise
_WHOLE_DIGITS = 6  # 30 725 reads better than 3.072 × 10⁴
_SAME = Decimal("1e-40")  # relative; a smaller difference is that noise
_FEW_OPERANDS = 16  # up to here it is cheap to try a line's operands one at a time
_LIKE_HARM = 3  # operands within this factor of the worst get their digit together, which keeps a line even
_HAIR = Decimal("1e-30")  # relative; enough to fall on either side of a tie, and far above that noise
SAME_LINE = Decimal("1e-6")  # relative; a line is true if it misses by less, since some figures are computed in doubles
_Key: TypeAlias = tuple[str, Decimal]  # a figure's size and its unit's; figures that share both share their digits


@dataclass(frozen=True)
class Figure:
    """A number to print: its value in SI units, and the unit to show it in."""

    value: Decimal
    unit: Unit = ONE_UNIT
    typed: Decimal | None = None  # in `unit`; printed as it stands
    least: int = USUAL_DIGITS
    is_uncertainty: bool = False  # so it keeps its trailing zeros, and a line that needs more digits adds its own
    is_rough: bool = False  # so it has only its least digits, and a power of ten
    is_firm: bool = False  # so it never has fewer than its least digits

    @cached_property
    def key(self) -> _Key:
        return size_key(self.value), self.unit.factor


def among(value: Decimal, largest: Decimal, unit: Unit) -> Figure:
    """One of several numbers that are added, where a small one needs few digits."""
    shortfall = 0
    if value:
        shortfall = (largest / unit.factor).adjusted() - (value / unit.factor).adjusted()
    return Figure(value, unit, least=max(USUAL_DIGITS - shortfall, 2))


def to_place_of(value: Decimal, whole: Decimal, unit: Unit) -> Figure:
    """A contribution to an uncertainty, which ends at the same decimal place unless that leaves it under two digits."""
    return replace(among(value, max(whole, abs(value)), unit), is_uncertainty=True)


def enough_for(figure: Figure, rule: Callable[[Decimal], object]) -> Figure:
    """The figure with digits enough that a rule, such as a rounding, makes the same of it printed as unrounded."""
    number = figure.value / figure.unit.factor

    def is_safe(count: int) -> bool:
        shown = to_digits(number, count)
        if abs(shown - number) <= _SAME * abs(number):
            return True
        # On the rule's very edge, as 34.45 is for one decimal, a reader could go either way.
        return rule(shown * (1 - _HAIR)) == rule(number) == rule(shown * (1 + _HAIR))

    least = figure.least
    for count in range(figure.least, _MOST_DIGITS):
        # Other lines may add digits, so the next few must be safe too.
        if all(map(is_safe, range(count, count + _SHARED_EXTRA))):
            least = count
            break
    return replace(figure, least=least, is_firm=figure.is_firm or least > figure.least or not is_safe(_FEWEST_DIGITS))


@dataclass()
class Check:
    """One printed equality: the formula, with its operands as printed, equals the result as printed."""

    formula: Expr
    operands: Mapping[str, Figure]
    result: Figure
    shares_digits: bool = False  # where its operands are printed by other lines or by a table
    own_digits: dict[str, int] = field(default_factory=dict)
    holds: bool = True


def _is_true(formula: Expr, evaluate: Evaluator, result: Decimal) -> bool:
    """A true line may miss a little: some figures come from doubles, and a sum may cancel to its rounding error."""
    exact = evaluate.or_none(formula)
    if exact is None:
        return False
    excess = abs(exact - result) - SAME_LINE * abs(result)
    if excess <= 0:
        return True
    inside = formula
    if formula.op == "abs":
        inside = formula.args[0]
    return inside.op == "add" and excess <= 10 * NOISE * max(abs(evaluate(term)) for term in inside.args)


class Digits:
    def __init__(self, *, settled: bool = False) -> None:
        self.settled = settled
        self._shared: dict[_Key, int] = {}
        self._checks: list[Check] = []
        self._users: dict[_Key, list[Check]] = {}  # of each operand
        self._firm: set[_Key] = set()
        self._shortened: set[_Key] = set()

    def check(self, formula: Expr, operands: Mapping[str, Figure], result: Figure, *, shared: bool) -> Check:
        """Collect an equality, which `settle` will give its digits."""
        if self.settled:
            return Check(formula, operands, result)
        evaluate = Evaluator({name: figure.value for name, figure in operands.items()})
        if result.value and not _is_true(formula, evaluate, result.value):
            exact = evaluate.or_none(formula)
            raise AssertionError(
                f"a line of the report would be false: {brief(formula)} is {exact}, not {result.value}"
            )
        for figure in (*operands.values(), result):
            if figure.typed is None and figure.least > self._shared.get(figure.key, 0):
                self._shared[figure.key] = figure.least
            if figure.is_firm:
                self._firm.add(figure.key)
        self._checks.append(Check(formula, operands, result, shared))
        for figure in operands.values():
            self._users.setdefault(figure.key, []).append(self._checks[-1])
        return self._checks[-1]

    def settle(self) -> None:
        # Later lines use earlier results, so going backwards usually settles everything in one pass.
        while any([self._satisfy(check) for check in reversed(self._checks)]):  # noqa: C419 - every check must run
            pass
        self.settled = True

    def shown(self, figure: Figure, at_least: int = 0) -> Decimal:
        """The printed number, in the figure's unit. Zeros that only pad an exact value are left off.

        An uncertainty keeps them, so that its digits are like its neighbours'.
        """
        if figure.typed is not None:
            return figure.typed
        if not figure.value.is_finite():
            return figure.value
        number = figure.value / figure.unit.factor
        rounded = to_digits(number, self._count(figure, at_least))
        is_exact = abs(rounded - number) <= _SAME * abs(number)
        if is_exact and not (figure.is_uncertainty and number):
            return rounded.normalize()
        return rounded

    def _count(self, figure: Figure, at_least: int = 0) -> int:
        whole = (figure.value / figure.unit.factor).adjusted() + 1
        shared = self._shared.get(figure.key, 0)
        least = figure.least
        if figure.key in self._shortened and not figure.is_firm:
            least = min(least, _FEWEST_DIGITS)
        if whole <= _WHOLE_DIGITS and not figure.is_rough:
            return max(least, shared, at_least, whole)
        return max(least, shared, at_least)

    def _printed(self, check: Check) -> dict[str, Decimal]:
        return {n: self.shown(f, check.own_digits.get(n, 0)) * f.unit.factor for n, f in check.operands.items()}

    def _holds(self, check: Check, printed: Mapping[str, Decimal]) -> bool:
        """To the last digit or its neighbour."""
        result = check.result
        target = self.shown(result) * result.unit.factor
        magnitude = (result.value / result.unit.factor).adjusted()
        last_digit = UNITY.scaleb(magnitude - self._count(result) + 1) * result.unit.factor
        recomputed = Evaluator(printed).or_none(check.formula)
        return recomputed is not None and abs(recomputed - target) <= (last_digit if target else 0)

    def _shorten(self, check: Check) -> bool:
        """Drop the result's fourth digit, if that mends this line and breaks none that uses it."""
        key, users = check.result.key, self._users.get(check.result.key, [])
        if key in self._firm or key in self._shortened or check.result.typed is not None:
            return False
        if self._count(check.result) != USUAL_DIGITS or any(len(each.operands) > _FEW_OPERANDS for each in users):
            return False
        holding = [each for each in users if self._holds(each, self._printed(each))]
        before, self._shared[key] = self._shared.get(key, 0), _FEWEST_DIGITS
        self._shortened.add(key)
        if all(self._holds(each, self._printed(each)) for each in (check, *holding)):
            return True
        self._shared[key] = before
        self._shortened.remove(key)
        return False

    def _satisfy(self, check: Check) -> bool:
        """Change digits until the check holds. Returns whether any other line may be affected."""
        changed = False
        while True:
            printed = self._printed(check)
            check.holds = self._holds(check, printed)
            if check.holds or not check.result.value:  # no number of digits makes a cancellation exact
                return changed
            if not changed and self._shorten(check):
                check.holds = True
                return True
            rough = [
                name
                for name, figure in check.operands.items()
                if abs(printed[name] - figure.value) > _SAME * abs(figure.value)
                and figure.typed is None
                and self._count(figure, check.own_digits.get(name, 0)) < _MOST_DIGITS
            ]
            if not rough:
                return changed
            worst = {name: check.operands[name] for name in self._worst(check, rough, printed)}
            counts = {name: self._count(figure, check.own_digits.get(name, 0)) + 1 for name, figure in worst.items()}
            for name, count in counts.items():
                figure = worst[name]
                if figure.is_uncertainty:
                    most_shared = figure.least
                else:
                    most_shared = figure.least + _SHARED_EXTRA
                if (check.shares_digits or count <= most_shared) and figure.key != check.result.key:
                    self._shared[figure.key] = count
                else:
                    check.own_digits[name] = count
            changed = True

    def _worst(self, check: Check, rough: list[str], printed: Mapping[str, Decimal]) -> list[str]:
        """The operands whose rounding does the most harm."""
        exact = {name: figure.value for name, figure in check.operands.items()}
        harm = {}
        for name in rough:
            if not 1 < len(rough) <= _FEW_OPERANDS:
                harm[name] = abs(printed[name] / exact[name] - 1)
                continue
            with_it_rounded = Evaluator(exact | {name: printed[name]}).or_none(check.formula)
            if with_it_rounded is None:
                harm[name] = INFINITY
            else:
                harm[name] = abs(with_it_rounded - check.result.value)
        most = max(harm.values())
        return [name for name in rough if harm[name] * _LIKE_HARM >= most]
