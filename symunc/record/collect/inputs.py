"""The results that come from readings, and the working figures of each input."""

from decimal import Decimal
from typing import Any

from symunc.algebra.numeric import quadrature
from symunc.estimate import series
from symunc.estimate.anova import Anova
from symunc.estimate.autocorrelation import Autocorrelation
from symunc.estimate.series import Sample
from symunc.evaluation import Evaluation
from symunc.record.collect.figures import Working, figure
from symunc.record.schema2.inputs import AnovaResult

_LONGEST_NAMED = 60  # no page lists more readings, lags or groups


def keys(evaluation: Evaluation, name: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if statistics := evaluation.inputs.statistics.get(name):
        found["rejected"] = [figure(removal.value) for removal in statistics.removals]
        if statistics.autocorrelation:
            found["effective_n"] = figure(statistics.autocorrelation.effective_n)
    for part in evaluation.first.uncertainties.components.get(name, ()):
        if anova := part.anova:
            between, within = figure(anova.s_between), figure(anova.s_within)
            found["anova"] = AnovaResult(F=figure(anova.F), p=figure(anova.p), between=between, within=within)
    return found


def working(evaluation: Evaluation) -> Working:
    for name, parts in evaluation.first.uncertainties.components.items():
        for index, part in enumerate(parts):
            prefix = f"component {name} {index}"
            yield f"{prefix} u", part.u
            yield f"{prefix} dof", part.dof
            yield f"{prefix} limit", part.limit
            yield f"{prefix} small-sample", part.small_sample_factor
            for key, size in part.parameters.items():
                yield f"{prefix} {key}", size.stated.value
            if part.anova:
                yield from _groups(name, part.anova, evaluation.unit(name).factor)
        if len(parts) > 1:
            for kind in "AB":
                of_type = [part for part in parts if part.evaluated_type == kind]
                yield f"type-{kind} {name}", quadrature(part.u for part in of_type)
    yield from _readings(evaluation)


def _readings(evaluation: Evaluation) -> Working:
    statistics = evaluation.inputs.statistics
    for name, found in statistics.items():
        size, taken = evaluation.unit(name).factor, Sample(found.options.values, found.options.offset)
        yield f"readings {name} taken", len(taken)
        yield f"readings {name} lowest", taken.reading(int(taken.values.argmin()))
        yield f"readings {name} highest", taken.reading(int(taken.values.argmax()))
        yield f"readings {name} count", found.count
        yield f"readings {name} mean", found.mean * size
        yield f"readings {name} sum", found.mean * size * found.count
        yield f"readings {name} squares", found.squares * size**2
        if taken.offset:  # else the model holds each reading as it is printed
            yield from _each(f"readings {name} reading", taken)
            for i, removal in enumerate(found.removals):
                yield f"readings {name} removed {i}", removal.value
        if found.unwrapped:
            yield f"readings {name} turn", found.unwrapped.turn
            yield from _each(f"readings {name} unwrapped", found.unwrapped.readings)
        if found.autocorrelation:
            yield from _autocorrelation(name, found.autocorrelation)
        if found.test:
            yield f"outlier {name} count", found.test.count
            yield f"outlier {name} statistic", found.test.statistic
            yield f"outlier {name} critical", found.test.critical
            for key, value in found.test.operands.items():
                yield f"outlier {name} {key}", value
    for link in evaluation.first.uncertainties.links:
        if link.origin == "simultaneous":
            a, b = link.first, link.second
            size = evaluation.unit(a).factor * evaluation.unit(b).factor
            yield f"readings {a} {b} products", series.sum_of_products(statistics[a].kept, statistics[b].kept) * size


def _each(prefix: str, sample: Sample) -> Working:
    if len(sample) <= _LONGEST_NAMED:
        for index, reading in enumerate(sample.readings):
            yield f"{prefix} {index}", reading


def _autocorrelation(name: str, found: Autocorrelation) -> Working:
    prefix = f"autocorrelation {name}"
    yield f"{prefix} last-lag", found.last_lag
    yield f"{prefix} first-zero", found.last_lag + 1
    yield f"{prefix} sum", found.sum_r
    yield f"{prefix} sum-of-squares", found.sum_r2
    for lag, r in enumerate(found.r[: min(found.last_lag + 1, _LONGEST_NAMED)].tolist(), 1):
        yield f"{prefix} r {lag}", r


def _groups(name: str, found: Anova, size: Decimal) -> Working:
    prefix = f"groups {name}"
    yield f"{prefix} count", len(found.batches)
    yield f"{prefix} readings", found.count
    yield f"{prefix} turn", found.turn
    yield f"{prefix} squared-sizes", found.squared_counts
    yield f"{prefix} sum", found.grand_mean * found.count * size
    yield f"{prefix} sum-of-means", found.mean_of_means * len(found.batches) * size
    yield f"{prefix} squares-of-means", found.squares_of_means * size**2
    yield f"{prefix} squares-between", found.squares_between * size**2
    yield f"{prefix} squares-within", found.squares_within * size**2
    for index, batch in enumerate(found.batches[:_LONGEST_NAMED]):
        yield f"{prefix} {index} size", batch.count
        yield f"{prefix} {index} mean", batch.mean
        yield f"{prefix} {index} s", batch.s
        if batch.readings and (batch.readings.offset or found.turn):
            yield from _each(f"{prefix} {index} reading", batch.readings)
