"""What each unit's name means. SI units and a laboratory's own spellings are here, and pint knows the rest."""

import logging
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from symunc.algebra.numeric import PI_VALUE, UNITY, precise
from symunc.errors import ModelError, nearest
from symunc.units.unit import TEMPERATURE, Dimension, NamedUnit, Trait, Unit, single

_BASE = ("mass", "length", "time", "current", "temperature", "substance", "luminosity")
_PREFIXES = dict(zip("afpnµmcdhkMGTPE", (-18, -15, -12, -9, -6, -3, -2, -1, 2, 3, 6, 9, 12, 15, 18), strict=True))
_PREFIXES["da"] = 1

# Loading pint takes longer than all the rest of a build, so the units that nearly every model uses skip it.
# Each has its size and its powers of the base dimensions; a test checks them against pint.
PREFIXABLE: dict[str, tuple[str, tuple[int, ...]]] = {
    "g": ("1e-3", (1,)),
    "m": ("1", (0, 1)),
    "s": ("1", (0, 0, 1)),
    "A": ("1", (0, 0, 0, 1)),
    "K": ("1", (0, 0, 0, 0, 1)),
    "mol": ("1", (0, 0, 0, 0, 0, 1)),
    "Hz": ("1", (0, 0, -1)),
    "N": ("1", (1, 1, -2)),
    "Pa": ("1", (1, -1, -2)),
    "bar": ("1e5", (1, -1, -2)),
    "J": ("1", (1, 2, -2)),
    "W": ("1", (1, 2, -3)),
    "C": ("1", (0, 0, 1, 1)),
    "V": ("1", (1, 2, -3, -1)),
    "Ω": ("1", (1, 2, -3, -2)),
    "S": ("1", (-1, -2, 3, 2)),
    "F": ("1", (-1, -2, 4, 2)),
    "H": ("1", (1, 2, -2, -2)),
    "T": ("1", (1, 0, -2, -1)),
    "L": ("1e-3", (0, 3)),
    "l": ("1e-3", (0, 3)),
    "rad": ("1", ()),
}
_PREFIXED_TRAITS: dict[str, Trait] = {"Hz": "hertz", "rad": "angle"}


def _dimension(*powers: int) -> Dimension:
    return tuple(sorted((name, Fraction(power)) for name, power in zip(_BASE, powers, strict=False) if power))


def _laboratory_units() -> dict[str, NamedUnit]:
    time, rate = _dimension(0, 0, 1), _dimension(0, 0, -1)
    fahrenheit = Decimal(5) / 9
    spellings = {
        "°C degC celsius Celsius degree_Celsius degreeC oC": NamedUnit("°C", UNITY, TEMPERATURE, "scale"),
        "°F degF fahrenheit Fahrenheit degree_Fahrenheit degreeF": NamedUnit("°F", fahrenheit, TEMPERATURE, "scale"),
        "Δ°C delta_degC ΔdegC delta_celsius delta_degree_Celsius": NamedUnit("Δ°C", UNITY, TEMPERATURE, "interval"),
        "Δ°F delta_degF ΔdegF delta_fahrenheit": NamedUnit("Δ°F", fahrenheit, TEMPERATURE, "interval"),
        "°K degK": NamedUnit("K", UNITY, TEMPERATURE),
        "° deg degree degrees": NamedUnit("°", PI_VALUE / 180, (), "angle"),
        "′ ' arcmin": NamedUnit("′", PI_VALUE / 10_800, (), "angle"),
        "″ arcsec": NamedUnit("″", PI_VALUE / 648_000, (), "angle"),
        "% percent": NamedUnit("%", Decimal("1e-2")),
        "%RH %rh": NamedUnit("%RH", Decimal("1e-2")),
        "‰ permille": NamedUnit("‰", Decimal("1e-3")),
        "ppm": NamedUnit("ppm", Decimal("1e-6")),
        "ppb": NamedUnit("ppb", Decimal("1e-9")),
        "min": NamedUnit("min", Decimal(60), time),
        "h": NamedUnit("h", Decimal(3600), time),
        "rpm RPM revolutions_per_minute": NamedUnit("rpm", UNITY / 60, rate, "turn"),
        "rps revolutions_per_second": NamedUnit("rps", UNITY, rate, "turn"),
        "rev r revolution revolutions turn turns cycle cycles": NamedUnit("rev", UNITY, (), "turn"),
        "cpm": NamedUnit("cpm", UNITY / 60, rate),
        "lpm": NamedUnit("lpm", Decimal("1e-3") / 60, _dimension(0, 3, -1)),
        "obr": NamedUnit("obr", UNITY, (), "turn"),
        "hertz": NamedUnit("Hz", UNITY, rate, "hertz"),
        "mil mils": NamedUnit("mil", Decimal("25.4e-6"), _dimension(0, 1)),
        "G Gs gauss": NamedUnit("G", Decimal("1e-4"), _dimension(1, 0, -2, -1)),
        "mG": NamedUnit("mG", Decimal("1e-7"), _dimension(1, 0, -2, -1)),
        "kG": NamedUnit("kG", Decimal("1e-1"), _dimension(1, 0, -2, -1)),
        "Oe oersted": NamedUnit("Oe", 250 / PI_VALUE, _dimension(0, -1, 0, 1)),
        "decibel": NamedUnit("dB", UNITY, (), "level"),
        "dBuV": NamedUnit("dBµV", UNITY, (), "level"),
    }
    for level in ("dB", "dBm", "dBW", "dBV", "dBmV", "dBµV", "dBu", "dBc", "dBi", "dBA", "dBFS", "Np", "pH"):
        spellings[level] = NamedUnit(level, UNITY, (), "level")
    return {name: unit for names, unit in spellings.items() for name in names.split()}


with precise():
    _LABORATORY = _laboratory_units()

# Products written with no sign between, such as kNm and mPas, which pint takes for other units or for plurals.
_RUN_TOGETHER = re.compile(r"(.*(?:N|Ω|ohm))([cm]?m)|(.?(?:V|A|N|W|J|Pa))(s)")
_AMBIGUOUS = {
    "ppt": "Write ‰ for parts per thousand, or give parts per trillion in ppb.",
    "cfm": "Write ft^3/min.",
    "gpm": "Write gal/min for US gallons.",
    "barg": "Write bar, and add the atmospheric pressure in the equation if you need the absolute one.",
    "PS": "Write metric_horsepower.",
    "mR": "Write milliroentgen.",
    "ton": "Write t for the tonne, or short_ton or long_ton.",
}


def built_in(name: str) -> Unit | None:
    if name in _LABORATORY:
        return single(_LABORATORY[name])
    if named := _prefixed(name):
        return single(named)
    if match := _RUN_TOGETHER.fullmatch(name):
        first, second = (_prefixed(part) for part in match.groups() if part)
        if first and second:
            return single(first) * single(second)
    return None


def look_up(name: str) -> Unit:
    if name in _AMBIGUOUS:
        raise ModelError(f"The unit {name} could be misread.", _AMBIGUOUS[name])
    return built_in(name) or _from_pint(name)


def _prefixed(name: str) -> NamedUnit | None:
    name = re.sub("[oO]hms?$", "Ω", name)
    if name in PREFIXABLE:
        prefix, base = "", name
    else:
        cut = 2 if name.startswith("da") else 1
        prefix, base = name[:cut].replace("u", "µ"), name[cut:]
        if prefix not in _PREFIXES or base not in PREFIXABLE:
            return None
    size, powers = PREFIXABLE[base]
    factor = Decimal(size).scaleb(_PREFIXES.get(prefix, 0))
    return NamedUnit(prefix + base, factor, _dimension(*powers), _PREFIXED_TRAITS.get(base, ""))


@cache
def _registry() -> Any:
    import pint

    logging.getLogger("pint").setLevel(logging.ERROR)
    try:
        return pint.UnitRegistry(non_int_type=Decimal, cache_folder=":auto:")
    except Exception:  # the cache may be unwritable, or half written by another process
        return pint.UnitRegistry(non_int_type=Decimal)


def _from_pint(name: str) -> Unit:
    import pint

    registry = _registry()
    try:
        printed = registry.get_symbol(name)
        quantity = registry.Quantity(UNITY, registry.get_name(name))
    except pint.PintError:
        raise ModelError(f'"{name}" is not a known unit.', _remedy(name)) from None
    if "number_meter" in str(quantity.units):  # a yarn count, which is pint's reading of Nm
        raise ModelError(f'"{name}" is not a known unit.', "Write a product with *, as in N*m*s.")
    if not quantity._is_multiplicative:
        raise ModelError(f"The unit {name} has a scale that symunc cannot convert.", "Use K, °C, °F or dB.")
    base = quantity.to_base_units()
    dimension = tuple(sorted((key.strip("[]"), Fraction(power)) for key, power in base.dimensionality.items()))
    trait: Trait = "angle" if dict(base.unit_items()).get("radian") == 1 else ""
    return single(NamedUnit(printed.replace("μ", "µ"), +Decimal(base.magnitude), dimension, trait))


def _remedy(name: str) -> str:
    own = f'For a unit of your own, call model.unit("{name}") first.'
    for cut in range(len(name) - 1, 0, -1):
        if len(name) <= 5 and name[0] != "K" and _prefixed(name[:cut]) and _prefixed(name[cut:]):
            return f"For a product, write ({name[:cut]}*{name[cut:]}). {own}"
    common = [prefix + base for base in PREFIXABLE for prefix in ("M", "k", "")] + list(_LABORATORY)
    words = [word for word in _registry() if word.isalpha() and len(word) > 2]
    return nearest(name, words + common, cutoff=0.75) + own
