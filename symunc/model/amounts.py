"""What an amount means once its quantity is known."""

from decimal import Decimal

from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.model.declarations.base import Amount
from symunc.units.convert import convert
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_QUOTED_DIGITS = 6  # of a number in a message
_ROUNDING = Decimal("1e-30")  # relative; a conversion that changes a size by more has written in a 2π


@dataclass(frozen=True)
class Stated:
    """A number as it was typed, with its unit."""

    number: Decimal
    unit: Unit

    @property
    def value(self) -> Decimal:
        """In coherent SI units."""
        return self.number * self.unit.factor


def quoted(number: Decimal, unit: Unit) -> Stated:
    """A computed number as a message quotes it, to six digits at most."""
    rounded = Decimal(f"{number:.{_QUOTED_DIGITS - 1}e}").normalize()
    if 0 <= rounded.adjusted() < _QUOTED_DIGITS:
        rounded = Decimal(f"{rounded:f}")
    return Stated(rounded, unit)


@dataclass(frozen=True)
class Size:
    """An amount in SI units. If it is `relative`, what was stated is a share of the estimate."""

    value: Decimal
    stated: Stated
    relative: bool = False


def size_of(amount: Amount, unit: Unit, estimate: Decimal, own_units: tuple[str, ...]) -> Size:
    """An uncertainty or a limit of a quantity in `unit`, whose `estimate` is in SI units."""
    own = _unit_of(amount, unit, own_units)
    stated = Stated(amount.number, own)
    is_share = bool(amount.unit) and str(own) in ("%", "‰", "ppm", "ppb")
    if is_share and not amount.relative and not unit.dimension and not unit.count("angle"):
        word = "ppm" if str(own) == "ppm" else "percent"
        share = (stated.value / parse_unit(word).factor).normalize()
        points = (stated.value / unit.factor).normalize()
        raise ModelError(
            f'"{amount.number} {amount.unit}" could be a share of the estimate, or an amount in itself.',
            f"Write {word}({share:f}) for a share of the estimate, or {points:f} for an amount in the quantity's unit.",
        )
    if is_share:
        return Size(stated.value * abs(estimate), stated, relative=True)
    number = convert(amount.number, own, unit)
    if abs(number * unit.factor - stated.value) > abs(stated.value) * _ROUNDING:
        stated = Stated(number, unit)
    return Size(number * unit.factor, stated)


def value_of(amount: Amount, unit: Unit, own_units: tuple[str, ...], *, difference: bool = False) -> Decimal:
    """A value of a quantity, such as a limit, as a number in `unit`. A `difference` takes no offset."""
    if amount.relative and unit.dimension:
        raise ModelError("A value is needed here, not a share of the estimate.", 'Write it like 10 or "10 bar".')
    own = _unit_of(amount, unit, own_units)
    return convert(amount.number, own, unit, temperature=not difference)


def _unit_of(amount: Amount, default: Unit, own_units: tuple[str, ...]) -> Unit:
    if amount.unit:
        return parse_unit(amount.unit, own_units)
    return default
