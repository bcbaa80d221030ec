"""Every decision that a model asks for, each made at the place of its call."""

from collections.abc import Mapping
from typing import TypeAlias

from symunc import limits
from symunc.classes import dataclass
from symunc.decide.comparison import Comparison, compare
from symunc.decide.conformity import Conformity, decide
from symunc.decide.detection import CountingLimits, counting_limits
from symunc.decide.instrument import InstrumentResult, check_instrument
from symunc.decide.line_detection import LineLimits, line_limits
from symunc.decide.risk import require_a_spread
from symunc.decide.target import Planning, plan
from symunc.decide.tolerances import Tolerance
from symunc.errors import ModelError, located
from symunc.estimate.inputs import Inputs
from symunc.model.decision_checks import check_detection
from symunc.model.declarations.whole import Declarations
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.outputs import OutputResult, Style

DetectionLimits: TypeAlias = CountingLimits | LineLimits


@dataclass(frozen=True)
class Decider:
    model: Declarations
    style: Style
    inputs: Inputs
    first: FirstOrder
    outputs: Mapping[str, OutputResult]

    def conformities(self, tolerances: Mapping[str, Tolerance]) -> dict[str, Conformity]:
        found = {}
        for name, tolerance in tolerances.items():
            with located(tolerance.declared.place):
                if tolerance.declared.process is not None:
                    require_a_spread(name, tolerance.declared.process, self.inputs, self.first)
                found[name] = decide(tolerance, self._output(name), self.first)
        return found

    def comparisons(self) -> tuple[Comparison, ...]:
        found = []
        for declared in self.model.references:
            with located(declared.place):
                measure = self.first.derivation.measures[declared.name]
                found.append(compare(declared, self._output(declared.name), measure, self.model.units))
        return tuple(found)

    def instrument_checks(self) -> tuple[InstrumentResult, ...]:
        found = []
        for declared in self.model.instrument_checks:
            with located(declared.place):
                found.append(check_instrument(declared, self.model, self.first))
        return tuple(found)

    def plannings(self) -> dict[str, Planning]:
        found: dict[str, Planning] = {}
        for declared in self.model.targets:
            with located(declared.place):
                if declared.name in found:
                    earlier = found[declared.name].declared.place
                    raise ModelError(f"{declared.name} already has a target, from {earlier}.", "Keep one of them.")
                result = self._output(declared.name)
                found[declared.name] = plan(declared, result, self.first, self.inputs, self.style, self.model.units)
        return found

    def detections(self) -> dict[str, DetectionLimits]:
        found: dict[str, DetectionLimits] = {}
        for declared in self.model.detections:
            name = declared.name
            with located(declared.place):
                limits.enforce(len(found) + 1, limits.OUTPUTS, "detection limits", "Split the model.")
                check_detection(declared)
                if name in found:
                    earlier = found[name].declared.place
                    raise ModelError(f"{name} already has a detection limit, from {earlier}.", "Keep one of them.")
                if self.first.derivation.measures[name].unit.sole("scale"):
                    raise ModelError(
                        f"{name} is on a temperature scale, whose zero is no absence of an effect.",
                        "Ask for the detection limit of a difference in K.",
                    )
                if declared.gross is None:
                    found[name] = line_limits(declared, self.inputs.fits, self.first)
                else:
                    found[name] = counting_limits(declared, declared.gross, self.first)
        return found

    def _output(self, name: str) -> OutputResult:
        if name not in self.outputs:
            raise ModelError(
                f"{name} is not an output, so it has no expanded uncertainty.", f"Add model.output({name})."
            )
        return self.outputs[name]
