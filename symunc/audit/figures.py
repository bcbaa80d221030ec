"""Comparing a record's figures with those that its model gives now, each to the tolerance of its kind."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from msgspec import UNSET, Struct

from symunc.audit import corrections, points
from symunc.audit.checks import LONGEST_KEY, MOST_FAULTS, Case, CheckResult, quoted
from symunc.audit.spelling import is_same_statement, is_same_unit
from symunc.classes import dataclass
from symunc.evaluation import Evaluation
from symunc.points.table import Tabulated
from symunc.record.schema2.results import QuantityResult

# Relative tolerances. An exact figure is worked in decimals, or summed in doubles. The others pass through a quantile,
# an integral or an iteration, whose last digits differ between versions of SciPy.
EXACT, NUMERICAL = 1e-11, 1e-8
_DOUBLE = 2e-15  # of a quantity's value: what rounding to doubles leaves in a difference of two such values
_EXACT_KEYS = ("value", "u", "dof", "partials", "sensitivities", "rejected")
_POSITIONS = ("value", "interval", "mean", "median", "symmetric", "shortest", "extremes", "difference", "acceptance")
_SECTIONS = ("correlations", "characteristics", "instrument_checks", "claims", "fits")
_CHECKED_AS_FORMULAS = ("formula", "exponents", "parts")
_REACH = 100  # standard uncertainties; a coverage factor is hardly ever larger
_TAIL_GAIN = 100  # a small probability changes this many times faster than its quantile
_SMALLEST_PROBABILITY = 1e-14  # a tail is the difference of two doubles near 1


@dataclass(frozen=True)
class _Tolerance:
    relative: float = NUMERICAL
    absolute: float = 0.0
    spread: float = 0.0  # the uncertainty of the quantity that the figure belongs to

    def within(self, key: str) -> "_Tolerance":
        if key in _POSITIONS and self.spread:
            # Held to a share of the uncertainty, since a position's own size may be far larger, or zero.
            return _Tolerance(_DOUBLE, max(self.absolute, _REACH * self.relative * self.spread))
        if key == "probability":
            return _Tolerance(NUMERICAL * _TAIL_GAIN, _SMALLEST_PROBABILITY)
        if key == "correlations":
            return _Tolerance(NUMERICAL, NUMERICAL)
        return self


def check(case: Case) -> CheckResult:
    found = CheckResult("figures", "Every figure, rounded result and decision follows from the recorded model.")
    written, derived, comparison = case.opened.as_written, case.results, _Comparison(case.evaluation)
    found.notes += corrections.changed_rules(case)
    differences = list(comparison.differences(written.quantities, derived.quantities, "quantities", _Tolerance()))
    for key in _SECTIONS:
        if hasattr(written, key):  # a key that the record's schema lacks is not compared
            tolerance = _Tolerance().within(key)
            differences += comparison.differences(getattr(written, key), getattr(derived, key), key, tolerance)
    differences += islice(points.differences(case.opened.record, derived, comparison.of_points), MOST_FAULTS)
    for path, stated, fresh in differences:
        if note := corrections.redefined(case, path, stated):
            found.notes.append(note)
        else:
            found.faults.append(_described(path, stated, fresh))
    return found


class _Comparison:
    def __init__(self, evaluation: Evaluation) -> None:
        self._own_units = evaluation.model.units
        self._by_first_order = evaluation.style.methods[0] == "gum"
        self._has_exact_inputs = has_exact_inputs(evaluation)

    def differences(
        self, stated: Any, fresh: Any, path: str, tolerance: _Tolerance
    ) -> Iterator[tuple[str, object, object]]:
        """The stated side is in its own schema's types, so it decides which keys are compared."""
        if isinstance(stated, Struct) and isinstance(fresh, Struct):
            for key in stated.__struct_fields__:
                if key not in _CHECKED_AS_FORMULAS:
                    if isinstance(fresh, QuantityResult):
                        inner = self._of_quantity(fresh, key)
                    else:
                        inner = tolerance
                    yield from self.differences(
                        getattr(stated, key), getattr(fresh, key), f"{path}.{key}", inner.within(key)
                    )
        elif isinstance(stated, dict) and isinstance(fresh, dict):
            for key in {**fresh, **stated}:
                yield from self.differences(
                    stated.get(key, UNSET), fresh.get(key, UNSET), f"{path}.{key[:LONGEST_KEY]}", tolerance
                )
        elif isinstance(stated, list | tuple) and isinstance(fresh, list | tuple) and len(stated) == len(fresh):
            for index, (item, fresh_item) in enumerate(zip(stated, fresh, strict=True)):
                yield from self.differences(item, fresh_item, f"{path}.{index}", tolerance)
        elif not self._is_same(stated, fresh, path, tolerance):
            yield path, stated, fresh

    def of_points(self, stated: Any, fresh: Any, path: str) -> Iterator[tuple[str, object, object]]:
        return self.differences(stated, fresh, path, _Tolerance().within(path))

    def _of_quantity(self, quantity: QuantityResult, key: str) -> _Tolerance:
        """The tolerance for one key of a quantity, by how its figures were computed."""
        is_sampled = quantity.monte_carlo is not UNSET
        by_first_order = quantity.role != "output" or (self._by_first_order and quantity.k is not None)
        is_exact = key in _EXACT_KEYS and self._has_exact_inputs and (by_first_order or key != "u")
        if is_exact:
            relative = EXACT
        else:
            relative = NUMERICAL
        if key in ("partials", "sensitivities", "dof", "k"):
            return _Tolerance(relative)
        in_doubles = 0.0
        if is_sampled and not is_exact:
            in_doubles = _DOUBLE * abs(quantity.value or 0.0)
        return _Tolerance(relative, in_doubles, quantity.u or 0.0)

    def _is_same(self, stated: object, fresh: object, path: str, tolerance: _Tolerance) -> bool:
        if isinstance(stated, float) and isinstance(fresh, float):
            return math.isclose(stated, fresh, rel_tol=tolerance.relative, abs_tol=tolerance.absolute)
        if type(stated) is type(fresh) and stated == fresh:
            return True
        if not (isinstance(stated, str) and isinstance(fresh, str)):
            return False
        if path.endswith(".unit"):
            return is_same_unit(stated, fresh, self._own_units)
        return path.endswith(".text") and is_same_statement(stated, fresh, self._own_units)


def has_exact_inputs(evaluation: Evaluation) -> bool:
    """Whether no estimate or standard uncertainty passes through a quantile or through a search in doubles."""
    if isinstance(evaluation, Tabulated) and (evaluation.table.is_long or evaluation.table.totals):
        return False  # arrays of doubles
    uncertainties = evaluation.first.uncertainties
    for name in uncertainties.components:
        if any("p" in part.parameters for part in uncertainties.drawn_components(name)):
            return False  # its coverage factor is a quantile, which SciPy computes in doubles
    return True


def _described(path: str, stated: object, fresh: object) -> str:
    if stated is UNSET:
        return f"{path}: it is missing"
    if fresh is UNSET:
        return f"{path}: nothing in the model gives it"
    if isinstance(stated, list | tuple) and isinstance(fresh, list | tuple):
        return f"{path}: the record has {len(stated)} entries, but the model gives {len(fresh)}"
    return f"{path}: the record has {quoted(stated)}, but the model gives {quoted(fresh)}"
