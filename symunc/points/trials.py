"""At which points Monte Carlo runs."""

from collections.abc import Iterator

from symunc import limits
from symunc.errors import located
from symunc.evaluation import Evaluation
from symunc.findings import Finding
from symunc.points.layout import PointLayout
from symunc.propagate.methods.table import need_trials
from symunc.propagate.outputs import Style

_USUAL_TRIALS = 1_000_000  # of a run that goes on until its results are stable


class TrialBudget:
    """The limit on trials holds for all points together."""

    def __init__(self, layout: PointLayout, style: Style) -> None:
        self._layout = layout
        sampling = layout.model.sampling
        self._is_needed = need_trials(style.methods)  # for a result, not a check
        self.place = (sampling or layout.model.settings).place
        self.trials = (sampling and sampling.trials) or _USUAL_TRIALS
        self.spent = 0
        self._sampled: set[int] = set()
        self._planned: dict[int, None] = {}  # a set, in order
        if sampling or self._is_needed:
            self._planned = dict.fromkeys(self._affordable_points())
        if self._is_needed and layout.outputs:
            self.require(layout.size * self.trials)

    def _affordable_points(self) -> list[int]:
        """The worked point, and as many others as the limit allows, spread evenly over the table."""
        layout = self._layout
        if not layout.outputs:
            return [layout.worked]
        count = min(layout.size, limits.TRIALS // self.trials, limits.SINGLE_POINTS)
        spread = [step * (layout.size - 1) // max(count - 1, 1) for step in range(count)]
        return list(dict.fromkeys([layout.worked, *spread]))[:count]

    def points(self) -> list[int]:
        return list(self._planned)

    def allows(self, point: int, copies: int) -> bool:
        """Raises where the trials cannot be done without."""
        if point in self._planned and (self._is_needed or point == self._layout.worked):
            self.require(copies * self.trials)
        return point in self._planned and self.spent + copies * self.trials <= limits.TRIALS

    def require(self, trials: int) -> None:
        with located(self.place):
            remedy = "Give model.monte_carlo fewer trials, or split the table."
            limits.enforce(self.spent + trials, limits.TRIALS, "trials over all points", remedy)

    def spend(self, point: int, evaluation: Evaluation, copies: int) -> None:
        """`copies` is how many points one trial draws."""
        if evaluation.monte_carlo:
            self.spent += copies * evaluation.monte_carlo.simulation.trials
            self._sampled.add(point)

    def findings(self) -> Iterator[Finding]:
        if self._layout.outputs and 0 < len(self._sampled) < self._layout.size:
            yield Finding("sampling", "points", {"count": len(self._sampled), "size": self._layout.size})
