"""Whether each figure that a record says its pages print follows from the model. This needs no report."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, DecimalException
from functools import cached_property
from random import Random

from symunc.algebra.numeric import Evaluator, decimal
from symunc.algebra.tree import Expr
from symunc.audit.checks import LONGEST_LINE, MOST_FAULTS, Case, CheckResult, quoted
from symunc.audit.figures import NUMERICAL, has_exact_inputs
from symunc.audit.pages import Placement
from symunc.record.collect.results import FINDING, named_figures
from symunc.record.expressions import from_lists, is_settled
from symunc.record.figures_in_print import MARKED, is_rounding, number_of, numbers_in
from symunc.record.refusal import require
from symunc.record.schema2.printed import Printed, Tie

_SAME_LINE = Decimal("1e-6")  # the report holds its lines to this, since some figures are computed in doubles
_EXACT_NAMES = ("value ", "partial ", "sensitivity ", "readings ", "model.")


def check(case: Case, printed: Printed, placement: Placement, *, is_reprinted: bool) -> CheckResult:
    """A figure with no tie is still checked if the whole report `is_reprinted`."""
    found = CheckResult("printed-figures", "Each printed figure is a rounding of a result, or of a line's arithmetic.")
    ties = _Ties(case, printed.ties)
    untied = 0
    for index, line in enumerate(printed.lines):
        figures = MARKED.findall(line.text)
        require(len(figures) == len(line.ties), f"printed.lines.{index}", "does not have one tie for each figure")
        for figure, position in zip(figures, line.ties, strict=True):
            if position is None or ties.is_of_a_dropped_finding(position):
                untied += 1
            elif len(found.faults) < MOST_FAULTS and (fault := ties.fault(figure, position)):
                found.faults.append(f"{placement.of(index)}: {fault}, in {quoted(line.text, LONGEST_LINE)}")
    if untied and not is_reprinted:
        found.skipped.append(f"{untied} of the printed figures are tied to nothing that this symunc computes")
    return found


class _Ties:
    def __init__(self, case: Case, ties: Sequence[Tie]) -> None:
        self._ties = ties
        self._figures = named_figures(case.evaluation, case.results, case.opened.record.model)
        self._exact_names: tuple[str, ...] = ("model.",)
        if has_exact_inputs(case.evaluation):
            self._exact_names = _EXACT_NAMES
        self._formulas: dict[int, Expr] = {}
        for position, tie in enumerate(ties):
            if tie.formula is not None:
                self._formulas[position] = from_lists(tie.formula, f"printed.ties.{position}")
        self._values = self._evaluated(self._figures)

    def is_of_a_dropped_finding(self, position: int) -> bool:
        require(0 <= position < len(self._ties), "printed.lines", "names a tie that does not exist")
        name = self._ties[position].of or ""
        return name.startswith(f"{FINDING} ") and name not in self._figures

    def fault(self, figure: str, position: int) -> str | None:
        tie, shown, key = self._ties[position], number_of(figure), str(position)
        if shown is None:
            return f"{quoted(figure)} is no number"
        if tie.number_in is not None:
            formula = self._formulas.get(tie.number_in)
            holds = formula is not None and str(tie.number_in) in self._values and abs(shown) in numbers_in(formula)
            if holds:
                return None
            return f"{figure} is no number of a formula that holds"
        if key not in self._values or not Decimal(tie.unit):
            return f"nothing in the model gives {figure}"
        number = self._values[key] / Decimal(tie.unit)
        if is_rounding(shown, number, tie.place):
            return None
        slack = abs(self._nudged_values.get(key, self._values[key]) - self._values[key]) / abs(Decimal(tie.unit))
        if is_rounding(shown, number, tie.place, slack):
            return None
        return f"{figure} is printed, but the model gives {number:.{len(shown.as_tuple().digits) + 2}g}"

    @cached_property
    def _nudged_values(self) -> Mapping[str, Decimal]:
        """How far another version of SciPy could move each figure: every inexact one is moved by its tolerance."""
        random, nudged = Random(0), dict(self._figures)
        for name, value in self._figures.items():
            if not name.startswith(self._exact_names):
                nudged[name] = value * (1 + decimal(NUMERICAL * random.uniform(1, 3)))
        return self._evaluated(nudged)

    def _evaluated(self, figures: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """The value of each tie that has one, by its position."""
        values: dict[str, Decimal] = {}
        for position, tie in enumerate(self._ties):
            formula = self._formulas.get(position)
            if formula is None:
                value = figures.get(tie.of or "")
            else:
                value = _value(formula, values)
            if value is None:
                continue
            try:
                value *= Decimal(tie.times)
                if tie.equals is None or _is_same_line(value, values.get(str(tie.equals))):
                    values[str(position)] = value
            except DecimalException:  # an overflow, which no honest tie has
                continue
        return values


def _value(formula: Expr, values: Mapping[str, Decimal]) -> Decimal | None:
    if not is_settled(formula, values):
        return None
    return Evaluator(values).or_none(formula)


def _is_same_line(value: Decimal, result: Decimal | None) -> bool:
    return result is not None and abs(value - result) <= _SAME_LINE * abs(result)
