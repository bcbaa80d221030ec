"""Repeated readings of an angle that straddle the end of the scale, as 359.9° and 0.1° do."""

from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import PI_VALUE
from symunc.model.declarations.base import Numbers
from symunc.model.offsets import spread_of
from symunc.units.convert import without_noise
from symunc.units.parse import parse_unit

_WIDE_AS_GIVEN, _NARROW_UNWRAPPED = 3 / 4, 1 / 4  # of a turn: 270° and 90°
_MOST_TURNS = 1e6  # far beyond, doubles no longer tell where in its turn an angle lies


def full_turn(unit_text: str | None, own_units: tuple[str, ...]) -> Decimal | None:
    """A whole turn in this unit, if it is a unit of angle."""
    unit = parse_unit(unit_text or "", own_units)
    if not unit.sole("angle"):
        return None
    turn = 2 * PI_VALUE / unit.factor
    whole = turn.to_integral_value()
    if abs(turn - whole) < turn / 10**12:  # 360 or 400, but for the last digits of π in the unit's factor
        return whole
    return without_noise(turn)


def turns_to_add(angles: Numbers, turn: Decimal | None) -> Numbers | None:
    """The whole turns that bring each reading beside the others, or None if they are to stay as they are.

    Their mean then lies on the scale that they were read from, such as 0° to 360° or −180° to 180°.
    """
    if turn is None or not len(angles):
        return None
    given = angles / float(turn)
    if not _WIDE_AS_GIVEN < spread_of(given) < _MOST_TURNS:
        return None
    added = np.round(given[0] - given)
    if spread_of(given + added) >= _NARROW_UNWRAPPED:
        return None
    middle_of_scale = round(given.max() + given.min()) / 2
    # Rounded, so that a mean of exactly 0° is not taken for one just below it.
    turns_off_scale = np.floor(round(float(np.mean(given + added)) - middle_of_scale + 0.5, 13))
    return np.asarray(added - turns_off_scale)
