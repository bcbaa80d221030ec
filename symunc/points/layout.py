"""Which quantities differ from point to point, and the ordinary model of any one point."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

import numpy as np

from symunc import limits
from symunc.algebra.numeric import NIL
from symunc.derive.order import equations_of, in_order, names_of
from symunc.errors import ModelError, located
from symunc.model.arguments import as_number
from symunc.model.declarations.base import Amount, PerPoint
from symunc.model.declarations.curves import Fit, Scatter
from symunc.model.declarations.decisions import Requirement
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.points import Tabulation, Total
from symunc.model.declarations.whole import Declarations
from symunc.model.offsets import as_typed, split_offset

_Amount = TypeVar("_Amount", Amount, Amount | None)


def columns_of(model: Declarations) -> Iterator[PerPoint]:
    """Everything that was given with Each."""
    amounts: list[Amount | None] = []
    for item in model.inputs:
        if item.each:
            yield item.each
        amounts += [amount for stated in item.specifications for amount in stated.parameters.values()]
    for fit in model.fits:
        yield from (scatter.each for scatter in fit.scatters if scatter.each)
    for requirement in model.requirements:
        amounts += [requirement.lower, requirement.upper, requirement.within]
    for reference in model.references:
        amounts += [reference.value, reference.u]
    amounts += [target.amount for target in model.targets]
    yield from (amount.each for amount in amounts if amount and amount.each)


def has_points(model: Declarations) -> bool:
    return bool(model.totals or model.tabulation or next(columns_of(model), None))


class PointLayout:
    """The structure of a model over points. Points are counted from 0 here, and from 1 wherever users see them."""

    def __init__(self, model: Declarations) -> None:
        self.model = model
        self.tabulation = model.tabulation or Tabulation(place=model.settings.place)
        self.size = self._count()
        self.totals = {total.name: total for total in model.totals}
        self.inputs = {item.name: item for item in model.inputs}
        self.scatters = {scatter.name: scatter for fit in model.fits for scatter in fit.scatters}
        self.uses = _arguments(model)
        self.over_points = self._find_over_points()
        self.excesses = {mean.excess for mean in model.consensus if mean.excess in self.over_points}
        self.rounds = self._rounds_of_totals()
        self._refuse_what_has_no_meaning()

    @property
    def worked(self) -> int:
        return (self.tabulation.worked or self.size) - 1

    @cached_property
    def along(self) -> str:
        """The quantity that orders the table: the one named, or else the first input with a value at each point."""
        with_values = (item.name for item in self.model.inputs if item.each)
        read_back = (use.name for fit in self.model.fits for use in fit.read_backs if use.name in self.over_points)
        return self.tabulation.along or next(with_values, None) or next(read_back, None) or self.names[0]

    @cached_property
    def names(self) -> list[str]:
        """The quantities over points, in the order of the declarations."""
        return [quantity.name for quantity in self.model.quantities if quantity.name in self.over_points]

    @cached_property
    def outputs(self) -> list[str]:
        return [output.name for output in self.model.outputs if output.name in self.over_points]

    @cached_property
    def readings(self) -> dict[str, PerPoint]:
        """By input, for those that have readings at each point."""
        given = {name: item.each for name, item in self.inputs.items()}
        given |= {name: scatter.each for name, scatter in self.scatters.items()}
        return {name: each for name, each in given.items() if each and each.counts is not None}

    @cached_property
    def checks(self) -> list[int]:
        """The places of the instrument checks that are made at each point."""
        pairs = ((check.name, check.reference) for check in self.model.instrument_checks)
        return [index for index, pair in enumerate(pairs) if not self.over_points.isdisjoint(pair)]

    @property
    def single_checks(self) -> list[int]:
        return [index for index in range(len(self.model.instrument_checks)) if index not in self.checks]

    def is_shared(self, name: str, index: int) -> bool:
        """Whether the component of an input at this place among its components is one error for all points."""
        item = self.inputs[name]
        if name not in self.over_points:
            return True
        if name in self.excesses:
            return False
        stated = index - self.components_before(item)
        said = item.specifications[stated].shared if stated >= 0 else None
        if said is not None:
            return said
        return name not in self.scatters and not _has_each(item)

    def components_before(self, item: Input) -> int:
        """How many of an input's components come from its value, and stand before the stated ones."""
        if item.series or item.batches or item.between or item.name in self.scatters:
            return 1
        return 0

    def behind(self, names: Collection[str]) -> set[str]:
        """These quantities and all that their equations use. A total counts as given."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.uses.get(name, ())
        return found

    def at(self, point: int, totals: Mapping[str, Input]) -> Declarations:
        """The ordinary model of one point. A total that is not among `totals` yet is left out."""
        model = self.model
        inputs = []
        for item in model.inputs:
            if item.name not in self.totals:
                inputs.append(self._input_at(item, point) if item.name in self.over_points else item)
            elif item.name in totals:
                inputs.append(totals[item.name])
        requirements = (
            replace(each, lower=_at(each.lower, point), upper=_at(each.upper, point), within=_at(each.within, point))
            for each in model.requirements
        )
        return replace(
            model,
            inputs=tuple(inputs),
            fits=tuple(self._fit_at(fit, point) for fit in model.fits),
            requirements=tuple(requirements),
            references=tuple(replace(r, value=_at(r.value, point), u=_at(r.u, point)) for r in model.references),
            targets=tuple(replace(target, amount=_at(target.amount, point)) for target in model.targets),
            totals=(),
            tabulation=None,
        )

    def part(self, model: Declarations, names: Collection[str]) -> Declarations:
        """One point's model with only the equations behind these quantities, and nothing to decide."""
        needed = self.behind(names)
        return Declarations(
            settings=model.settings,
            units=model.units,
            constants=model.constants,
            inputs=model.inputs,
            definitions=tuple(item for item in model.definitions if item.name in needed),
            systems=tuple(system for system in model.systems if system.names[0] in needed),
            outputs=tuple(output for output in model.outputs if output.name in needed),
            correlations=model.correlations,
            simultaneous=model.simultaneous,
            fits=model.fits,
            characteristics=model.characteristics,
            sources=model.sources,
            uses=model.uses,
            consensus=tuple(mean for mean in model.consensus if mean.name in needed),
        )

    def with_unit_tolerance(self, requirement: Requirement) -> Declarations:
        """A model that asks only for a tolerance of ±1, in the unit of this one."""
        assert requirement.within is not None
        one = Amount(Decimal(1), requirement.within.unit, requirement.within.relative)
        return replace(self.model, requirements=(replace(requirement, within=one),))

    def readings_at(self, each: PerPoint, point: int) -> list[Decimal]:
        start, end = each.starts[point : point + 2]
        if each.typed:
            return list(each.typed[start:end])
        return [as_typed(value, "A reading") for value in each.values[start:end].tolist()]

    def _input_at(self, item: Input, point: int) -> Input:
        specifications = tuple(
            replace(stated, parameters={key: _at(amount, point) for key, amount in stated.parameters.items()})
            for stated in item.specifications
        )
        at_point = replace(item, each=None, specifications=specifications)
        if item.each is None:
            return at_point
        if item.series is None:
            return replace(at_point, value=number_at(item.each, point))
        start, end = item.each.starts[point : point + 2]
        offset, values = NIL, item.each.values[start:end]
        if item.each.typed:
            offset, values = split_offset(item.each.typed[start:end], values)
        # A reading that is rejected by judgement belongs to the points that have it.
        reject = tuple(value for value in item.series.reject if float(value) in item.each.values[start:end])
        return replace(at_point, series=replace(item.series, values=values, offset=offset, reject=reject))

    def _fit_at(self, fit: Fit, point: int) -> Fit:
        def scatter_at(scatter: Scatter) -> Scatter:
            if scatter.each is None:
                return scatter
            readings = self.readings_at(scatter.each, point)
            return replace(scatter, each=None, count=len(readings), readings=tuple(readings))

        return replace(fit, scatters=tuple(map(scatter_at, fit.scatters)))

    def _count(self) -> int:
        sizes = {column.size for column in columns_of(self.model)}
        with located(self.model.totals[0].place if self.model.totals else self.tabulation.place):
            if len(sizes) != 1:
                raise ModelError("The model has no points.", "Give an input a value for each: Each([1, 2, 5]).")
        (size,) = sizes
        with located(self.tabulation.place):
            if (self.tabulation.worked or 1) > size:
                raise ModelError(f"There is no point {self.tabulation.worked}.", f"Give worked= from 1 to {size}.")
        return size

    def _find_over_points(self) -> frozenset[str]:
        found = {name for name, scatter in self.scatters.items() if scatter.each}
        for item in self.model.inputs:
            if _has_each(item) or any(stated.shared is False for stated in item.specifications):
                found.add(item.name)
        new_readings = {name for name, scatter in self.scatters.items() if not scatter.readings}
        count = 0
        while count < len(found):  # a scatter that an equation brings in may bear on an earlier equation
            count = len(found)
            for name, arguments in self.uses.items():
                if not found.isdisjoint(arguments):
                    found.add(name)
                    found.update(new_readings.intersection(arguments))
        found.update(mean.excess for mean in self.model.consensus if mean.excess and mean.name in found)
        with located(self.model.settings.place):
            limits.enforce(len(found) * self.size, limits.POINT_VALUES, "values over all points", "Split the table.")
        return frozenset(found)

    def _rounds_of_totals(self) -> list[list[Total]]:
        """The totals in rounds, each of which needs only those of earlier rounds."""
        rounds, waiting = [], dict(self.totals)
        needs = {name: self.behind([total.of]) for name, total in waiting.items()}
        while waiting:
            ready = [total for name, total in waiting.items() if needs[name].isdisjoint(waiting)]
            if not ready:
                total = next(iter(waiting.values()))
                raise ModelError(f"{total.name} is defined in terms of itself.", "Check its equation.", total.place)
            rounds.append(ready)
            for total in ready:
                del waiting[total.name]
        return rounds

    def _refuse_what_has_no_meaning(self) -> None:
        model = self.model
        for total in model.totals:
            self._require_over_points(total.of, "so there is nothing to add up", total.place)
            if total.scatter and self.size < 2:
                raise ModelError("One point has no scatter.", "Give more points, or leave scatter out.", total.place)
        if self.tabulation.along:
            self._require_over_points(self.tabulation.along, "so it cannot order them", self.tabulation.place)
        limited = [(each.name, each.place, (each.lower, each.upper, each.within)) for each in model.requirements]
        limited += [(each.name, each.place, (each.value, each.u, None)) for each in model.references]
        limited += [(each.name, each.place, (each.amount, None, None)) for each in model.targets]
        for name, place, amounts in limited:
            if any(amount and amount.each for amount in amounts):
                self._require_over_points(name, "so one amount holds for it", place)
        for correlation in model.correlations:
            if total_name := next((n for n in (correlation.first, correlation.second) if n in self.totals), None):
                raise ModelError(
                    f"The correlations of {total_name} follow from its points.",
                    "Correlate the inputs behind it.",
                    correlation.place,
                )
        single = [(claim.name, "A claim", claim.place) for claim in model.claims]
        single += [(name, "A control point", curve.place) for curve in model.characteristics for name in curve.points]
        for name, what, place in single:
            if name in self.over_points:
                raise ModelError(
                    f"{what} is about one value, and {name} has one at each point.",
                    "To judge every point, give model.require or model.reference its limits with Each.",
                    place,
                )
        self._require_rejected_readings()

    def _require_over_points(self, name: str, consequence: str, place: str) -> None:
        if name not in self.over_points:
            raise ModelError(
                f"{name} is the same at every point, {consequence}.", "Name a quantity that depends on an Each.", place
            )

    def _require_rejected_readings(self) -> None:
        for item in self.model.inputs:
            if item.each is None or item.series is None:
                continue
            for value in item.series.reject:
                if not np.any(item.each.values == float(value)):
                    raise ModelError(
                        f"{value} is rejected, but it is not among the readings of {item.name} at any point.",
                        "List readings by their value in the input's unit.",
                        item.place,
                    )


def number_at(each: PerPoint, point: int) -> Decimal:
    """As if it had been typed by itself."""
    if each.typed:
        return each.typed[point]
    value = float(each.values[point])
    return as_number(int(value) if value.is_integer() and abs(value) < 2**53 else value, "The number")


def _at(amount: _Amount, point: int) -> _Amount:
    if amount is None or amount.each is None:
        return amount
    return Amount(number_at(amount.each, point), amount.unit, amount.relative)


def _has_each(item: Input) -> bool:
    amounts = (amount for stated in item.specifications for amount in stated.parameters.values())
    return item.each is not None or any(amount.each for amount in amounts)


def _arguments(model: Declarations) -> dict[str, tuple[str, ...]]:
    """The names that each computed quantity uses, in the order of evaluation."""
    uses: dict[str, tuple[str, ...]] = {}
    for declared in in_order(model):
        arguments = tuple(name for expr in equations_of(declared) for name in expr.symbols)
        uses |= dict.fromkeys(names_of(declared), arguments)
    return uses
