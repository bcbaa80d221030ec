"""The results at every point, and the working figures of the tables that list them."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import msgspec
import numpy as np
from msgspec import UNSET

from symunc import limits
from symunc.algebra.numeric import NIL, decimal
from symunc.decide.conformity import VERDICTS
from symunc.evaluation import Evaluation
from symunc.model.declarations.base import Numbers
from symunc.points import contributions
from symunc.points.cmc import stated
from symunc.points.table import PointTable, Tabulated
from symunc.propagate.budget import independent_terms
from symunc.propagate.rounding import round_result, to_place
from symunc.record.collect.decisions import instrument_checks
from symunc.record.collect.figures import Working, figure
from symunc.record.points import OBJECTS
from symunc.record.schema2.decisions import ConformityResult, ReferenceResult
from symunc.record.schema2.points import CapabilityResult, MethodOverPoints, PartialOverPoints
from symunc.record.schema2.results import PointResults, QuantityOverPoints, QuantityResult, Results, RoundedResult

_SETTLED_PLACES = 7  # below the first digit of U; what doubles leave there must not tip the rounding of a half
_TRUSTED_DIGITS = 10  # of U in doubles; those beyond must not make a rounding up go one step further
_FIGURES_OF_AN_OBJECT = 5  # roughly, in a rounded result or a conformity, to reckon a record's size


def over_points(
    evaluation: Tabulated, worked: Results, at_one: Callable[[Evaluation, str], QuantityResult]
) -> PointResults:
    """`worked` holds the results at the worked point, and `at_one` gives a quantity's at any other."""
    table, layout = evaluation.table, evaluation.table.layout
    width = sum(_width(worked.quantities[name]) for name in layout.names)
    remedy = "Write the table alone, with --format csv, or split it."
    limits.enforce(width * table.size, limits.RECORDED_FIGURES, "figures of points for one record", remedy)
    quantities = {name: _quantity(evaluation, name, worked.quantities[name], at_one) for name in layout.names}
    correlations: dict[str, dict[str, list[float | None]]] = {}
    for a, row in worked.correlations.items():
        for b in row:
            if (a in layout.over_points or b in layout.over_points) and b not in correlations.get(a, ()):
                r = _listed(table.correlations(a, b))
                r[layout.worked] = row[b]
                correlations.setdefault(a, {})[b] = correlations.setdefault(b, {})[a] = r
    checks = []
    if layout.checks:
        checks = [instrument_checks(table.evaluations[point]) for point in range(table.size)]
    return PointResults(
        instrument_checks=checks,
        count=table.size,
        worked=layout.worked + 1,
        along=layout.along,
        quantities=quantities,
        correlations=correlations,
    )


def in_own_unit(evaluation: Tabulated, key: str, name: str) -> Numbers:
    """One figure of a quantity at every point. Those that were worked in decimals are rounded only once."""
    table, size = evaluation.table, evaluation.unit(name).factor
    found = table.figures[key, name] / float(size) + 0.0
    for point, there in table.evaluations.items():
        headline = None
        if name in there.outputs:
            headline = there.outputs[name].headline
        exact = {"value": there.derivation.values[name], "stated-u": there.u(name)}
        if headline:
            exact |= {"U": headline.U, "centre": headline.centre}
            exact["low"], exact["high"] = headline.interval
        if conformity := there.conformities.get(name):
            exact |= {"lower": conformity.lower, "upper": conformity.upper}
        if (number := exact.get(key)) is not None:
            found[point] = float(number / size)
    return found


def working(evaluation: Tabulated, of_one_point: Callable[[Evaluation], Working]) -> Working:
    table = evaluation.table
    yield "points", table.size
    for point in table.shown:
        there, prefix = table.evaluations[point], f"point {point + 1}"
        for name, value in of_one_point(there):
            yield f"{prefix} {name}", value
        for name, result in there.outputs.items():
            yield f"{prefix} rounded {name} value", result.rounded.value
            yield f"{prefix} rounded {name} U", result.rounded.uncertainty
            yield f"{prefix} stated {name} k", result.headline.k
            if name in there.first.u:
                for index, term in enumerate(independent_terms(there.first, name)):
                    yield f"{prefix} term {name} {index}", term.variance.sqrt()
        for name, conformity in there.conformities.items():
            yield f"{prefix} tolerance {name} lower", conformity.lower
            yield f"{prefix} tolerance {name} upper", conformity.upper
        for index, comparison in enumerate(there.comparisons):
            yield f"{prefix} comparison {index} value", comparison.value
            yield f"{prefix} comparison {index} En", comparison.normalised_error
        for index, check in enumerate(there.instrument_checks):
            yield f"{prefix} check {index} error", check.error
            yield f"{prefix} check {index} U", check.U
        for name, found in there.detections.items():
            yield f"{prefix} detected {name} threshold", found.threshold
            yield f"{prefix} detected {name} limit", found.limit
        for name, each in table.layout.readings.items():
            for index, reading in enumerate(table.layout.readings_at(each, point)[: contributions.MOST_READINGS]):
                yield f"{prefix} taken {name} {index}", reading
    for name, total in table.totals.items():
        yield f"total {name} sum", total.sum
        yield f"total {name} squares", total.squares
        for index, part in enumerate(evaluation.first.uncertainties.components[name]):
            yield f"total {name} {index} bound", part.bound
        for member, column in contributions.of_total(table, total).items():
            prefix = f"total {name} {member[0]} {member[1]}"
            yield f"{prefix} combined", column.combined
            for point, contribution in column.terms.items():
                yield f"{prefix} point {point + 1}", contribution
    for name, capability in table.capabilities.items():
        a, b = stated(capability, evaluation.unit(name), evaluation.unit(table.layout.along), evaluation.style.digits)
        yield f"cmc {name} a", a
        yield f"cmc {name} b", b


def _width(quantity: QuantityResult) -> int:
    """About how many figures the record holds for it at each point."""
    width = len(("value", "u", "dof")) + len(quantity.partials or ()) + len(quantity.sensitivities or ())
    for part in (quantity.rounded, quantity.conformity, quantity.reference, quantity.interval):
        if part is not UNSET:
            width += _FIGURES_OF_AN_OBJECT
    return width


def _quantity(
    evaluation: Tabulated, name: str, worked: QuantityResult, at_one: Callable[[Evaluation, str], QuantityResult]
) -> QuantityOverPoints:
    table, size = evaluation.table, evaluation.unit(name).factor
    figures = table.figures

    def slopes(key: str, x: str) -> list[float | None]:
        return _listed(figures[key, name, x] * float(evaluation.unit(x).factor / size))

    found: dict[str, Any] = {
        "value": _listed(in_own_unit(evaluation, "value", name)),
        "u": _listed(in_own_unit(evaluation, "stated-u", name)),
        "dof": _listed(figures["dof", name]),
    }
    if worked.partials is not UNSET:
        found["partials"] = {}
        for x, partial in worked.partials.items():
            found["partials"][x] = PartialOverPoints(formula=partial.formula, value=slopes("partial", x))
    if worked.sensitivities is not UNSET:
        found["sensitivities"] = {x: slopes("c", x) for x in worked.sensitivities}
    if name in evaluation.outputs:
        found |= {"k": _listed(figures["k", name]), "U": _listed(in_own_unit(evaluation, "U", name))}
        low, high = _listed(in_own_unit(evaluation, "low", name)), _listed(in_own_unit(evaluation, "high", name))
        found["interval"] = list(zip(low, high, strict=True))
        found["methods"] = _methods(table, name, float(size))
    if len(table.evaluations) < table.size:
        found |= _objects_from_arrays(evaluation, name, worked)
    for point, there in table.evaluations.items():
        single = at_one(there, name)
        for key in (*OBJECTS, "effective_n"):
            if (entry := getattr(single, key)) is not UNSET:
                if key not in found:
                    found[key] = [None] * table.size
                found[key][point] = entry
    if capability := table.capabilities.get(name):
        per = evaluation.unit(table.layout.along).factor
        found["cmc"] = CapabilityResult(a=figure(capability.a, size), b=figure(capability.b, size / per))
    return QuantityOverPoints(
        role=worked.role, unit=worked.unit, exponents=worked.exponents, parts=worked.parts, **found
    )


def _methods(table: PointTable, name: str, size: float) -> dict[str, MethodOverPoints]:
    """Every method that has a result at some point."""
    found = {}
    for key, u in table.figures.items():
        if key[:2] == ("method-u", name):
            method = key[2]
            U = table.figures["method-U", name, method]
            found[method] = MethodOverPoints(u=_listed(u / size), U=_listed(U / size))
    return found


def _objects_from_arrays(evaluation: Tabulated, name: str, worked: QuantityResult) -> Mapping[str, list[Any]]:
    table, size = evaluation.table, float(evaluation.unit(name).factor)
    figures = table.figures
    found: dict[str, list[Any]] = {}
    if worked.rejected is not UNSET:
        found["rejected"] = [[]] * table.size
    if name in evaluation.outputs:
        found["rounded"] = _rounded(evaluation, name)
    if worked.conformity is not UNSET:
        found["conformity"] = _conformities(table, name, size, worked.conformity)
    if worked.reference is not UNSET:
        index = next(i for i, each in enumerate(evaluation.comparisons) if each.declared.name == name)
        difference, U = figures["difference", index] / size, figures["difference-U", index] / size
        with np.errstate(all="ignore"):
            columns = _listed(difference), _listed(U), figures["agrees", index].tolist(), _listed(difference / U)
        found["reference"] = []
        for d, U_of_d, agrees, En in zip(*columns, strict=True):
            found["reference"].append(ReferenceResult(difference=d, U=U_of_d, agrees=bool(agrees), En=En))
    return found


def _rounded(evaluation: Tabulated, name: str) -> list[RoundedResult | None]:
    figures, style, size = evaluation.table.figures, evaluation.style, evaluation.unit(name).factor
    offset, decimals = figures.offsets.get(name, NIL), evaluation.outputs[name].declared.decimals
    found: list[RoundedResult | None] = []
    for deviation, U in zip(figures["deviation", name].tolist(), figures["U", name].tolist(), strict=True):
        value, uncertainty = (offset + decimal(deviation)) / size, Decimal(f"{U:.{_TRUSTED_DIGITS - 1}e}") / size
        if uncertainty:
            value = to_place(value, uncertainty.adjusted() - style.digits - _SETTLED_PLACES)
        rounded = round_result(value, uncertainty, style.digits, style.rounding, decimals)
        found.append(RoundedResult(value=f"{rounded.value:f}", U=f"{rounded.uncertainty:f}"))
    return found


def _conformities(table: PointTable, name: str, size: float, worked: ConformityResult) -> list[ConformityResult]:
    def column(key: str) -> Numbers:
        return table.figures[key, name]

    case, band = column("case"), column("band")
    with np.errstate(all="ignore"):
        from symunc.points.array_results import conformance

        probabilities = _listed(conformance(column("below"), column("above"), column("u"), column("dof"), case))
    ends = zip(_listed((column("lower") + band) / size), _listed((column("upper") - band) / size), strict=True)
    columns = case.tolist(), column("verdict").tolist(), probabilities, ends, band.tolist(), _listed(column("tur"))
    results = []
    for point_case, point_verdict, probability, acceptance, guard_band, ratio in zip(*columns, strict=True):
        result = ConformityResult(
            rule=worked.rule,
            case=int(point_case),
            probability=probability,
            verdict=VERDICTS[int(point_verdict)],
            acceptance=acceptance,
            tur=ratio,
            risk=None,
        )
        if math.isnan(guard_band):
            result = msgspec.structs.replace(result, acceptance=None)
        results.append(result)
    return results


def _listed(values: Numbers) -> list[float | None]:
    """None for what is infinite or does not exist."""
    found: list[float | None] = (values + 0.0).tolist()
    for point in np.flatnonzero(~np.isfinite(values)).tolist():
        found[point] = None
    return found
