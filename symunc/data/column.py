"""A data file's column, and its items, which remember where they came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from symunc.classes import dataclass
from symunc.data.grid import FileGrid, FileRow
from symunc.data.headers import Header
from symunc.errors import ModelError

_SHOWN_READINGS = 3  # enough to recognise a column by


@dataclass(frozen=True)
class DataFile:
    """A data file, as the provenance names it."""

    file: str
    sha256: str


@dataclass(frozen=True)
class Ambiguity:
    """Something in a data file that could mean two things, and the argument that would say which."""

    kind: str  # which of the findings about a column it raises, such as "kept" or "left-out"
    text: str
    remedy: str
    row: int = 0  # as an editor counts, or 0 if it concerns the whole column


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The place of a whole column in its file, with all that may tell its unit."""

    where: str  # the file, and the sheet if it has any
    grid: FileGrid
    header: Header
    above: Sequence[FileRow]  # the rows above the header, and settings at the side of the table
    below: Sequence[FileRow]  # the rows between the header and the readings
    units: FileRow | None  # the one among them that holds units
    stated: str | None  # the unit that the model gives
    beside: Header | None  # the column that gives each row's unit
    is_adjacent: bool  # it follows this column, with no other numbers between them


@dataclass(frozen=True, eq=False)
class Cells:
    """The numbers of a column, with the place they came from."""

    values: NDArray[np.float64]
    rows: NDArray[np.int64]
    units: NDArray[np.object_] | None  # the text after each number, or beside it
    source: DataFile
    surroundings: Surroundings
    left_out: tuple[int, ...]
    doubts: tuple[Ambiguity, ...]
    typed: Callable[[int, float], Decimal]  # every digit of the reading with this row and value

    @property
    def header(self) -> str:
        return self.surroundings.header.name


class Reading(float):
    """An item of a column. It keeps the column's unit, but what is computed from it is a plain number."""

    _column: "DataColumn | None" = None
    _position = 0


class DataColumn(Sequence[float]):
    """The numbers under one header, without the empty cells. Slices, selections and items keep their unit."""

    def __init__(self, whole: Cells, taken: range | NDArray[np.intp]) -> None:
        self._whole = whole
        self._taken = taken

    def __len__(self) -> int:
        return len(self._taken)

    @overload
    def __getitem__(self, index: int) -> float: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> "DataColumn": ...
    def __getitem__(self, index: Any) -> "float | DataColumn":
        if isinstance(index, slice):
            return DataColumn(self._whole, self._taken[index])
        if isinstance(index, list | np.ndarray) and np.ndim(index):
            return DataColumn(self._whole, np.asarray(self._taken)[index])
        return self._reading(self._taken[index])

    def __iter__(self) -> Iterator[float]:
        return map(self._reading, self._taken)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(cells_of(self).values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        place = self._whole.surroundings
        values = [f"{value:.10g}" for value in self[:_SHOWN_READINGS]]
        if len(self) > _SHOWN_READINGS:
            values.append("…")
        return f"<Column {place.header.text} of {place.where}, length {len(self)}: {', '.join(values)}>"

    def _reading(self, position: int) -> Reading:
        reading = Reading(self._whole.values[position])
        reading._column, reading._position = self, position
        return reading

    def _refuse_arithmetic(self, other: object = None) -> Any:
        if isinstance(other, np.ndarray | np.generic):
            return NotImplemented
        remedy = (
            "Declare each column with model.input, join those read together with model.simultaneous(a, b), and "
            "compute in an equation. To select readings, write [x for x in column if x < 4]."
        )
        raise ModelError(f'Python cannot compute with the whole column "{self._whole.header}".', remedy)

    __add__ = __sub__ = __mul__ = __truediv__ = __pow__ = __neg__ = __abs__ = _refuse_arithmetic
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_arithmetic


def cells_of(column: DataColumn) -> Cells:
    """A column's numbers and their origin. Those of a whole column are read-only."""
    whole, taken = column._whole, column._taken
    if isinstance(taken, range) and taken == range(len(whole.values)):
        return whole
    positions = np.asarray(taken, np.intp)
    units = whole.units
    if units is not None:
        units = units[positions]
    return replace(whole, values=whole.values[positions], rows=whole.rows[positions], units=units)
