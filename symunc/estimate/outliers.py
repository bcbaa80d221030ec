"""Dixon's and Grubbs's tests for one outlying reading. Numbers are in the readings' own unit."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import NIL
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate import series
from symunc.estimate.quantiles import two_sided_quantile
from symunc.estimate.series import Sample

# Critical values of Dixon's r₁₀ at 95 %, one-sided, in thousandths, for 3 to 30 readings.
_DIXON = (
    *(941, 765, 642, 560, 507, 468, 437, 412, 392, 376, 361, 349, 338, 329),
    *(320, 313, 306, 300, 295, 290, 285, 281, 277, 273, 269, 266, 263, 260),
)
_FEWEST_TABULATED = 3
_MOST_TABULATED = _FEWEST_TABULATED + len(_DIXON) - 1
GRUBBS_LEVEL = Decimal("0.05")  # two-sided


@dataclass(frozen=True)
class OutlierTest:
    name: str
    count: int
    suspect: int  # its index among the tested readings
    statistic: Decimal
    critical: Decimal
    operands: dict[str, Decimal]

    @property
    def rejects(self) -> bool:
        return self.statistic > self.critical


def dixon(sample: Sample) -> OutlierTest:
    """Dixon's r₁₀: the gap at one end over the range. It assumes normal readings, and two outliers mask each other."""
    values, count = sample.values, len(sample)
    if count > _MOST_TABULATED:
        raise ModelError(
            f"Dixon's test is tabulated up to {_MOST_TABULATED} readings, and there are {count}.",
            'Use outliers="grubbs".',
        )
    ordered = sorted(sample.readings)
    lowest, second = ordered[:2]
    next_highest, highest = ordered[-2:]
    low_gap, high_gap = second - lowest, highest - next_highest
    suspect = int(np.argmax(values))
    if low_gap > high_gap:
        suspect = int(np.argmin(values))
    statistic = NIL
    if highest > lowest:
        statistic = max(low_gap, high_gap) / (highest - lowest)
    return OutlierTest(
        "dixon",
        count,
        suspect,
        statistic,
        critical=Decimal(_DIXON[count - _FEWEST_TABULATED]).scaleb(-3),
        operands={"lowest": lowest, "second": second, "next_highest": next_highest, "highest": highest},
    )


def grubbs(sample: Sample) -> OutlierTest:
    """Grubbs's G: the largest deviation from the mean over s. It assumes normal readings, and one outlier at most."""
    count = len(sample)
    mean, s = sample.mean, series.standard_deviation(sample.values)
    highest, lowest = int(np.argmax(sample.values)), int(np.argmin(sample.values))
    suspect = lowest
    if sample.reading(highest) - mean >= mean - sample.reading(lowest):
        suspect = highest
    statistic = NIL
    if s:
        statistic = abs(sample.reading(suspect) - mean) / s
    # Any of the n readings could be the outlier, so each gets 1/n of the level.
    t = two_sided_quantile(1 - GRUBBS_LEVEL / count, Decimal(count - 2))
    return OutlierTest(
        "grubbs",
        count,
        suspect,
        statistic,
        critical=(count - 1) / Decimal(count).sqrt() * (t * t / (count - 2 + t * t)).sqrt(),
        operands={"mean": mean, "s": s, "t": t, "suspect": sample.reading(suspect)},
    )


TESTS: dict[str, Callable[[Sample], OutlierTest]] = {"dixon": dixon, "grubbs": grubbs}
