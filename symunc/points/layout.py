"""Which quantities differ from point to point, which errors the points share, and in what order totals are found."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from functools import cached_property

from symunc import limits
from symunc.derive.order import equations_of, in_order, names_of
from symunc.errors import ModelError, located
from symunc.model.declarations.base import Amount, Named, PerPoint
from symunc.model.declarations.curves import Scatter
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.points import Tabulation, Total
from symunc.model.declarations.whole import Declarations, Output
from symunc.model.offsets import as_typed


def columns_of(model: Declarations) -> Iterator[PerPoint]:
    """Everything that was given with Each."""
    amounts: list[Amount | None] = []
    for item in model.inputs:
        if item.each:
            yield item.each
        for stated in item.specifications:
            amounts += stated.parameters.values()
    for fit in model.fits:
        for scatter in fit.scatters:
            if scatter.each:
                yield scatter.each
    for requirement in model.requirements:
        amounts += [requirement.lower, requirement.upper, requirement.within]
    for reference in model.references:
        amounts += [reference.value, reference.u]
    for target in model.targets:
        amounts.append(target.amount)
    for amount in amounts:
        if amount and amount.each:
            yield amount.each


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
        self.scatters: dict[str, Scatter] = {}  # of new readings about a fitted curve
        for fit in model.fits:
            for scatter in fit.scatters:
                self.scatters[scatter.name] = scatter
        self._arguments = _arguments(model)
        self.over_points = self._find_over_points()  # the quantities that have a value of their own at each point
        self.excesses: set[str] = set()  # the inputs that hold the excess variance of a consensus over points
        for mean in model.consensus:
            if mean.excess and mean.excess in self.over_points:
                self.excesses.add(mean.excess)
        self.rounds = self._rounds_of_totals()

    @property
    def worked(self) -> int:
        """The point that the report derives in full."""
        return (self.tabulation.worked or self.size) - 1

    @cached_property
    def along(self) -> str:
        """The quantity that orders the table: the one named, or else the first input with a value at each point."""
        if self.tabulation.along:
            return self.tabulation.along
        for item in self.model.inputs:
            if item.each:
                return item.name
        for fit in self.model.fits:
            for read_back in fit.read_backs:
                if read_back.name in self.over_points:
                    return read_back.name
        return self.names[0]

    @cached_property
    def names(self) -> list[str]:
        """The quantities over points, in the order of the declarations."""
        return self._names_over_points(self.model.quantities)

    @cached_property
    def outputs(self) -> list[str]:
        return self._names_over_points(self.model.outputs)

    @cached_property
    def summed(self) -> list[str]:
        """For each total or average, the quantity that it adds up."""
        return [total.of for total in self.model.totals]

    @cached_property
    def readings(self) -> dict[str, PerPoint]:
        """By input, for those that have readings at each point."""
        found = {}
        for name in self.inputs:
            each = self.column_of(name)
            if each and each.counts is not None:
                found[name] = each
        return found

    @cached_property
    def checks(self) -> list[int]:
        """The places of the instrument checks that are made at each point."""
        places = []
        for index, check in enumerate(self.model.instrument_checks):
            if check.name in self.over_points or check.reference in self.over_points:
                places.append(index)
        return places

    @property
    def single_checks(self) -> list[int]:
        """The places of the instrument checks that are the same at every point."""
        return [index for index in range(len(self.model.instrument_checks)) if index not in self.checks]

    def column_of(self, name: str) -> PerPoint | None:
        """An input's values or readings at each point, if it has any."""
        if name in self.scatters:
            return self.scatters[name].each
        return self.inputs[name].each

    def is_shared(self, name: str, index: int) -> bool:
        """Whether the component of an input at this place among its components is one error for all points."""
        item = self.inputs[name]
        if name not in self.over_points:
            return True
        if name in self.excesses:
            return False
        among_stated = index - self.components_before(item)
        if among_stated >= 0:
            declared = item.specifications[among_stated].shared
            if declared is not None:
                return declared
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
            name = waiting.pop()
            if name not in found:
                found.add(name)
                waiting += self._arguments.get(name, ())
        return found

    def readings_at(self, each: PerPoint, point: int) -> list[Decimal]:
        start, end = each.starts[point : point + 2]
        if each.typed:
            return list(each.typed[start:end])
        return [as_typed(value, "A reading") for value in each.values[start:end].tolist()]

    def _names_over_points(self, quantities: Iterable[Named | Output]) -> list[str]:
        names = []
        for quantity in quantities:
            if quantity.name in self.over_points:
                names.append(quantity.name)
        return names

    def _count(self) -> int:
        sizes = {column.size for column in columns_of(self.model)}
        if len(sizes) != 1:
            place = self.tabulation.place
            if self.model.totals:
                place = self.model.totals[0].place
            with located(place):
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
        # The scatter of a reading that is yet to be taken is new at every point whose equation uses it.
        future_readings = {name for name, scatter in self.scatters.items() if not scatter.readings}
        count = 0
        while count < len(found):  # a scatter that an equation brings in may bear on an earlier equation
            count = len(found)
            for name, arguments in self._arguments.items():
                if not found.isdisjoint(arguments):
                    found.add(name)
                    found.update(future_readings.intersection(arguments))
        for mean in self.model.consensus:
            if mean.excess and mean.name in found:
                found.add(mean.excess)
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


def _has_each(item: Input) -> bool:
    """In its value, or in an amount of one of its components."""
    if item.each is not None:
        return True
    for stated in item.specifications:
        if any(amount.each for amount in stated.parameters.values()):
            return True
    return False


def _arguments(model: Declarations) -> dict[str, tuple[str, ...]]:
    """The names that each computed quantity uses, in the order of evaluation."""
    found: dict[str, tuple[str, ...]] = {}
    for declared in in_order(model):
        arguments: list[str] = []
        for expr in equations_of(declared):
            arguments += expr.symbols
        found |= dict.fromkeys(names_of(declared), tuple(arguments))
    return found
