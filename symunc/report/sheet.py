"""The worksheet that sections write on: symbols, numbers, and lines whose printed arithmetic is checked."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from symunc.algebra.numeric import Evaluator
from symunc.algebra.simplify import unsigned
from symunc.algebra.tree import Expr, symbol
from symunc.errors import located
from symunc.evaluation import Evaluation
from symunc.model.amounts import Stated
from symunc.model.declarations.inputs import Constant, Input
from symunc.notation.nodes import EMPTY, EQUALS, Glyphs, Hyperlink, Math, Script, Unrounded, row
from symunc.propagate.rounding import MOST_DIGITS, place_of, to_place
from symunc.report import signs
from symunc.report.digits import USUAL_DIGITS, Check, Digits, Figure, enough_for
from symunc.report.document import Block, Equation, Equations, Inline, Paragraph, Strong, Text
from symunc.report.formulas import Leaf, Typesetter
from symunc.report.language import language
from symunc.report.numerals import numeral, with_unit
from symunc.report.printing import Unsettled, printed, without_repeats
from symunc.report.symbols import symbols_of
from symunc.units.parse import PERCENT
from symunc.units.unit import ONE_UNIT, Unit

MOST_TERMS = 36  # past this a table takes the place of a formula
_LONGEST_WHOLE = 8  # as a power of ten; the trailing zeros of a larger float were hardly typed
_LONGEST_TYPED = 12  # digits; a longer number was computed in the model file, and is rounded like any other
_DIGITS_OF_U = 3  # that a value is printed down to: one more than a result states
_DIGITS_OF_AN_EXACT_VALUE = 6  # such as a computed constant, until a line needs more
_Kept = TypeVar("_Kept")


def typed(number: Decimal | int, unit: Unit = ONE_UNIT) -> Figure:
    number = Decimal(number)
    if number.is_finite() and len(number.normalize().as_tuple().digits) > _LONGEST_TYPED:
        return Figure(number * unit.factor, unit)
    if number.is_finite() and number.adjusted() > _LONGEST_WHOLE and f"{number:f}".endswith("000.0"):
        return Figure(number * unit.factor, unit, number.normalize())  # Python spells 2e9 with all its zeros
    return Figure(number * unit.factor, unit, number)


def as_stated(stated: Stated) -> Figure:
    return typed(stated.number, stated.unit)


def _base_of(sign: Math) -> Math:
    if isinstance(sign, Script):
        return sign.base
    return sign


class Sheet:
    def __init__(self, evaluation: Evaluation, digits: Digits | None = None) -> None:
        """Without `digits`, numbers are printed at once, and no arithmetic is checked."""
        with located(evaluation.model.settings.place):
            self.language = language(
                evaluation.model.settings.lang, is_prescribed=evaluation.style.convention.prints_statement
            )
        self.evaluation = evaluation
        self.first = evaluation.first
        self.digits = digits or Digits(settled=True)
        self.unit = evaluation.unit
        self.evaluate = Evaluator(evaluation.derivation.values)
        self.arithmetic: list[Check] = []
        self._terms: dict[str, tuple[Leaf, Figure]] = {}
        self._term_checks: dict[str, Check] = {}  # by the operand that is the term's value
        self._kept: dict[Hashable, Any] = {}
        self._symbols = symbols_of(evaluation.model, self.language.decimal_sign)
        self._taken = {sign.body for sign in self._symbols.values() if isinstance(sign, Hyperlink)}
        self._set_apart = self._letters_set_apart()

    def once(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        """Something that several sections share."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]  # type: ignore[no-any-return]

    def first_time(self, key: Hashable) -> bool:
        """For lines that several sections need, and only the first prints."""
        marker = object()
        return self.once(key, lambda: marker) is marker

    def symbol(self, name: str) -> Math:
        return self._symbols[name]

    def apart(self, sign: Math) -> Math:
        """One of the report's own letters, with a subscript if the model has that letter too."""
        if isinstance(sign, Glyphs):
            return self._set_apart.get(sign, sign)
        return sign

    def free_letter(self, choices: str) -> str:
        """The first that no symbol of the model is built on, or else the last."""
        taken = self.once("letters", lambda: set(map(_base_of, self._taken)))
        for letter in choices:
            if signs.letter(letter) not in taken:
                return letter
        return choices[-1]

    def has_numbered(self, letter: str) -> bool:
        """Whether the model has a symbol such as y₁, which would be taken for the first of a series yⱼ."""
        base = signs.letter(letter)
        scripts = (body for body in self._taken if isinstance(body, Script) and body.base == base)
        return any(isinstance(body.sub, Glyphs) and body.sub.style == "number" for body in scripts)

    def say(self, key: str, **facts: Inline | Text | int) -> Text:
        return self.with_letters_apart(self.language.say(key, **facts))

    def with_letters_apart(self, text: Text) -> Text:
        return tuple(self.apart(item) if isinstance(item, Glyphs) else item for item in text)

    def symbols(self, names: Iterable[str]) -> Text:
        """a, b and c. An empty name stands for more."""
        return self.language.listed([self.symbol(n) if n else self.language.word("format.others") for n in names])

    def label(self, name: str) -> str | None:
        return self.evaluation.declared[name].label

    def title(self, name: str) -> str:
        """The words that stand before a symbol in a heading: its label, or else its role."""
        if name in self.evaluation.outputs:
            role = "output"
        elif isinstance(self.evaluation.declared[name], Input):
            role = "input"
        else:
            role = "intermediate"
        if label := self.label(name):
            return f"{label}, "
        return self.language.word(f"format.{role}") + " "

    def titled(self, name: str) -> Text:
        return self.title(name), self.symbol(name)

    def run_in_heading(self, name: str) -> Text:
        """Opens a paragraph on one of several quantities."""
        return Strong(self.title(name)), self.symbol(name), ". "

    def is_inherited(self, name: str) -> bool:
        """Whether it is an uncertain result of another report, whose digits nobody typed."""
        names = self.once("uses", lambda: {use.name for use in self.evaluation.model.uses})
        return name in names and bool(self.first.u[name])

    def estimate(self, name: str) -> Figure:
        """As typed, or with digits down to the third of its uncertainty."""
        declared, unit = self.evaluation.declared[name], self.unit(name)
        if isinstance(declared, Constant | Input) and declared.value is not None and not self.is_inherited(name):
            figure = typed(declared.value, unit)
            if figure.typed is not None:
                return figure
        figure = self.beside(self.evaluation.derivation.values[name], self.first.u.get(name), unit)
        result = self.evaluation.outputs.get(name)
        if result and result.rounded.uncertainty:
            return enough_for(figure, lambda number: to_place(number, place_of(result.rounded.value)))
        return figure

    @staticmethod
    def beside(value: Decimal, u: Decimal | None, unit: Unit) -> Figure:
        """A value with as many digits as its uncertainty makes meaningful."""
        reach = _DIGITS_OF_AN_EXACT_VALUE
        if value and u:
            reach = (value / unit.factor).adjusted() - (u / unit.factor).adjusted() + _DIGITS_OF_U
        return Figure(value, unit, least=min(max(reach, USUAL_DIGITS), MOST_DIGITS + 1), is_firm=True)

    def term(self, math: Math, figure: Figure, *, is_number: bool = False, is_call: bool = False) -> Expr:
        """An operand for formulas, besides the model's own symbols."""
        name = f"#{len(self._terms)}"
        self._terms[name] = Leaf(self.apart(math), is_number, is_call), figure
        return symbol(name)

    def call(self, function: Math, argument: Math, figure: Figure) -> Expr:
        """An operand such as u(x), whose square is u²(x)."""
        if signs.is_uncertainty(function):
            figure = replace(figure, is_uncertainty=True)
        return self.term(signs.applied(self.apart(function), argument), figure, is_call=True)

    def figure(self, operand: Expr) -> Figure:
        return self._operand(operand.name)[1]

    def sign(self, operand: Expr) -> Math:
        return self._operand(operand.name)[0].math

    def value(self, formula: Expr) -> Decimal:
        """At full precision."""
        return self._evaluator(formula)(formula)

    def number(self, figure: Figure, at_least: int = 0) -> Math:
        def spell() -> Math:
            shown = self.digits.shown(figure, at_least)
            of = Unrounded(figure.value, figure.unit.factor)
            return numeral(shown, self.language.decimal_sign, scientific=figure.is_rough or None, of=of)

        if figure.typed is None:
            return self._when_settled(spell)
        return spell()

    def quantity(self, figure: Figure, at_least: int = 0) -> Math:
        return with_unit(self.number(figure, at_least), figure.unit)

    def fixed(self, value: Decimal, places: int, unit: Unit = ONE_UNIT) -> Math:
        """With a set number of decimal places."""
        rounded = to_place(value / unit.factor, -places)
        number = numeral(rounded, self.language.decimal_sign, smallest=-places, of=Unrounded(value, unit.factor))
        return with_unit(number, unit)

    def percent(self, share: Decimal) -> Math:
        """A probability, with the digits that it has."""
        return self.quantity(typed((share * 100).normalize(), PERCENT))

    def stating(self, left: Math, figure: Figure) -> Math:
        return row(self.apart(left), EQUALS, self.quantity(figure))

    def formula(self, expr: Expr, *, inline: bool = False) -> Math:
        leaves = {name: self._operand(name)[0] for name in expr.symbols}

        def spell() -> Math:
            return Typesetter(lambda name: self._leaf_in_print(leaves[name]), self.language, inline=inline)(expr)

        # Brackets depend on how a number is printed, so a formula that holds one waits for its digits.
        if any(leaf.is_number for leaf in leaves.values()):
            return self._when_settled(spell)
        return spell()

    def line(
        self,
        result: Expr,
        formula: Expr,
        *,
        via: Expr | None = None,
        shown_as: Math | None = None,
        note: str | None = None,
        defining: bool = True,
        inline: bool = False,
    ) -> Equation:
        """result = formula = formula in numbers = via in numbers = value.

        `shown_as` replaces the formula in symbols. A line for one of the model's quantities is `defining` by default.
        An `inline` line writes its fractions with a slash.
        """
        figure = self.figure(result)
        numeric = [self._taken_branches(formula)]
        if via:
            numeric.append(via)
        checks = [self.check_arithmetic(expr, figure, shared=expr is via) for expr in numeric]
        if via:
            self._print_terms_in(checks[0], via)
        defines = None
        if defining and result.name in self._symbols:
            defines = result.name
        if shown_as is None:
            shown_as = self.formula(formula, inline=inline)
        sides = [shown_as]
        if not self._only_repeats(formula, figure):
            sides += [self._in_numbers(check, inline=inline) for check in checks if check.formula.symbols]
        sides.append(self.quantity(figure))
        return without_repeats(Equation(self.sign(result), tuple(sides), note, defines))

    def _print_terms_in(self, line: Check, via: Expr) -> None:
        """The operands of the terms that `via` gives values for are printed in this line, and so with its digits."""
        for name in via.symbols:
            if term := self._term_checks.get(name):
                term.shares_digits, term.own_digits = False, line.own_digits

    def given(self, result: Expr, note: str | None = None) -> Equation:
        """result = value."""
        defines = None
        if result.name in self._symbols:
            defines = result.name
        return Equation(self.sign(result), (self.quantity(self.figure(result)),), note, defines)

    def in_numbers(self, formula: Expr, result: Figure) -> Math:
        """A formula's arithmetic on one line, for a table's cell."""
        check = self.check_arithmetic(self._taken_branches(formula), result, shared=False)
        return self._in_numbers(check, inline=True)

    def check_arithmetic(self, formula: Expr, result: Figure, *, shared: bool = True) -> Check:
        """Have the printed numbers satisfy formula = result, even where no line spells that out."""
        operands = {name: self._operand(name)[1] for name in formula.symbols}
        self.arithmetic.append(self.digits.check(formula, operands, result, shared=shared))
        return self.arithmetic[-1]

    def value_of_term(self, term: Expr, figure: Figure) -> Expr:
        """An operand for a line's `via`, which one term of that line's formula must give."""
        operand = self.term(EMPTY, figure)
        self._term_checks[operand.name] = self.check_arithmetic(term, figure)
        return operand

    def ties(self, formula: Expr, result: Figure) -> None:
        """Say where a figure comes from, for the record, where the page shows no arithmetic that must give it."""
        operands = {name: self._operand(name)[1] for name in formula.symbols}
        self.arithmetic.append(Check(formula, operands, result))

    def paragraph(self, key: str, **facts: Inline | Text | int) -> Paragraph:
        return Paragraph(self.say(key, **facts))

    def introduced(self, text: Text, equations: Sequence[Equation]) -> list[Block]:
        """A sentence and the lines that it leads to; nothing if there are none."""
        if not equations:
            return []
        return [Paragraph(text, leads_in=True), Equations(tuple(equations))]

    def _only_repeats(self, formula: Expr, result: Figure) -> bool:
        """Whether the formula in numbers would be the result again, as in −r = −1.0780057 = −1.078."""
        inner = unsigned(formula)
        return inner.op == "symbol" and self.figure(inner).unit == result.unit

    def _operand(self, name: str) -> tuple[Leaf, Figure]:
        if name not in self._terms:
            self._terms[name] = Leaf(self.symbol(name)), self.estimate(name)
        return self._terms[name]

    def _evaluator(self, formula: Expr) -> Evaluator:
        return Evaluator({name: self._operand(name)[1].value for name in formula.symbols})

    def _taken_branches(self, formula: Expr) -> Expr:
        if formula.op == "piecewise":
            return self._taken_branches(self._evaluator(formula).branch(formula))
        if not any(arg.args for arg in formula.args):
            return formula
        args = tuple(map(self._taken_branches, formula.args))
        if args == formula.args:
            return formula
        return Expr(formula.op, *args)

    def _in_numbers(self, check: Check, *, inline: bool = False) -> Math:
        def spell() -> Math:
            if not check.holds:  # no number of digits makes a cancellation exact
                return EMPTY
            leaves = {
                name: Leaf(self.quantity(figure, check.own_digits.get(name, 0)), is_number=True)
                for name, figure in check.operands.items()
            }
            return Typesetter(leaves.__getitem__, self.language, inline=inline)(check.formula)

        return self._when_settled(spell)

    def _when_settled(self, spell: Callable[[], Math]) -> Math:
        if self.digits.settled:
            return spell()
        return Unsettled(spell=spell)

    def _leaf_in_print(self, leaf: Leaf) -> Leaf:
        if leaf.is_number:
            return printed(leaf)
        return leaf

    def _letters_set_apart(self) -> dict[Math, Math]:
        return {
            signs.letter(text): signs.letter(text, self.language.word(f"subscripts.{role}"))
            for text, role in signs.ROLES.items()
            if signs.letter(text) in self._taken
        }
