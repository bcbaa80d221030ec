"""Checks on recorded inputs, their components and their correlations."""

from collections.abc import Iterator

from symunc.model.declarations.inputs import Batch, Series, Specification
from symunc.model.declarations.whole import Declarations
from symunc.model.kinds import KINDS, LIMIT
from symunc.model.values import ESTIMATORS, OUTLIER_TESTS
from symunc.record.refusal import require
from symunc.sampling.distributions.base import ESTIMATE


def given(model: Declarations) -> Iterator[str]:
    """Each quantity's name, once for each value that it declares."""
    for constant in model.constants:
        yield constant.name
    for item in model.inputs:
        sources = (item.value, item.series, item.between, item.batches)
        for source in sources:
            if source is not None:
                yield item.name


def validate(model: Declarations) -> None:
    for item in model.inputs:
        path = f"the input {item.name}"
        require(item.between is None or item.between[0] <= item.between[1], path, "has its bounds reversed")
        if item.series is not None:
            _validate_series(item.series, path)
        if item.batches:
            for batch in item.batches.members:
                _validate_batch(batch, path)
        for specification in item.specifications:
            _validate_component(specification, path)
    names = {item.name for item in model.inputs}
    for declared in model.correlations:
        pair = {declared.first, declared.second}
        require(len(pair) == 2 and pair <= names, "model.correlations", "must name two inputs")
        require((declared.r is None) != (declared.covariance is None), "model.correlations", "needs r or covariance")
        require(declared.r is None or abs(declared.r) <= 1, "model.correlations", "holds a coefficient beyond 1")
    for group in model.simultaneous:
        members = set(group.names)
        require(len(members) == len(group.names) > 1 and members <= names, "model.simultaneous", "must name inputs")


def _validate_series(series: Series, path: str) -> None:
    require(series.estimator in ESTIMATORS, path, "has an unknown estimator")
    require(series.outliers in (None, *OUTLIER_TESTS), path, "has an unknown outlier test")
    require(series.pooled_s is None or series.pooled_s.number >= 0, path, "has a negative standard deviation")


def _validate_batch(batch: Batch, path: str) -> None:
    require((batch.series is None) != (batch.summary is None), path, "has a group that needs readings or a summary")
    require(batch.summary is None or batch.summary.s.number >= 0, path, "has a negative standard deviation")


def _validate_component(specification: Specification, path: str) -> None:
    require(specification.kind in KINDS and specification.kind != "between", path, "has an unknown component")
    kind, parameters = KINDS[specification.kind], specification.parameters
    require(all(amount.number >= 0 for amount in parameters.values()), path, "has a negative amount")
    stated = set(parameters)
    if "p" in stated:  # a probability stands in for the coverage factor
        stated = (stated - {"p"}) | {"k"}
    limit = kind.limit_from(stated)
    needed = set(kind.u.symbols)
    if limit:
        needed.update(limit.symbols)
    needed -= {ESTIMATE, LIMIT}
    for _, formula in kind.distribution.drawn_with:
        needed.update(name for name in formula.symbols if name != ESTIMATE)
    require(needed == stated and len(stated) == len(parameters), path, "has a component with wrong parameters")
    require("k" not in parameters or parameters["k"].number, path, "has a coverage factor of zero")
    require("p" not in parameters or 0 < float(parameters["p"].number) < 1, path, "has a wrong probability")
    require(limit is None or limit.symbols, path, "has a component with no limit")
    for key in ("k", "p", "beta", "nu", "n"):
        require(key not in parameters or not parameters[key].unit, path, "has a unit on a plain number")
