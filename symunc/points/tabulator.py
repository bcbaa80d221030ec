"""The evaluation of a model at all its points: its totals, each point, and the findings."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial

import numpy as np

from symunc import evaluation as single_model
from symunc import limits
from symunc.errors import ModelError, located
from symunc.estimate.inputs import Inputs
from symunc.evaluation import Evaluation
from symunc.findings import Finding
from symunc.model.declarations.points import Total
from symunc.points import findings, repeated_errors, selection
from symunc.points.array_pass import first_order_in_arrays
from symunc.points.array_results import ArrayResults
from symunc.points.array_scope import without_array_form
from symunc.points.cmc import Capability, capability
from symunc.points.covariances import PointPropagation
from symunc.points.figures import Figures, OfOnePoint, of_first_order, of_results
from symunc.points.flags import Flags
from symunc.points.layout import PointLayout
from symunc.points.single import PointSteps, SinglePoints
from symunc.points.sources import ErrorSource, sources_of
from symunc.points.table import PointTable, Tabulated, in_order
from symunc.points.total_inputs import TotalInputs
from symunc.points.total_linearity import revise_nonlinearity
from symunc.points.totals import Summed, add_up
from symunc.points.trials import TrialBudget
from symunc.points.whole_table import WholeTable, alone
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.linearity import LinearityCheck
from symunc.propagate.monte_carlo import Adopt, Progress, Revise
from symunc.propagate.outputs import style_of


class Tabulator:
    """A short table is worked point by point. A long one is worked in arrays, and checked at some of its points."""

    def __init__(self, layout: PointLayout, progress: Progress | None, adopt_at: Callable[[int], Adopt] | None) -> None:
        self._layout = layout
        self._progress, self._adopt_at = progress, adopt_at
        self._single = SinglePoints(layout, style_of(layout.model))
        self._budget = TrialBudget(layout, self._single.style)
        self._whole_table = WholeTable(self._single)
        self._evaluations: dict[int, Evaluation] = {}
        self._in_arrays = layout.size > limits.LISTED_POINTS
        if self._in_arrays and (reason := next(without_array_form(layout, self._single.style), None)):
            self._require_few(layout.size, f"{reason} takes")
            self._in_arrays = False

    def evaluate(self) -> Tabulated:
        layout = self._layout
        self._find_totals()
        if sampled := self._budget.points():  # the worked point leads, and so has the first claim on the trials
            for point in sampled:
                self._evaluation(point)
        elif not self._in_arrays:  # in order, so that an error names the first point that has it
            for point in range(layout.size):
                self._evaluation(point)
        worked = self._evaluation(layout.worked)
        summed = self._single.summed
        propagation = _propagation(Figures(layout.size), sources_of(layout, worked.first.uncertainties), summed)
        figures, flags = propagation.figures, None

        def figures_at(point: int) -> OfOnePoint:
            found = self._evaluation(point)
            at_point = of_first_order(found.first, propagation.sources, layout.over_points, figures.offsets)
            return at_point | of_results(found, layout.over_points)

        if self._in_arrays and all(worked.outputs[name].coverage for name in layout.outputs):
            screened = [*layout.outputs, *layout.summed]
            flags = first_order_in_arrays(layout, worked.style, (worked.inputs, worked.first), propagation, screened)
            ArrayResults(layout, worked, propagation, flags).fill()
        figures.fill_missing(of_first_order(worked.first, propagation.sources, worked.declared, figures.offsets))
        figures.fill_missing(of_results(worked, worked.declared))
        self._work_singly(figures, flags, figures_at, layout.names)

        if layout.size <= limits.LISTED_POINTS:
            shown = in_order(layout, figures)
        else:
            shown = selection.notable(layout, figures)
        examined, unexamined = selection.suspects(flags, self._evaluations)
        for point in sorted({*shown, *examined, *self._evaluations}):
            figures.put(point, figures_at(point))

        capabilities = self._capabilities(figures)
        table = PointTable(layout, propagation, self._evaluations, summed, capabilities, tuple(shown))
        by_point = {}
        for point, found in self._evaluations.items():
            by_point[point] = [*self._findings(found), *repeated_errors.findings_at(table, point)]
        raised = revise_nonlinearity(table, by_point)
        raised += [*findings.merged(layout, by_point, unexamined), *findings.of_totals(table), *self._budget.findings()]
        parts = {field.name: getattr(worked, field.name) for field in fields(Evaluation)}
        return replace(Tabulated(**parts, table=table), findings=tuple(raised))

    def _capabilities(self, figures: Figures) -> dict[str, Capability]:
        layout = self._layout
        if not layout.tabulation.cmc:
            return {}
        if not layout.outputs:
            cause = "cmc needs an output that has a value at each point."
            raise ModelError(cause, "Report one with model.output.", layout.tabulation.place)
        x = figures["value", layout.along]
        return {name: capability(x, figures["U", name]) for name in layout.outputs}

    def _find_totals(self) -> None:
        """Small-sample factors differ between the points, so the totals without them take a pass of their own."""
        single = self._single
        for totals in self._layout.rounds:
            self._add_up(totals, single)
        if single.totals and single.style.scales_small_samples:
            unscaled = SinglePoints(self._layout, replace(single.style, scales_small_samples=False))
            for totals in self._layout.rounds:
                self._add_up(totals, unscaled)
            assert unscaled.totals is not None
            single.totals.unscaled = unscaled.totals

    def _add_up(self, totals: Sequence[Total], single: SinglePoints) -> None:
        """One round of totals: first order at every point for what they add up, and then their sums."""
        layout, earlier = self._layout, single.summed
        names = [total.of for total in totals]
        worked: dict[int, tuple[Inputs, FirstOrder]] = {}

        def first_order(point: int) -> tuple[Inputs, FirstOrder]:
            if point not in worked:
                worked[point] = single.first_order(point, names)
            return worked[point]

        if self._in_arrays:
            reference = first_order(layout.worked)
        else:
            reference = first_order(0)
        first = reference[1]
        propagation = _propagation(Figures(layout.size), sources_of(layout, first.uncertainties), earlier)
        figures, flags = propagation.figures, None
        if self._in_arrays:
            flags = first_order_in_arrays(layout, single.style, reference, propagation, ())
        figures.fill_missing(of_first_order(first, propagation.sources, first.derivation.values, figures.offsets))

        def figures_at(point: int) -> OfOnePoint:
            return of_first_order(first_order(point)[1], propagation.sources, layout.over_points, figures.offsets)

        self._work_singly(figures, flags, figures_at, names)
        summed = dict(earlier)
        for_scatter = single.style.small_sample_factor(layout.size)
        for total in totals:
            exact = None
            if len(worked) == layout.size:
                exact = [worked[point][1].derivation.values[total.of] for point in range(layout.size)]
            with located(total.place):
                measure = first.derivation.measures[total.of]
                summed[total.name] = add_up(total, layout, propagation, earlier, measure, exact, for_scatter)
        single.totals = TotalInputs(summed, _propagation(figures, propagation.sources, summed), first.uncertainties)

    def _work_singly(
        self, figures: Figures, flags: Flags | None, figures_at: Callable[[int], OfOnePoint], names: Collection[str]
    ) -> None:
        """The points that the arrays leave in doubt. That is all of them if the arrays fail a spot check."""
        points: Sequence[int] = range(self._layout.size)
        if flags is not None:
            points = doubtful = np.flatnonzero(flags.doubtful).tolist()
            if doubtful:  # most often such a point has no value, and that error comes before any other
                figures_at(doubtful[0])
            checked = selection.spot_checks(self._layout, figures, flags, names)
            if not all(selection.agrees(figures, point, figures_at(point), names) for point in checked):
                points = range(self._layout.size)
            self._require_few(len(points), "doubles do not hold their digits, or they lie on a kink, which takes")
        elif self._in_arrays:
            self._require_few(self._layout.size, "an output with no derivative takes")
        for point in points:
            figures.put(point, figures_at(point))

    def _require_few(self, count: int, reason: str) -> None:
        with located(self._layout.tabulation.place):
            limits.enforce(
                count,
                limits.SINGLE_POINTS,
                "points to be worked one by one",
                f"Here {reason} that. Split the table, or do without it.",
            )

    def _evaluation(self, point: int) -> Evaluation:
        if point not in self._evaluations:
            self._evaluations[point] = self._single.naming_the_point(self._evaluate, point)
            self._budget.spend(point, self._evaluations[point], self._copies_at(point))
        return self._evaluations[point]

    def _evaluate(self, point: int) -> Evaluation:
        model = self._single.model_at(point)
        revise: Revise | None = None
        if not self._budget.allows(point, self._copies_at(point)):
            model = replace(model, sampling=None)
        elif self._whole_table.is_needed_at(point):
            self._require_few(self._layout.size, "Monte Carlo for a total takes")
            revise = partial(self._whole_table.plan, point)
        elif self._layout.totals:
            revise = alone
        adopt = None
        if self._adopt_at:
            adopt = self._adopt_at(point)
        return single_model.evaluate(model, self._progress, adopt, PointSteps(self._single, point, revise))

    def _copies_at(self, point: int) -> int:
        """How many points one trial at this point draws."""
        if self._whole_table.is_needed_at(point):
            return self._layout.size
        return 1

    def _findings(self, found: Evaluation) -> Iterator[Finding]:
        """A total is no more linear than its terms, so those are checked even where they are not reported."""
        yield from found.findings
        unreported = [name for name in dict.fromkeys(self._layout.summed) if name not in found.outputs]
        if not unreported:
            return
        linearity = LinearityCheck(found.first)
        for name in unreported:
            for finding in linearity.findings(name, "gum"):
                yield replace(finding, advice="")


def _propagation(figures: Figures, sources: Sequence[ErrorSource], summed: Mapping[str, Summed]) -> PointPropagation:
    loadings, c_of_totals = {}, {}
    for name, total in summed.items():
        loadings[name], c_of_totals[name] = total.loadings, total.c_inherited
    return PointPropagation(figures, sources, loadings, c_of_totals)
