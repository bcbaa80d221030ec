"""Checks on the numbers and words that users pass, each with the message for getting it wrong."""

import math
import numbers
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from itertools import islice

from symunc import limits
from symunc.data.column import Reading
from symunc.errors import ModelError, quoted_start
from symunc.model.column_units import item_unit
from symunc.model.declarations.base import Amount

_NUMBER = re.compile(
    r"[-+]?(?:(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9])|[0-9]+)(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
QUANTITY = re.compile(r'quantity\((-?[0-9.]+(?:e[-+][0-9]{1,3})?), "(.*)"\)')  # the name of quantity()'s symbol
_LARGEST_EXPONENT = 307  # of ten; a record holds doubles
_MOST_DIGITS = 50  # which leaves ten of the working digits for rounding
_LONGEST_NAME = 60  # characters; a longer one would not fit a table's column
_LONGEST_SHOWN = 40  # characters of a value that a message quotes
_DOUBLE_BITS, _MOST_BITS = 53, 170  # of a mantissa; the second holds 50 digits
_ROUNDING_ULPS = 2  # what an operation or two in doubles leaves
_ROUND_DIGITS = 8  # a float within that of so short a number is taken for it
_LARGEST_ROUND_WHOLE = 10**5  # from here on, a whole number may be a nominal value


def is_number(value: object) -> bool:
    if getattr(value, "is_number", False) is True and getattr(value, "is_extended_real", False):  # sympy's
        return True
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def as_number(value: object, what: str) -> Decimal:
    """A finite number, with the digits that were typed."""
    refuse_foreign(value, what)
    if isinstance(value, str):
        result, unit = _split(value, what)
        if unit:
            raise ModelError(f"{what} must be a number, not {value!r}.", "Give the unit as its own argument.")
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "dtype") and not isinstance(value, bool):
        return as_number(str(value), what)  # a float32 keeps its own shortest spelling this way
    elif not is_number(value):
        raise ModelError(f"{what} must be a number, not {described(value)}.", "Write it like 1.5 or 2e-3.")
    elif isinstance(value, Decimal | int):
        result = Decimal(value)
    elif getattr(value, "is_Integer", False) or has_more_digits_than_a_double(value):
        result = Decimal(str(value))
    else:
        result = _typed(float(value))  # type: ignore[arg-type]
    if not result.is_finite():
        raise ModelError(f"{what} is {value}, which is not a finite number.", "Check where that value comes from.")
    if abs(result.adjusted()) > _LARGEST_EXPONENT or len(result.as_tuple().digits) > _MOST_DIGITS:
        raise ModelError(f"{what} is too large, too small or too long.", "Give it in a more fitting unit.")
    if not result:
        return abs(result)  # −0 would print with its sign
    return result


def has_more_digits_than_a_double(value: object) -> bool:
    """As sympy's Float("429228004229873.13") has."""
    return getattr(value, "is_Float", False) is True and _DOUBLE_BITS < getattr(value, "_prec", 0) <= _MOST_BITS


def refuse_foreign(value: object, what: str) -> None:
    """Numbers of other libraries, which hold more than a value."""
    if type(value) in (float, int, str):
        return
    if type(value).__name__ == "Each":
        raise ModelError(
            f"{what} cannot differ from point to point.",
            "Each stands for an input's value or readings, a component's amount, a limit or a reference value.",
        )
    library = type(value).__module__.partition(".")[0]
    if library in ("pint", "astropy", "unyt", "quantities"):
        raise ModelError(
            f"{what} is a quantity of {library}, which symunc does not take.",
            'Give the number and its unit apart, as in model.input("x", 1.5, "mm", u=0.1) or quantity(1.5, "mm").',
        )
    if library in ("uncertainties", "GTC", "metrolopy"):
        raise ModelError(
            f"{what} is an uncertain number of {library}, which symunc does not take.",
            'Give the value and its uncertainty apart, as in model.input("x", 1.5, u=0.1).',
        )
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        raise ModelError(
            f"{what} is the complex number {value}, and symunc computes with real ones.",
            "Declare the real and the imaginary part as quantities of their own.",
        )


def as_amount(value: object, what: str) -> Amount:
    """A number, a string with its unit, or the result of percent() or ppm()."""
    if isinstance(value, Amount):
        return value
    if getattr(value, "is_Symbol", False) and (stated := QUANTITY.fullmatch(str(value))):
        return Amount(Decimal(stated[1]), stated[2])
    if isinstance(value, str):
        number, unit = _split(value, what)
        return Amount(as_number(number, what), unit)
    if isinstance(value, Reading):
        return Amount(as_number(value, what), item_unit(value))
    return Amount(as_number(value, what))


def as_size(value: object, what: str) -> Amount:
    """An amount that cannot be negative."""
    amount = as_amount(value, what)
    if amount.number < 0:
        raise ModelError(f"{what} is negative ({amount.number}).", "Give its size, without a sign.")
    return amount


def as_positive(value: object, what: str) -> Decimal:
    number = as_number(value, what)
    if number <= 0:
        raise ModelError(f"{what} is {number}, but must be above zero.", "Give a positive number.")
    return number


def as_dof(value: object, what: str = "dof") -> Decimal | None:
    """Degrees of freedom, or None for infinitely many."""
    if value is None or (is_number(value) and float(value) == math.inf):  # type: ignore[arg-type]
        return None
    return as_positive(value, what)


def as_probability(value: object, what: str = "p") -> Decimal:
    if isinstance(value, Amount) and value.unit == "%":
        number = value.number / 100
    else:
        number = as_number(value, what)
    if not 0 < float(number) < 1:
        raise ModelError(f"{what} is {number}, but a probability lies between 0 and 1.", "For 95 %, write p=0.95.")
    return number


def as_integer(value: object, what: str, low: int, high: int) -> int:
    if value is not None:
        number = as_number(value, what)
        if number == number.to_integral_value() and low <= number <= high:
            return int(number)
    raise ModelError(f"{what} cannot be {value}.", f"Give a whole number from {low} to {high}.")


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise ModelError(f"{what} must be text, not {described(value)}.", "Put it in quotes.")
    limits.enforce(len(value), limits.TEXT_CHARACTERS, f"characters in {what}", "Shorten or split it.")
    if control := re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", value):
        raise ModelError(
            f"{what} holds the control character {control[0]!r}.", r'For a backslash, use a raw string: r"\alpha".'
        )
    return unicodedata.normalize("NFC", str.__str__(value))  # the plain text of an Enum, or of NumPy's string


def optional_text(value: object, what: str) -> str | None:
    if value is None:
        return None
    return as_text(value, what).strip() or None


def as_name(value: object) -> str:
    name = value.name if getattr(value, "is_Symbol", False) else value  # type: ignore[attr-defined]
    if not isinstance(name, str):
        raise ModelError(
            f"A quantity's name must be text or a symbol, not {described(value)}.",
            'Start the call with the name, as in model.output("y", a + b).',
        )
    if not name.isidentifier() or len(name) > _LONGEST_NAME:
        raise ModelError(
            f"{quoted_start(name)!r} cannot be a quantity's name.",
            f"Use up to {_LONGEST_NAME} letters, digits and underscores. "
            "Words go in label=, and a special symbol in tex=.",
        )
    return name


def as_list(value: object, what: str) -> list[object]:
    if isinstance(value, str | bytes | dict | set | frozenset) or not hasattr(value, "__iter__"):
        raise ModelError(f"{what} must be a list, not {described(value)}.", "Put the items in square brackets.")
    if not isinstance(value, Collection):  # a generator may never end
        value = list(islice(value, limits.READINGS + 1))
    limits.enforce(len(value), limits.READINGS, "items in a list", "Give fewer.")
    return list(value)


def described(value: object) -> str:
    """A wrong argument, as a message shows it."""
    if isinstance(value, type):
        return f"the class {value.__name__}, without its arguments"
    if isinstance(value, Amount):
        return f"{value.number} {value.unit}"
    shown = repr(value)
    if len(shown) <= _LONGEST_SHOWN and "object at" not in shown:
        return shown
    return f"a {type(value).__name__}"


def _typed(value: float) -> Decimal:
    """Every digit of the shortest spelling, unless they are the last bits of Python's arithmetic: 3 * 0.1 is 0.3.

    Beside a large whole number, such as a nominal frequency, even the last bit is taken to be typed.
    """
    if math.isfinite(value):
        rounded = float(f"{value:.{_ROUND_DIGITS}g}")
        is_nominal = rounded.is_integer() and abs(rounded) >= _LARGEST_ROUND_WHOLE
        if abs(rounded - value) <= _ROUNDING_ULPS * math.ulp(value) and not is_nominal:
            value = rounded
    return Decimal(repr(value))


def _split(text: str, what: str) -> tuple[Decimal, str]:
    cleaned = " ".join(text.replace("−", "-").split())
    match = _NUMBER.match(cleaned)
    if not match or re.match(r"[.,]|\s*[0-9]+(?![0-9]*\s*/)", cleaned[match.end() :]):
        raise ModelError(f"{what} is {text!r}, which is not a finite number.", 'Write it like 1.5, "1.50" or "20 um".')
    if re.match(r"\s*(±|\+/?-|\(\d)", cleaned[match.end() :]):
        raise ModelError(f"{what} is {text!r}, which holds an uncertainty too.", "Give that as an argument of its own.")
    if _THOUSANDS_OR_DECIMAL.fullmatch(match[0]):
        raise ModelError(
            f"In {text!r} the comma could mark thousands or decimals.", "Write it with a decimal point, or with none."
        )
    return Decimal(match[0].replace(" ", "").replace(",", ".")), cleaned[match.end() :].strip()
