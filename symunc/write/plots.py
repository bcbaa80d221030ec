"""Plots, drawn by the embedded engine in the report's own typeface. Lengths are in points, from the top left.

Their lettering is outlines, so that verification finds no text on a page but the lines that the record lists.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from symunc.notation.nodes import Glyphs, Math
from symunc.notation.widths import width
from symunc.report.document import Axes, Code, Label, Plot, Strong, Text
from symunc.report.text_layout import cell_width
from symunc.write import diagram, engines, plot_marks, typst_text
from symunc.write.plot_marks import KEY_HEIGHT, KEY_WIDTH, Frame, stroked
from symunc.write.scales import Scale, scale_over

WIDTH = 360.0  # of every plot; shrunk to a journal's column, its lettering can still be read
_INCH = 72.0  # points, the unit of all these sizes
_HEIGHT_USED = 0.85  # of the height that a plot asks for, which includes the gap to the next axes
_FONT_SIZE = 9.0
_LINE = 11.0  # the height of a line of lettering
_TICK, _GAP = 3.0, 2.5  # a tick's length, and the gap to its number
_BETWEEN_AXES = 9.0
_LEAST_LEFT, _LEAST_RIGHT = 40.0, 20.0  # margins, so that most plots have their axes in the same place
_FEWEST_INTERVALS, _MOST_INTERVALS = 3, 8  # fewer give no scale, and more crowd the axis
_BETWEEN_NUMBERS = 2  # ems
_LEAST_TICK_HEIGHT = 17.0  # between numbers on a vertical axis
_AXIS = "0.5pt + black"
_ENDS_IN_A_SYMBOL = re.compile(r"(± ?\d*|)([^\W\d_])")
_PREAMBLE = f"""#set page(width: {WIDTH}pt, height: auto, margin: (x: 0pt, y: 2pt), fill: white)
#set text(font: "New Computer Modern", size: {_FONT_SIZE}pt)
#set par(leading: 0.4em, spacing: 0.8em)
#let nothing = math.class("normal", box())
#let at(x, y, side, body) = place(dx: x, dy: y, box(width: 0pt, height: 0pt, place(side, context {{
  box(..measure(body), body)
}})))
"""

Ticks = list[tuple[float, Math]]


def svg(plot: Plot) -> bytes:
    """The same bytes each time."""
    return engines.drawing(_source(plot))


def _source(plot: Plot) -> str:
    if plot.boxes:
        shapes, height = diagram.shapes(plot.boxes, WIDTH, _words)
        return f"{_PREAMBLE}#{_box(WIDTH, height, shapes)}\n"
    heights = [axes.height * _INCH * _HEIGHT_USED for axes in plot.axes]
    y_scales = [_vertical_scale(axes) for axes in plot.axes]
    y_ticks: list[Ticks] = []
    for axes, scale, height in zip(plot.axes, y_scales, heights, strict=True):
        if axes.y_label is None:
            y_ticks.append([])
        else:
            y_ticks.append(scale.ticks(_intervals_in(height), plot.decimal_sign))
    numbers_width = max((width(label) * _FONT_SIZE for _, label in chain(*y_ticks)), default=0.0)
    numbers_width += _TICK + 2 * _GAP
    label_lines = max(_label_lines(axes, height) for axes, height in zip(plot.axes, heights, strict=True))
    left = max(numbers_width + label_lines * _LINE, _LEAST_LEFT)
    x_scale = _horizontal_scale(plot)
    x_ticks = _horizontal_ticks(plot, x_scale, WIDTH - left - _LEAST_RIGHT)
    right = max([_LEAST_RIGHT, *(width(label) * _FONT_SIZE / 2 for _, label in x_ticks)])

    shapes, top = [], _GAP
    for axes, y_scale, ticks, height in zip(plot.axes, y_scales, y_ticks, heights, strict=True):
        frame = Frame(x_scale, y_scale, WIDTH - left - right, height)
        inside = [*_traces(axes, frame), *_horizontal_axis(frame, x_ticks, is_numbered=axes is plot.axes[-1])]
        if axes.y_label is not None:
            inside += _vertical_axis(frame, ticks, axes.y_label, numbers_width)
        shapes.append(f"place(dx: {left:.2f}pt, dy: {top:.2f}pt, {_box(frame.width, height, inside)})")
        top += height + _BETWEEN_AXES
    bottom = top - _BETWEEN_AXES + _TICK + _GAP + _LINE
    shapes.append(f"at({(left + WIDTH - right) / 2:.2f}pt, {bottom:.2f}pt, center + top, {_words(plot.x_label)})")
    return f"{_PREAMBLE}{_legend(plot)}\n\n#{_box(WIDTH, bottom + _LINE, shapes)}\n"


def _horizontal_scale(plot: Plot) -> Scale:
    values: list[float] = []
    for trace in plot.traces:
        if trace.kind == "allowed":  # it says where the axis ends
            return scale_over(trace.y, margin=0.0)
        across, _ = plot_marks.reach(trace)
        values += across
    return scale_over(values)


def _vertical_scale(axes: Axes) -> Scale:
    values: list[float] = []
    for trace in axes.traces:
        _, up = plot_marks.reach(trace)
        values += up
    return scale_over(values, from_zero=any(trace.kind == "histogram" for trace in axes.traces))


def _horizontal_ticks(plot: Plot, scale: Scale, room: float) -> Ticks:
    """As many as have room for their numbers."""
    places: list[float] = []
    for trace in plot.traces:
        if trace.kind.endswith("points"):
            places.extend(trace.x)
    is_counted = len(set(places)) > 1 and all(float(place).is_integer() for place in places)
    for most in range(_MOST_INTERVALS, 1, -1):
        ticks = scale.ticks(most, plot.decimal_sign, whole=is_counted)
        if sum(width(label) + _BETWEEN_NUMBERS for _, label in ticks) * _FONT_SIZE <= room:
            break
    return ticks


def _intervals_in(height: float) -> int:
    return min(max(int(height / _LEAST_TICK_HEIGHT), _FEWEST_INTERVALS), _MOST_INTERVALS)


def _label_lines(axes: Axes, height: float) -> int:
    if not axes.y_label:
        return 0
    if cell_width(_as_text(axes.y_label)) * _FONT_SIZE <= height + _BETWEEN_AXES:
        return 1
    return 2


def _traces(axes: Axes, frame: Frame) -> Iterator[str]:
    shapes: list[str] = []
    for trace in axes.traces:
        shapes += plot_marks.marks(trace, frame)
    yield f"place(box(clip: true, {_box(frame.width, frame.height, shapes)}))"


def _horizontal_axis(frame: Frame, ticks: Ticks, *, is_numbered: bool) -> Iterator[str]:
    level = frame.height
    strokes = [[(frame.across(x), level), (frame.across(x), level + _TICK)] for x, _ in ticks]
    yield stroked([[(0, level), (frame.width, level)], *strokes], _AXIS)
    if is_numbered:
        for x, label in ticks:
            yield f"at({frame.across(x):.2f}pt, {level + _TICK + _GAP:.2f}pt, center + top, {_words((label,))})"


def _vertical_axis(frame: Frame, ticks: Ticks, label: Label, numbers_width: float) -> Iterator[str]:
    strokes = [[(-_TICK, frame.down(y)), (0, frame.down(y))] for y, _ in ticks]
    yield stroked([[(0, 0), (0, frame.height)], *strokes], _AXIS)
    for y, number in ticks:
        yield f"at({-_TICK - _GAP}pt, {frame.down(y):.2f}pt, right + horizon, {_words((number,))})"
    wrapped = f"box(width: {frame.height + 2 * _BETWEEN_AXES:.2f}pt, align(center, {_words(label)}))"
    turned = f"rotate(-90deg, reflow: true, {wrapped})"
    yield f"at({-numbers_width:.2f}pt, {frame.height / 2:.2f}pt, right + horizon, {turned})"


def _legend(plot: Plot) -> str:
    entries = [
        f"box[#{_box(KEY_WIDTH, KEY_HEIGHT, plot_marks.key(trace))}#h(0.4em)#{_words(trace.label)}]"
        for trace in plot.traces
        if trace.label
    ]
    if not entries:
        return ""
    return f"#align(center, par(({', '.join(entries)},).join([ #h(1em, weak: true) ])))"


def _box(wide: float, high: float, shapes: Iterable[str]) -> str:
    return f"box(width: {wide:.2f}pt, height: {high:.2f}pt, {{\n" + "\n".join(shapes) + "\n})"


def _as_text(label: Label) -> Text:
    """A letter by itself is a symbol, as is the u of ± 2u."""
    if not isinstance(label, str):
        return label
    if match := _ENDS_IN_A_SYMBOL.fullmatch(label):
        return match[1], Glyphs(match[2])
    return (label,)


def _words(label: Label) -> str:
    spelt = []
    for item in _as_text(label):
        if isinstance(item, Math):
            spelt.append(f"${typst_text.math(item)}$")
        elif isinstance(item, str):
            spelt.append(typst_text.markup(item))
        elif isinstance(item, Strong | Code):
            spelt.append(typst_text.markup(item.text))
    return f"[{''.join(spelt)}]"
