"""What `model.fit` returns: the coefficients, and the calls that use their curve."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import sympy

from symunc import limits
from symunc.algebra.numeric import decimal, precise
from symunc.algebra.tree import symbol
from symunc.data.table import DataColumn
from symunc.errors import ModelError, located
from symunc.model import caller
from symunc.model.amounts import value_of
from symunc.model.arguments import as_amount, as_integer, as_list, as_positive, is_number
from symunc.model.columns import in_unit
from symunc.model.declarations.base import Amount
from symunc.model.declarations.curves import Fit, Prediction, ReadBack, Scatter
from symunc.model.declarations.equations import Definition, System
from symunc.model.declarations.inputs import Input
from symunc.model.draft import LONGEST_STEM, Draft
from symunc.model.each import Each
from symunc.model.each_numbers import numbers_of
from symunc.model.equations import celsius, quantity
from symunc.model.fit_checks import require_residual_scatter
from symunc.model.values import EXACT_READINGS, Readings, as_numbers


class FittedCurve(tuple[Any, ...]):
    """The coefficients of a fit, as symbols. `at`, `scatter` and `inverse` use the curve that they describe."""

    _draft: Draft
    _index: int
    _form: Callable[..., Any] | None
    _intermediates: dict[tuple[Any, str], str]  # by what each converts, and into which unit

    def __new__(
        cls, symbols: Sequence[Any], draft: Draft, index: int, form: Callable[..., Any] | None
    ) -> "FittedCurve":
        curve = super().__new__(cls, symbols)
        curve._draft = draft
        curve._index = index
        curve._form = form
        curve._intermediates = {}
        return curve

    def __getnewargs__(self) -> tuple[Any, ...]:
        """So that it can be copied, as a plain tuple can."""
        return tuple(self), self._draft, self._index, self._form

    def at(self, x: Any) -> Any:
        """The curve's value, as an expression for equations.

        Args:
            x: A quantity or an expression, which is converted to the fit's `x_unit`, or an exact number in that unit.

        Example:
            line = model.fit(["R_0", "a"], [0, 20, 40], [100.01, 107.79, 115.55], x_unit="degC", y_unit="ohm")
            model.output("R_30", line.at(30), "ohm")
        """
        with located(caller.place()), precise(), self._draft.undone_on_error():
            draft, unit = self._draft, self._fit.x_unit
            if _is_quantity(x):
                name = self._converted(x, unit, "x")
                prediction, position = Prediction(name=name, place=caller.place()), _symbol(name)
            else:
                number = value_of(as_amount(x, "x"), draft.unit(unit), draft.own_units)
                prediction = Prediction(position=number, place=caller.place())
                # As a quantity() it stays a symbol, so sympy rounds none of its powers and functions.
                position = quantity(number, unit)
                if self._is_empirical:
                    position = _symbol(self._intermediate("x_fit", position, unit))
            value = self._curve(position)
            if self._is_empirical:
                value = _symbol(self._intermediate("y_fit", value, self._fit.y_unit, empirical=True))
            if prediction not in self._fit.predictions:
                self._update(predictions=(*self._fit.predictions, prediction))
        return value

    def scatter(
        self, name: Any, n: int = 1, *, weight: float = 1, label: str | None = None, tex: str | None = None
    ) -> Any:
        """Declare the error of the mean of new readings, as an input of estimate 0, and return its symbol.

        Its u is s/√(n·weight), and it shares the fit's degrees of freedom.

        Args:
            name: A Python identifier for the error.
            n: The number of new readings.
            weight: Their weight, on the scale of the fit's `weights`.
            label, tex: Its description in the report, and LaTeX for its symbol.

        Example:
            line = model.fit(["R_0", "a"], [0, 20, 40], [100.01, 107.79, 115.55], x_unit="degC", y_unit="ohm")
            model.output("R_new", line.at(30) + line.scatter("e"), "ohm")
        """
        with located(caller.place()), precise(), self._draft.undone_on_error():
            require_residual_scatter(self._fit)
            naming = self._draft.naming(name, _difference_unit(self._draft, self._fit.y_unit), label, tex)
            count = as_integer(n, "n", 1, limits.READINGS)
            scatter = Scatter(
                name=naming["name"], count=count, weight=as_positive(weight, "weight"), place=caller.place()
            )
            (error,) = self._draft.declare(Input(**naming))
            self._update(scatters=(*self._fit.scatters, scatter))
        return error

    def inverse(
        self,
        name: Any,
        y: float | str | Iterable[float | str] | Any,
        *,
        weight: float = 1,
        label: str | None = None,
        tex: str | None = None,
    ) -> Any:
        """Declare the x at which the curve has a given value, and return its symbol.

        The root within the range of the points is taken, and several there are refused.

        Args:
            name: A Python identifier for that x.
            y: One reading or a list of them, whose mean becomes the input `y_NAME` with the fit's scatter. With
                `Each`, every point has a scatter of its own. Or a declared quantity, which brings its own uncertainty.
            weight: The readings' weight, on the scale of the fit's `weights`.
            label, tex: Its description in the report, and LaTeX for its symbol.

        Example:
            line = model.fit(["R_0", "a"], [0, 20, 40], [100.01, 107.79, 115.55], x_unit="degC", y_unit="ohm")
            model.output(line.inverse("t", [112.41, 112.43]))
        """
        with located(caller.place()), precise(), self._draft.undone_on_error():
            draft = self._draft
            naming = draft.naming(name, self._fit.x_unit, label, tex)
            if self._fit.powers == (0,):
                raise ModelError("The fit is a constant, so no x can be read back from it.", "Fit a slope too.")
            scatters = self._fit.scatters
            if _is_quantity(y):
                if weight != 1:
                    raise ModelError(
                        "weight is for readings, but y is a quantity with its own uncertainty.", "Leave weight out."
                    )
                response = self._converted(y, self._fit.y_unit, "y")
            else:
                scatters += (self._declare_readings(naming["name"], y, as_positive(weight, "weight")),)
                response = scatters[-1].name
            found = self._declare_root(naming, response)
            read_back = ReadBack(name=naming["name"], response=response, place=caller.place())
            self._update(scatters=scatters, read_backs=(*self._fit.read_backs, read_back))
        return found

    @property
    def _fit(self) -> Fit:
        fit: Fit = self._draft.listed["fits"][self._index]
        return fit

    @property
    def _is_empirical(self) -> bool:
        """Whether a polynomial holds only between numbers: in °C per °C, no unit says where its scale starts."""
        units = [self._draft.unit(unit) for unit in (self._fit.x_unit, self._fit.y_unit)]
        are_thermal = all("temperature" in dict(unit.dimension) for unit in units)
        return self._form is None and are_thermal and any(unit.sole("scale") for unit in units)

    def _update(self, **changes: Any) -> None:
        self._draft.listed["fits"][self._index] = replace(self._fit, **changes)

    def _declare_readings(self, read_back: str, given: object, weight: Decimal) -> Scatter:
        """Declare their mean as an input."""
        require_residual_scatter(self._fit)
        draft = self._draft
        if isinstance(given, Each):
            each = numbers_of(draft, given, self._fit.y_unit, f"The reading for {read_back}")
            if each.counts is None:
                counts = np.ones(each.size)
            else:
                counts = each.counts
            scatter = Scatter(name="", weight=weight, each=replace(each, counts=counts))
        else:
            readings = _readings(draft, given, self._fit.y_unit)
            scatter = Scatter(name="", count=len(readings), weight=weight, readings=readings)
        naming = draft.naming(_numbered_name(draft, f"y_{read_back[:LONGEST_STEM]}"), self._fit.y_unit, None, None)
        draft.declare(Input(**naming))
        return replace(scatter, name=naming["name"], place=caller.place())

    def _curve(self, x: Any) -> Any:
        if self._form is not None:
            return self._form(x, *self)
        return sympy.Add(*(coefficient * x**power for coefficient, power in zip(self, self._fit.powers, strict=True)))

    def _converted(self, given: Any, unit: str, axis: str) -> str:
        """The name of a quantity in the unit of this axis. An intermediate converts one that is in another."""
        draft, target = self._draft, self._draft.unit(unit)
        stem = "fit"
        if given.is_Symbol and given.name in draft.quantities:
            known = draft.known(given)
            stem = known.name[:LONGEST_STEM]
            if known.unit is not None and draft.unit(known.unit) == target:
                return known.name
            if known.unit is not None and draft.unit(known.unit).dimension != target.dimension:
                raise ModelError(
                    f"{known.name} is {draft.unit(known.unit).described()}, but the fit's {axis} is "
                    f"{target.described()}.",
                    f"Correct its unit, or the fit's {axis}_unit.",
                )
        if target.sole("scale"):
            given = celsius(given)  # a place on an axis in °C or °F is a temperature, and no difference
        return self._intermediate(f"{axis}_{stem}", given, unit)

    def _intermediate(self, name: str, expression: Any, unit: str, *, empirical: bool = False) -> str:
        """Declare an equation unless that has been done, and return its name."""
        draft = self._draft
        if self._intermediates.get((expression, unit)) not in draft.quantities:
            naming = draft.naming(_numbered_name(draft, name), unit, None, None)
            draft.declare(Definition(**naming, expr=draft.equation(expression), empirical=empirical))
            self._intermediates[expression, unit] = naming["name"]
        return self._intermediates[expression, unit]

    def _declare_root(self, naming: dict[str, Any], response: str) -> Any:
        draft, fit = self._draft, self._fit
        if fit.powers in ((0, 1), (1,)):
            rise = symbol(response)
            if fit.powers == (0, 1):
                rise -= symbol(fit.names[0])
            definition = Definition(**naming, expr=rise / symbol(fit.names[-1]), empirical=self._is_empirical)
            return draft.declare(definition)[0]
        (root,) = draft.declare(Definition(**naming))
        curve, typed = draft.equation_as_typed(self._curve(root))
        system = System(
            names=(root.name,),
            equations=((curve, symbol(response)),),
            starts=(Amount(Decimal(0)),),  # evaluation puts in the root that it finds within the range of the points
            empirical=self._is_empirical,
            place=caller.place(),
        )
        if self._form is not None and typed != curve:
            system = replace(system, typed=((typed, symbol(response)),))
        draft.listed["systems"].append(system)
        return root


def _symbol(name: str) -> Any:
    return sympy.Symbol(name, real=True)


def _numbered_name(draft: Draft, wanted: str) -> str:
    """A free name. One curve may be used many times, so later names are numbered from 2."""
    name, attempt = wanted, 1
    while name in draft.quantities:
        attempt += 1
        name = f"{wanted}_{attempt}"
    return name


def _is_quantity(value: object) -> bool:
    return isinstance(value, sympy.Expr) and bool(value.free_symbols)


def _difference_unit(draft: Draft, unit: str) -> str:
    """The unit of the difference of two readings."""
    parsed = draft.unit(unit)
    if scale := parsed.sole("scale"):
        return f"Δ{scale}"
    if parsed.sole("level").startswith("dB"):
        return "dB"
    return unit


def _readings(draft: Draft, given: object, unit: str) -> tuple[Decimal, ...]:
    """As numbers in `unit`."""
    target = draft.unit(unit)
    if isinstance(given, Readings):
        raise ModelError(
            "Readings(...) has a scatter of its own, and plain readings take the fit's.",
            "Give a list for the fit's scatter. For their own, declare them with model.input and give that quantity.",
        )
    items: list[object]
    if is_number(given) or isinstance(given, str) or not hasattr(given, "__iter__"):
        items = [given]
    elif isinstance(given, DataColumn) or hasattr(given, "__array__"):
        values, _ = in_unit(draft, as_numbers(given, "y"), given, unit)
        items = [decimal(value) for value in values.tolist()]
    else:
        items = as_list(given, "y")
    if not items:
        raise ModelError("There is no reading to read back.", "Give one reading, or a list of them.")
    limits.enforce(len(items), EXACT_READINGS, "readings of one sample", "Declare them with model.input.")
    return tuple(value_of(as_amount(item, "A reading"), target, draft.own_units) for item in items)
