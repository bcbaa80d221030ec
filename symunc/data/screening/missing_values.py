"""The numbers that loggers write where they have no reading."""

import re

import numpy as np
from numpy.typing import NDArray

# Nines, as in -9999 and 999.9; Campbell's -6999 and 7999; and the top of the range of single precision.
_CODE = re.compile(r"(?:9{3,}|[67]999)(?:\.9+)?|(?:1|3\.4\d*)e\+38")
_FAR = 10  # times the range of the other readings, since 999.9 may well be a reading among 1000.1 and 1000.2


def find_codes(values: NDArray[np.float64]) -> list[int]:
    """Where a column holds such a code, far from all its other numbers. Empty cells are NaN."""
    positions = []
    for extreme in (np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)):
        if not _CODE.fullmatch(f"{abs(extreme):.15g}"):
            continue
        others = values[(values != extreme) & ~np.isnan(values)]
        if len(others) < 2:
            continue
        spread = np.ptp(others) or abs(others[0])
        if np.abs(others - extreme).min() > _FAR * spread:
            positions += np.flatnonzero(values == extreme).tolist()
    return positions
