"""Placing the reports of a chain in rows, so that every arrow points down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from symunc.report.document import Box, Plot, Text
from symunc.report.sheet import Sheet

MOST_DRAWN = 15  # reports; more would not fit on a page
_MOST_ABREAST = 3  # boxes; narrower ones could not hold a title
_LONGEST_TITLE, _LONGEST_NUMBER = 64, 24  # characters; the table has them in full
_HASH_SHOWN = 8  # characters, enough to tell the reports apart


def diagram(sheet: Sheet) -> Plot:
    model = sheet.evaluation.model
    positions = {report.sha256: position for position, report in enumerate(model.sources)}
    boxes = []
    for position, report in enumerate(model.sources):
        title = f"[{position + 1}] {_shortened(report.title, _LONGEST_TITLE)}"
        if report.number:
            detail = _shortened(report.number, _LONGEST_NUMBER)
        else:
            detail = report.sha256[:_HASH_SHOWN]
        boxes.append(Box((title,), (detail,), tuple(positions[other] for other in report.rests_on)))
    direct = tuple(dict.fromkeys(positions[use.report] for use in model.uses))
    own_title: Text = (_shortened(" ".join(model.settings.title.split()), _LONGEST_TITLE),)
    boxes.append(Box(own_title, sheet.say("chain.this-report"), direct))
    placed = tuple(replace(box, row=row) for box, row in zip(boxes, _rows(boxes), strict=True))
    return Plot("chain", sheet.say("chain.figure"), "", (), sheet.language.decimal_sign, boxes=placed)


def _rows(boxes: Sequence[Box]) -> list[int]:
    """Each box stands as near above those that use it as there is room for."""
    heights = [0] * len(boxes)  # above the last box
    filled: Counter[int] = Counter()
    for position in reversed(range(len(boxes))):
        while filled[heights[position]] >= _MOST_ABREAST:
            heights[position] += 1
        filled[heights[position]] += 1
        for source in boxes[position].arrows_from:
            heights[source] = max(heights[source], heights[position] + 1)
    return [max(heights) - height for height in heights]


def _shortened(text: str, longest: int) -> str:
    if len(text) <= longest:
        return text
    return text[: longest - 1] + "…"
