"""What a long table cannot do in arrays, and so does point by point."""

from collections.abc import Iterator

from symunc.points.layout import PointLayout
from symunc.propagate.conventions import requested_coverage
from symunc.propagate.outputs import Style

_METHODS_IN_ARRAYS = ("gum", "maximum")


def without_array_form(layout: PointLayout, style: Style) -> Iterator[str]:
    """Whatever the model asks for that only the evaluation of single points can give, as a message names it."""
    for method in style.methods:
        if method not in _METHODS_IN_ARRAYS:
            yield f'the method "{method}"'
    yield from _coverage_factors(layout, style)
    yield from _readings(layout)
    if layout.checks:
        yield "check_instrument"
    yield from _correlations(layout)
    yield from _decisions(layout, style)


def _coverage_factors(layout: PointLayout, style: Style) -> Iterator[str]:
    settings = layout.model.settings
    for output in layout.model.outputs:
        if output.name not in layout.over_points:
            continue
        k, p = requested_coverage(settings, output)
        if k == "shape":
            yield 'k="shape"'
        if k is None and p is None and style.convention.special_coverage:
            yield f'the convention "{settings.convention}"'


def _readings(layout: PointLayout) -> Iterator[str]:
    for item in layout.model.inputs:
        options = item.series
        if item.each is None or options is None:
            continue
        if options.outliers or options.reject or options.autocorrelated:
            yield f"the options of the readings of {item.name}"
        if options.estimator != "mean":
            yield f"the estimator of {item.name}"


def _correlations(layout: PointLayout) -> Iterator[str]:
    """Those whose coefficient differs between points."""
    for together in layout.model.simultaneous:
        if not layout.over_points.isdisjoint(together.names):
            yield "simultaneous readings at each point"
    for correlation in layout.model.correlations:
        if correlation.covariance and not layout.over_points.isdisjoint((correlation.first, correlation.second)):
            yield "a correlation that is given as cov"


def _decisions(layout: PointLayout, style: Style) -> Iterator[str]:
    model = layout.model
    for what, declarations in (
        ("consensus", model.consensus),
        ("detection", model.detections),
        ("target", model.targets),
    ):
        for declared in declarations:
            if declared.name in layout.over_points:
                yield f"the {what} of {declared.name}"
    for requirement in model.requirements:
        if requirement.name not in layout.over_points:
            continue
        if requirement.process:
            yield "the risks of a process"
        if style.scales_small_samples:  # the probability of conformance needs u and ν without those factors
            yield "a decision under this convention"
