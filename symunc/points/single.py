"""One point at a time, by the same steps and in the same decimals as a model with no points."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from symunc.decide.consensus import settle
from symunc.derive.compiler import compile_model
from symunc.derive.derivation import Compiled
from symunc.derive.stages import derive
from symunc.errors import ModelError, prefixed
from symunc.estimate import inherited
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.fits import FitResult, fit
from symunc.estimate.inherited import Inheritance, InheritedUncertainties
from symunc.estimate.inputs import Inputs, evaluate_inputs
from symunc.estimate.read_back import with_starts
from symunc.evaluation import Steps
from symunc.findings import Finding
from symunc.model.declarations.curves import Fit
from symunc.model.declarations.whole import Declarations
from symunc.model.fit_checks import check_fit
from symunc.points import point_model
from symunc.points.layout import PointLayout
from symunc.points.total_inputs import TotalInputs
from symunc.points.totals import Summed
from symunc.propagate.first_order import FirstOrder, propagate
from symunc.propagate.monte_carlo import Revise
from symunc.propagate.outputs import Style
from symunc.sampling.plan import Plan

_Found = TypeVar("_Found")
_OTHERS_TRIED = 8  # points, to tell an error of one point from an error of the model
_KEPT_COMPILED = 4  # sets of equations; a model whose starts differ at every point would otherwise keep one for each


class SinglePoints:
    """Keeps what all points have in common: the compiled equations, the fits, the sources and the totals."""

    def __init__(self, layout: PointLayout, style: Style) -> None:
        self.layout = layout
        self.style = style
        self.totals: TotalInputs | None = None
        self._compiled: dict[Hashable, Compiled] = {}
        self._fits: dict[tuple[str, ...], FitResult] = {}

    @property
    def summed(self) -> Mapping[str, Summed]:
        """The totals that are known so far."""
        if self.totals is None:
            return {}
        return self.totals.summed

    def model_at(self, point: int) -> Declarations:
        totals = {name: total.as_input for name, total in self.summed.items()}
        return point_model.model_at(self.layout, point, totals)

    def first_order(self, point: int, names: Collection[str]) -> tuple[Inputs, FirstOrder]:
        """Of these quantities and all behind them, with no result stated and nothing decided."""

        def at(tried: int) -> tuple[Inputs, FirstOrder]:
            steps = PointSteps(self, tried)
            model = point_model.part_behind(self.layout, self.model_at(tried), names)
            model, _ = settle(model, lambda part: steps.first_order(part, self.style)[1])
            return steps.first_order(model, self.style)

        return self.naming_the_point(at, point)

    def naming_the_point(self, work: Callable[[int], _Found], point: int) -> _Found:
        """An error names its point, unless the other points raise the very same one."""
        try:
            return work(point)
        except ModelError as error:
            size = self.layout.size
            others = {(size - 1) * step // _OTHERS_TRIED for step in range(_OTHERS_TRIED + 1)} - {point}
            is_general = bool(others) and all(_fails_alike(work, other, error) for other in sorted(others))
            # An error about the estimates is about one point's, even where all points have it.
            if is_general and "at the estimates" not in str(error):
                raise
            raise prefixed(error, f"At point {point + 1}: ") from None

    def compiled(self, model: Declarations) -> Compiled:
        """Only a consensus's weights and the start of a value read back differ between points."""
        key = (
            tuple(constant.value for constant in model.constants),
            len(model.inputs),
            tuple((item.name, item.unit) for item in model.definitions),
            tuple(system.starts for system in model.systems),
        )
        if key not in self._compiled:
            if len(self._compiled) >= _KEPT_COMPILED:
                self._compiled.clear()
            self._compiled[key] = compile_model(model)
        return self._compiled[key]

    def inputs(self, model: Declarations) -> Inputs:
        """Of one point's model. What stands behind the results of other reports is evaluated once for all points."""
        factor = self.style.small_sample_factor
        if not model.uses or model.characteristics:  # a characteristic may need such a result as a control point
            return evaluate_inputs(model, factor, self._fitted)
        inheritance, components, findings = self._inherited
        inputs = evaluate_inputs(replace(model, uses=()), factor, self._fitted)
        own = inputs.uncertainties
        uncertainties = InheritedUncertainties({**own.components, **components}, own.links, own.groups, inheritance)
        return replace(inputs, uncertainties=uncertainties, findings=(*inputs.findings, *findings))

    @cached_property
    def _inherited(self) -> tuple[Inheritance, dict[str, list[EvaluatedComponent]], tuple[Finding, ...]]:
        model = self.layout.model
        components: dict[str, list[EvaluatedComponent]] = {}
        inheritance = inherited.inherit(model, self.style.small_sample_factor, components)
        return inheritance, components, tuple(inherited.findings(model, inheritance))

    def _fitted(self, declared: Fit, model: Declarations) -> FitResult:
        """A curve is fitted once. The readings that are read back from it are those of the point."""
        if declared.names not in self._fits:
            self._fits[declared.names] = fit(declared, model)
        check_fit(declared)
        return replace(self._fits[declared.names], declared=declared)


class PointSteps(Steps):
    """The usual steps, which reuse what all points have in common and take the totals as inputs."""

    def __init__(self, points: SinglePoints, point: int, revise: Revise | None = None) -> None:
        self._points = points
        self._point = point
        self._revise = revise

    def first_order(self, model: Declarations, style: Style) -> tuple[Inputs, FirstOrder]:
        points = self._points
        inputs = points.inputs(model)
        if points.totals:
            inputs = replace(inputs, uncertainties=points.totals.added_to(inputs.uncertainties, self._point))
        started = with_starts(model, inputs)
        return inputs, propagate(derive(started, inputs.estimates, points.compiled(started)), inputs.uncertainties)

    def to_be_sampled(self, first: FirstOrder, plan: Plan) -> Plan:
        if self._revise:
            return self._revise(first, plan)
        return plan


def _fails_alike(work: Callable[[int], object], point: int, error: ModelError) -> bool:
    try:
        work(point)
    except ModelError as other:
        return str(other) == str(error)
    return False
