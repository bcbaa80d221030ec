"""Every place in a data file that may give a column's unit, and how sure each is."""

import re
from collections.abc import Iterator
from enum import Enum, auto

from symunc.classes import dataclass
from symunc.data.column import Cells, Surroundings
from symunc.data.grid import FileRow
from symunc.data.headers import BRACKETED, SAYS_UNIT, bare_unit, is_unit, parse_header
from symunc.data.spelling import kind_of
from symunc.patterns import deferred
from symunc.units.names import built_in
from symunc.units.unit import ONE_UNIT, Unit

# Settings, sentences and numbers such as `run 1` stand in brackets too, and are no units.
_REMARK = deferred(r".*[:=#].*|\d+|[A-Z]{2,}\d+|[^\W\d]+\.? [-+]?\d.*|[^\W\d]+(?: [^\W\d]+){2,}|a\. ?u\.")
# The lower part of a ratio or a derivative, as in U/I, U/U0, dU/dt and Dev0/ai0.
_SYMBOL = deferred(r"[dΔ]?[^\W\d]|[^\W\d]+_?\d+|[^\W\d]_\w+")
_WORD = deferred(
    r"(?<!\d)(?<!\d )"  # after a number, a unit belongs to that number
    r"(?:deg(?:rees?)? [CF]\b|°[CF]?|%(?:RH)?|(?<![^ _,.:=(\[{<-])[^\W\d_][^ _,.:=()\[\]{}<>°%-]*+(?!:))"
)
# Spelt so that it can hardly be a symbol or a subscript, as A, dV, PV, min and in can.
_PLAINLY_UNIT = deferred(r"(?!(?:min|bar|atm|cal|mean|count)$)(?:[°%‰].*|[µμumnkc]\w|.Ω|Pa|Hz|ft|lb|.{3,})")
_POWER_OF_TEN = r"(?:10(?:\^|\*\*)\(?[-−+]?\d+\)?|10[-−]\d|10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|1[eE][-+]?\d+)"
_SCALE_FACTOR = deferred(
    rf"(?:[×*·]|(?<=[ (\[])x) ?(?:{_POWER_OF_TEN}|10+(?![\d.,]))"  # U ×10³
    rf"|(?<!\d)/ ?(?:{_POWER_OF_TEN}|100+)(?! ?\w)"  # U/1000, but not mg/100 mL
    rf"|^(?:{_POWER_OF_TEN}[ ×*·]|10+ ?[×*·])"  # 10³ U
)
SHORT_UNIT = 7  # characters; a longer text is a word sooner than a symbol


class Standing(Enum):
    """How sure it is that a text is meant as the column's unit."""

    CERTAIN = auto()  # it must be a unit, and one that fits
    STATED = auto()  # it stands in a unit's place: if it is a unit it must fit, and if it is none it is asked about
    LABELLED = auto()  # as LIKELY, and also taken by an input that declares no unit
    LIKELY = auto()  # used if it fits the declared unit
    POSSIBLE = auto()  # asked about if it fits the declared unit


@dataclass(frozen=True)
class Mention:
    text: str
    basis: str
    standing: Standing
    unit: Unit = ONE_UNIT

    def fits(self, target: Unit) -> bool:
        is_in_place = self.standing in (Standing.CERTAIN, Standing.STATED)
        return self.unit.dimension == target.dimension and (is_in_place or _traits(self.unit) == _traits(target))


def _traits(unit: Unit) -> set[str]:
    """What tells units with no dimension apart: an angle is no per cent."""
    return {part.trait for part, _ in unit.named if part.trait and not unit.dimension}


def mentions_of(cells: Cells, target: Unit | None) -> Iterator[Mention]:
    """All that may be the column's unit."""
    place = cells.surroundings
    yield from _beside(cells)
    yield from _in_header(place.header.text, "header")
    yield from _below(place)
    if target is None or target.parts:
        yield from _above(place, only_labelled=target is None)


def scale_factor(header: str) -> str:
    """A power of ten in a header. Some authors mean that the numbers were multiplied by it, and others are to be."""
    if found := _SCALE_FACTOR.search(header):
        return found[0].strip()
    return ""


def _beside(cells: Cells) -> Iterator[Mention]:
    """A unit after each number, in the same cell or in a column of its own."""
    if cells.units is None:
        return
    texts = [text for text in dict.fromkeys(cells.units.tolist()) if bare_unit(text)]
    column = cells.surroundings.beside
    if not texts:
        return
    if column is None:
        yield Mention(texts[0], "suffix", Standing.STATED)
    elif SAYS_UNIT.search(column.text) or not column.text:
        is_sure = cells.surroundings.is_adjacent and bool(column.text or all(map(is_unit, texts)))
        yield Mention(texts[0], "beside", Standing.STATED if is_sure else Standing.LIKELY)
    else:
        yield Mention(texts[0], "beside", _word_standing(texts[0]))


def _in_header(text: str, basis: str) -> Iterator[Mention]:
    header = parse_header(0, text)
    if header.unit_is_certain:
        yield Mention(header.unit, basis, Standing.CERTAIN)
        return
    is_ratio = text.endswith(f"/{header.unit}") and _SYMBOL.fullmatch(header.unit)
    is_symbol = is_ratio and (not is_unit(header.unit) or text[0] == header.unit[0] == "d" != header.unit)
    bracketed = [bare_unit(match[0]) for match in BRACKETED.finditer(text)]
    for index, unit in enumerate([header.unit, *bracketed]):
        if not unit or _REMARK.fullmatch(unit) or (is_symbol and not index):
            continue
        is_in_place = not index or is_unit(unit)
        if is_in_place and (len(unit) > 1 or unit == header.unit):
            yield Mention(unit, basis, Standing.STATED)
        elif is_unit(unit) or unit not in header.unit:
            yield Mention(unit, basis, Standing.LABELLED)
    if is_unit(inner := parse_header(0, header.name).unit):  # as in `x/mm (left)`
        yield Mention(inner, basis, _word_standing(inner))
    if re.fullmatch(r"[^\W\d]+-\d", text) and is_unit(text):  # as `cm-1`
        yield Mention(text, basis, _word_standing(text))
    if joined := re.fullmatch(r"[A-Z]{2,}\d+([^\W\d_]+)", text):  # as `CH1V`
        yield Mention(joined[1], basis, Standing.POSSIBLE)
    for word in _WORD.finditer(text):
        standing = _word_standing(word[0])
        is_whole = word[0] == text
        # A header starts with the quantity's name or symbol, unless it is only the unit.
        if not word.start() and not (is_whole and standing is Standing.LIKELY):
            continue
        if word[0].istitle() and word[0].isalpha() and (is_whole or not built_in(word[0])):
            standing = Standing.POSSIBLE  # Second and Foot are names more often than units
        yield Mention(word[0], basis, standing)


def _word_standing(word: str) -> Standing:
    if _PLAINLY_UNIT.fullmatch(word):
        return Standing.LIKELY
    return Standing.POSSIBLE


def _below(place: Surroundings) -> Iterator[Mention]:
    """In the rows between the header and the numbers."""
    for row in place.below:
        text = row.text(place.header.column)
        if not text and place.grid.separator.startswith(" "):
            # Spaces may not show which columns a short row of units belongs to.
            for other in row.filled:
                yield from _in_description(row, other, is_aligned=False)
        if not bare_unit(text):
            continue
        if row is place.units:
            yield Mention(text, "row", Standing.STATED)
        elif place.units is None and len(text) > 1 and " " not in text:
            yield Mention(text, "row", Standing.LABELLED)
        else:
            yield from _in_header(text, "row")


def _above(place: Surroundings, *, only_labelled: bool) -> Iterator[Mention]:
    """In the rows before the header. A labelled row says that it holds units, as `Unit;V;A` does."""
    column = place.header.column
    labelled = [row for row in place.above if SAYS_UNIT.search(row.label) and column in row.filled[1:]]
    labelled = [row for row in labelled if column not in row.numeric]
    for row in labelled:
        # Where several rows give units in one column, as for two axes, only the declared unit can choose.
        standing = Standing.LABELLED
        if len({other.text(column) for other in labelled}) > 1:
            standing = Standing.LIKELY
        if bare_unit(row.text(column)):
            yield Mention(row.text(column), "above", standing)
    if only_labelled:
        return
    for row in reversed(place.above):
        for other in row.filled:
            if kind_of(row.at(other)) != "number":
                yield from _in_description(row, other, is_aligned=other == column and other in _columns_of(row))


def _columns_of(row: FileRow) -> list[int]:
    """The cells that speak of the column under them. A title or a label at the left speaks of all."""
    if all(map(is_unit, map(row.text, row.filled))):
        return row.filled
    return [column for column in row.filled if column or len(row.filled) > 1]


def _in_description(row: FileRow, column: int, *, is_aligned: bool) -> Iterator[Mention]:
    """In one cell of a title or a setting. An aligned cell stands over the column itself."""
    text = row.text(column)
    units = [bare_unit(match[0]) for match in BRACKETED.finditer(text)]
    if SAYS_UNIT.search(row.label):
        units.append(re.split(r"[:=] *", text)[-1])
    elif len(row.filled) > 1 and not row.numeric and (built_in(text) or (is_aligned and len(text) <= SHORT_UNIT)):
        units.append(text)
    # Words of a sentence count only in their surest spellings, since day, hand and second are units too.
    units += [word for word in _WORD.findall(text) if built_in(word) and _PLAINLY_UNIT.fullmatch(word)]
    for unit in filter(None, units):
        is_sure = is_aligned and not row.numeric and (unit != text or _PLAINLY_UNIT.fullmatch(unit))
        if is_sure and f"[{unit}]" in text:
            yield Mention(unit, "above", Standing.LABELLED)
        elif is_sure or (is_aligned and all(map(is_unit, map(row.text, row.filled)))):
            yield Mention(unit, "above", Standing.LIKELY)
        elif len(unit) > 1 or unit != text or SAYS_UNIT.search(row.label):
            yield Mention(unit, "above", Standing.POSSIBLE)
