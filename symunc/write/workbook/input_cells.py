"""The cells that describe one input. The first sheet that needs them holds them, and later sheets link to it."""

from collections.abc import Iterable, Sequence
from dataclasses import field
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.units.unit import ONE_UNIT, Unit
from symunc.write.workbook.cells import Cell, CellRange, Remark, span

_SPARE_ROWS = 2  # below a series, for more readings


@dataclass(frozen=True)
class Detail:
    """A row of the inputs' working: a stated parameter, or a statistic of readings."""

    quantity: str
    component: EvaluatedComponent | None
    key: str  # its name is workbook.details.KEY, or else the key itself, as the declaring call spells it
    cell: Cell
    unit: Unit = ONE_UNIT


@dataclass(frozen=True)
class ReadingColumn:
    """A column of readings."""

    title: str
    unit: Unit
    cells: Sequence[Cell]

    @classmethod
    def of(cls, title: str, unit: Unit, readings: Iterable[Decimal], *, can_grow: bool = True) -> "ReadingColumn":
        cells = [Cell(reading) for reading in readings]
        if can_grow:
            cells += [Cell(NIL, is_blank=True) for _ in range(_SPARE_ROWS)]
        return cls(title, unit, cells)

    @property
    def span(self) -> CellRange:
        return span(self.cells)


@dataclass(frozen=True)
class ComponentCells:
    component: EvaluatedComponent
    u: Cell
    dof: Cell
    limit: Cell | None = None  # the half-width
    largest_error: Cell | None = None  # where that is not the half-width, and the method needs it


@dataclass()
class InputCells:
    estimate: Cell
    components: list[ComponentCells] = field(default_factory=list)
    details: list[Detail] = field(default_factory=list)
    series: list[ReadingColumn] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)  # besides those of its constant cells
