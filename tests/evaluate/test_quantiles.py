"""Student's quantiles, which whole degrees of freedom get from a finite sum."""

from decimal import Decimal

import pytest
from scipy import stats

from symunc.estimate.quantiles import two_sided_quantile


@pytest.mark.parametrize("p", ["0.001", "0.5", "0.6827", "0.95", "0.9545", "0.9973", "0.9998", "0.999999"])
def test_they_are_those_of_scipy(p):
    tail = float((1 - Decimal(p)) / 2)
    for dof in [*range(1, 60), 99, 100, 333, 999, 1000, 1001, 2.5]:
        found = two_sided_quantile(Decimal(p), Decimal(dof))
        assert float(found) == pytest.approx(stats.t.isf(tail, dof), rel=1e-10), dof
