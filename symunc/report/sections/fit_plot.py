"""The plot of a fit: its points, its curve with a band, the values read back, and the residuals."""

from collections.abc import Mapping
from decimal import Decimal
from math import ceil, nan

import numpy as np

from symunc.algebra.numeric import UndefinedError
from symunc.estimate.fits import FitResult
from symunc.estimate.read_back import predicted_positions
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.inputs import Origin
from symunc.notation.nodes import Math
from symunc.report.document import Axes, Plot, Trace
from symunc.report.plot_limits import MOST_PLOTTED
from symunc.report.sections.fit_terms import FitTerms
from symunc.report.tables import axis_label

_MOST_READ_BACKS = 12  # more guide lines would hide the points
_CURVE_STEPS = 200  # enough for a curve to look smooth
_BAND_FACTOR = 2  # the phrase plot.band says ± 2u
_FARTHEST_USE = 2  # in ranges of the points; to show one farther out would squeeze them into a corner


def plot(terms: FitTerms, index: int) -> Plot:
    """The points and the curve above, and the residuals below."""
    sheet, fit, declared, word = terms.sheet, terms.fit, terms.declared, terms.sheet.language.word
    values = sheet.evaluation.derivation.values
    read_backs = _read_backs(fit, values)

    grid, curve, lower_edge, upper_edge, half_widths = [], [], [], [], []
    for position in _positions(fit, values, read_backs):
        value, u = _fitted(fit, position)
        half_width = _BAND_FACTOR * u
        grid.append(float(position / fit.x_unit.factor))
        curve.append(value)
        lower_edge.append(value - half_width)
        upper_edge.append(value + half_width)
        half_widths.append(half_width)

    stride = ceil(len(declared.x) / MOST_PLOTTED)
    x, y = declared.x[::stride].tolist(), declared.y[::stride].tolist()
    u_x, u_y = _thinned(declared.u_x, stride), _thinned(_y_uncertainties(fit), stride)
    upper = [
        Trace("band", grid, lower_edge, word("plot.band"), upper_edge),
        Trace("line", grid, curve, word("plot.fit")),
        Trace("points", x, y, word("plot.data"), x_errors=u_x, y_errors=u_y),
    ]
    # A guide runs across from the response to the curve, and down to the value read back.
    bottom = min(*y, *lower_edge)
    for x_value, y_value in read_backs:
        across, up = float(x_value / fit.x_unit.factor), float(y_value / fit.y_unit.factor)
        upper.append(Trace("dashed", [grid[0], across, across], [up, up, bottom]))
    lower = (
        Trace("band", grid, [-half_width for half_width in half_widths], upper=half_widths),
        Trace("zero", ()),
        Trace("points", x, fit.residuals[::stride].tolist(), y_errors=u_y),
    )

    caption = sheet.say("fits.caption")
    if read_backs:
        caption += (" ", *sheet.say("fits.guides"))
    if stride > 1:
        caption += (" ", *sheet.say("fits.thinned", stride=stride))
    axes = (
        Axes(axis_label(_axis_name(declared.y_origin, terms.y), fit.y_unit), tuple(upper), 2.1),
        Axes(axis_label(terms.residual_letter, fit.y_unit), lower, 0.95),
    )
    x_label = axis_label(_axis_name(declared.x_origin, terms.x), fit.x_unit)
    return Plot(f"fit-{index}", caption, x_label, axes, sheet.language.decimal_sign)


def _read_backs(fit: FitResult, values: Mapping[str, Decimal]) -> list[tuple[Decimal, Decimal]]:
    """The values read back that get a guide, each with its response."""
    found = []
    for use in fit.declared.read_backs:
        if _is_near(fit, values[use.name]):
            found.append((values[use.name], values[use.response]))
    return found[:_MOST_READ_BACKS]


def _positions(
    fit: FitResult, values: Mapping[str, Decimal], read_backs: list[tuple[Decimal, Decimal]]
) -> list[Decimal]:
    """Where the curve is drawn: over the points, and as far as it is used."""
    covered = list(fit.span)
    for x, _ in read_backs:
        covered.append(x)
    for x in predicted_positions(fit, values):
        if _is_near(fit, x):
            covered.append(x)
    low, high = min(covered), max(covered)
    return [low + (high - low) * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1)]


def _y_uncertainties(fit: FitResult) -> Numbers | None:
    if fit.declared.cov_y is None:
        return fit.declared.u_y
    return np.asarray(np.sqrt(np.array(fit.declared.cov_y).diagonal()))


def _thinned(values: Numbers | None, stride: int) -> list[float] | None:
    if values is None:
        return None
    return list(values[::stride].tolist())


def _axis_name(origin: Origin | None, letter: Math) -> Math | str:
    """Data from a file go by the heading of their column."""
    if origin:
        return origin.column
    return letter


def _is_near(fit: FitResult, x: Decimal) -> bool:
    low, high = fit.span
    return low - _FARTHEST_USE * (high - low) <= x <= high + _FARTHEST_USE * (high - low)


def _fitted(fit: FitResult, x: Decimal) -> tuple[float, float]:
    """The value and its uncertainty in the unit of y. Where a form has none, the curve has a gap."""
    try:
        value, u = fit.at(x)
    except UndefinedError:
        return nan, nan
    return float(value / fit.y_unit.factor), float(u / fit.y_unit.factor)
