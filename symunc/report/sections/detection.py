"""The decision threshold and the detection limit, by counting or from a calibration line."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.decide.decisions import DetectionLimits
from symunc.decide.line_detection import LineLimits
from symunc.evaluation import Evaluation
from symunc.notation.nodes import EQUALS, row
from symunc.report import signs
from symunc.report.document import Block, Heading, Paragraph, Plot, Strong, Text
from symunc.report.joining import separated
from symunc.report.plot_limits import MOST_PLOTS
from symunc.report.sections import counting, line_limits
from symunc.report.sections.limit_signs import limit_operand
from symunc.report.sheet import Sheet


def section(sheet: Sheet) -> Iterator[Block]:
    detections = sheet.evaluation.detections
    for index, (name, found) in enumerate(detections.items(), 1):
        if len(detections) > 1:
            yield Heading(sheet.titled(name))
        probabilities = sheet.say(
            "detection.probabilities",
            alpha=row(signs.letter("α"), EQUALS, sheet.percent(found.declared.alpha)),
            beta=row(signs.letter("β"), EQUALS, sheet.percent(found.declared.beta)),
        )
        plot: Plot | None
        if isinstance(found, LineLimits):
            yield from line_limits.blocks(sheet, found, probabilities)
            plot = line_limits.plot(sheet, found, index)
        else:
            yield from counting.blocks(sheet, found, probabilities)
            plot = counting.plot(sheet, found, index)
        estimate = sheet.stating(sheet.symbol(name), sheet.estimate(name))
        if found.is_detected:
            reason = sheet.say("detection.above", y=estimate)
        else:
            reason = sheet.say("detection.below", y=estimate)
        yield Paragraph((*reason, " ", _statement(sheet, found)))
        if plot and index <= MOST_PLOTS:
            yield plot


def verdict(sheet: Sheet, name: str) -> Text:
    """For the opening: whether the effect is detected, and the limits."""
    found = sheet.evaluation.detections[name]
    limits: dict[str, Decimal | None] = {"threshold": found.threshold, "limit": found.limit}
    source = "ISO 11929"
    if isinstance(found, LineLimits):
        limits["quantification"] = found.quantification
        source = "DIN 32645"
    stated = []
    for key, value in limits.items():
        if value is None:
            stated.append(sheet.say(f"detection.no-{key}"))
        else:
            operand = limit_operand(sheet, name, key, value)
            stated.append(sheet.say(f"detection.{key}", value=sheet.quantity(sheet.figure(operand))))
    return (
        _statement(sheet, found),
        " ",
        *sheet.say("detection.by", source=source),
        " ",
        *separated(", ", stated),
        ".",
    )


def _statement(sheet: Sheet, found: DetectionLimits) -> Strong:
    if not found.is_detected:
        return Strong(sheet.language.word("detection.not-detected"))
    if is_too_small_to_quantify(sheet.evaluation, found.declared.name):
        return Strong(sheet.language.word("detection.not-quantified"))
    return Strong(sheet.language.word("detection.detected"))


def is_too_small_to_quantify(evaluation: Evaluation, name: str) -> bool:
    """Though detected. Only a calibration line has a limit of quantification."""
    found = evaluation.detections[name]
    if not found.is_detected or not isinstance(found, LineLimits):
        return False
    return found.quantification is None or evaluation.derivation.values[name] < found.quantification
