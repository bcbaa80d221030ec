"""Rounding a result for its statement (GUM 7.2.6). Nothing rounded is computed with."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal

from symunc.algebra.numeric import NIL, UNITY, decimal
from symunc.classes import dataclass

ROUNDINGS = {"nearest": ROUND_HALF_EVEN, "up": ROUND_UP}
MOST_DIGITS = 24  # of a stated value; a finer uncertainty is rounded up to its last place
_WIDE = Context(prec=2000, Emin=-999_999, Emax=999_999)  # room for any value at any place
_SETTLING = Context(prec=50, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX)  # drops the noise


@dataclass(frozen=True)
class Rounded:
    """Both end at the same decimal place, unless the value is exact."""

    value: Decimal
    uncertainty: Decimal


def round_result(value: Decimal, uncertainty: Decimal, digits: int, rounding: str, decimals: int | None) -> Rounded:
    if not uncertainty:
        exact = decimal(float(value)).normalize() + 0
        if decimals is not None:
            exact = to_place(value, max(-decimals, place_of(exact)))
        return Rounded(exact, NIL)
    uncertainty = without_last_bits(uncertainty)
    rounded = to_digits(uncertainty, digits, ROUNDINGS[rounding])
    if value and place_of(rounded) < (finest := value.adjusted() + 1 - MOST_DIGITS):
        rounded = to_place(uncertainty, finest, ROUND_UP)
    if decimals is not None and place_of(rounded) < -decimals:
        rounded = to_place(uncertainty, -decimals, ROUNDINGS[rounding]) or UNITY.scaleb(-decimals)
    return Rounded(to_place(value, place_of(rounded)), rounded)


def without_last_bits(uncertainty: Decimal) -> Decimal:
    """Quantiles and typed constants are doubles, whose last bit must not round 0.14 up to 0.15."""
    return Decimal(f"{uncertainty:.13e}")


def to_digits(value: Decimal, digits: int, mode: str = ROUND_HALF_EVEN) -> Decimal:
    """Rounded to significant digits: 0.0996 to two is 0.10."""
    if not value:
        return NIL
    rounded = to_place(value, value.adjusted() - digits + 1, mode)
    if rounded.adjusted() != value.adjusted():  # it was carried into a further digit
        return to_place(rounded, rounded.adjusted() - digits + 1)
    return rounded


def to_place(value: Decimal, place: int, mode: str = ROUND_HALF_EVEN) -> Decimal:
    """Rounded at 10**place, with no negative zero."""
    settled = _SETTLING.plus(value) or NIL  # a half that came through a division is still a half
    rounded = settled.quantize(UNITY.scaleb(place, _SETTLING), mode, _WIDE)
    if not rounded:
        return rounded.copy_abs()
    return rounded


def place_of(value: Decimal) -> int:
    return int(value.as_tuple().exponent)
