"""The declarations of a model while its file is still running."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import sympy
from numpy.typing import NDArray

from symunc import limits
from symunc.algebra.tree import Expr
from symunc.data.table import DataColumn, DataFile
from symunc.errors import ModelError, nearest
from symunc.model import caller
from symunc.model.arguments import as_name, as_text, described, optional_text
from symunc.model.declarations.base import Named
from symunc.model.declarations.curves import Lookup
from symunc.model.declarations.equations import Definition
from symunc.model.declarations.inputs import Constant, Input
from symunc.model.declarations.points import Tabulation
from symunc.model.declarations.whole import Declarations, Output, Sampling, Settings
from symunc.model.equations import from_sympy
from symunc.model.optional import if_given
from symunc.model.typed_form import with_typed_form
from symunc.notation.tex_subset import parse_tex
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

LONGEST_STEM = 50  # of a name that symunc builds on, which leaves room within the 60 letters of a name


class Draft:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.own_units: tuple[str, ...] = ()
        self.quantities: dict[str, Named] = {}
        self.outputs: dict[str, Output] = {}
        self.sampling: Sampling | None = None
        self.listed: defaultdict[str, list[Any]] = defaultdict(list)  # by field of Declarations
        self.lookups: defaultdict[str, list[Lookup]] = defaultdict(list)  # by characteristic
        self.columns: dict[str, DataColumn] = {}  # by input
        self.rows: dict[str, NDArray[Any]] = {}  # of a masked array's or a pandas column's readings, by input
        self.points: tuple[int, str, str] | None = None  # how many, with what first had so many, and its place
        self.point_columns: list[DataColumn] = []
        self.tabulation: Tabulation | None = None
        self.data_files: list[DataFile] = []
        self._order: dict[str, int] = {}

    @contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """A call that fails declares nothing, so that a notebook's user can mend it and run it again.

        Calls only add to the draft's collections, so their lengths are enough to go back to.
        """
        attributes = dict(vars(self))
        collections = [value for value in attributes.values() if isinstance(value, dict | list)]
        lists = [*self.listed.values(), *self.lookups.values()]
        lengths = [(collection, len(collection)) for collection in (*collections, *lists)]
        try:
            yield
        except BaseException:
            vars(self).update(attributes)
            for collection, length in lengths:
                if isinstance(collection, list):
                    del collection[length:]
                while isinstance(collection, dict) and len(collection) > length:
                    collection.popitem()
            raise

    def naming(self, name: object, unit: object, label: object, tex: object) -> dict[str, Any]:
        """The checked fields that every quantity has."""
        checked = as_name(name)
        if earlier := self.quantities.get(checked):
            raise ModelError(
                f"The name {checked} is declared twice; the first time is at {earlier.place}.",
                f"Choose another name. To report the earlier {checked} itself, write model.output({checked}).",
            )
        if tex is not None:
            if not isinstance(tex, str):
                parse_tex(as_text(tex, "tex"))
            else:
                parse_tex(tex)
        return {
            "name": checked,
            "unit": if_given(self.unit_text, unit),
            "label": optional_text(label, "label"),
            "tex": tex,
            "place": caller.place(),
        }

    def free_name(self, wanted: str) -> str:
        """A name for a quantity that symunc adds, which no declared one has."""
        name = wanted
        while name in self.quantities:
            name += "_"
        return name

    def declare(self, *quantities: Named) -> list[Any]:
        """Add quantities, and return their sympy symbols."""
        names = [quantity.name for quantity in quantities]
        if len(set(names)) < len(names):
            raise ModelError(f"A name is given twice in {', '.join(names)}.", "Give each its own name.")
        limits.enforce(len(self.quantities) + len(names), limits.QUANTITIES, "quantities", "Split the model.")
        for quantity in quantities:
            self.quantities[quantity.name] = quantity
            self._order[quantity.name] = len(self._order)
        return [sympy.Symbol(name, real=True) for name in names]

    def report(self, output: Output) -> None:
        if output.name in self.outputs:
            earlier = self.outputs[output.name].place
            raise ModelError(f"{output.name} is already an output, from {earlier}.", "Remove one of the two calls.")
        self.outputs[output.name] = output

    def known(self, quantity: object) -> Named:
        if not isinstance(quantity, str) and not getattr(quantity, "is_Symbol", False):
            raise ModelError(
                f"A declared quantity is needed here, not {described(quantity)}.",
                'Give it a name first, with model.input or model.constant, or as in model.output("y", a + b).',
            )
        name = as_name(quantity)
        if name not in self.quantities:
            raise ModelError(
                f"{name} is not declared.", f"{nearest(name, self.quantities)}Declare it before this line."
            )
        return self.quantities[name]

    def known_input(self, quantity: object, purpose: str) -> Input:
        found = self.known(quantity)
        if not isinstance(found, Input):
            kind = "computed from other quantities"
            if isinstance(found, Constant):
                kind = "an exact constant"
            raise ModelError(f"{found.name} is {kind}, and only inputs can be {purpose}.", "Name an input instead.")
        return found

    def unit_text(self, unit: object) -> str:
        if not isinstance(unit, str):
            raise ModelError(
                f"The unit must be text, not {described(unit)}.",
                'Put the unit before the uncertainty, as in model.input("x", 1.5, "mm", u=0.1); "" means none.',
            )
        self.unit(unit)
        return unit.strip()

    def unit(self, text: str | None) -> Unit:
        return parse_unit(text or "", self.own_units)

    def equation(self, expression: object) -> Expr:
        return from_sympy(expression, self._order)

    def equation_as_typed(self, expression: object) -> tuple[Expr, Expr]:
        """The equation, and its typed form."""
        return with_typed_form(expression, self._order)

    def freeze(self) -> Declarations:
        quantities = self.quantities.values()
        listed = {field: tuple(items) for field, items in self.listed.items()}
        curves = listed.pop("characteristics", ())
        return Declarations(
            settings=self.settings,
            units=self.own_units,
            constants=tuple(quantity for quantity in quantities if isinstance(quantity, Constant)),
            inputs=tuple(quantity for quantity in quantities if isinstance(quantity, Input)),
            definitions=tuple(quantity for quantity in quantities if isinstance(quantity, Definition)),
            outputs=tuple(self.outputs.values()),
            characteristics=tuple(replace(curve, lookups=tuple(self.lookups[curve.name])) for curve in curves),
            sampling=self.sampling,
            tabulation=self.tabulation,
            **listed,
        )
