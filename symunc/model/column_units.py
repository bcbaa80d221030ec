"""Which unit a data file gives a column. What may be a unit is used or asked about, and never dropped."""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

from symunc.classes import dataclass
from symunc.data.column import Ambiguity, Cells, DataColumn, Reading, Surroundings, cells_of
from symunc.data.grid import FileRow
from symunc.data.headers import BRACKETED, SAYS_UNIT, bare_unit, is_unit, parse_header
from symunc.data.spelling import kind_of
from symunc.errors import ModelError
from symunc.units.names import built_in
from symunc.units.parse import parse_unit
from symunc.units.unit import ONE_UNIT, TEMPERATURE, Unit

# Settings, sentences and numbers such as `run 1` stand in brackets too, and are no units.
_REMARK = re.compile(r".*[:=#].*|\d+|[A-Z]{2,}\d+|[^\W\d]+\.? [-+]?\d.*|[^\W\d]+(?: [^\W\d]+){2,}|a\. ?u\.")
# A short word may be a misspelt symbol, such as kpa, so only these are remarks.
_SHORT_REMARK = re.compile(
    "x|y|z|ac|dc|rms|min|max|avg|mean|std|ref|raw|net|tare|dry|wet|hot|cold|left|top|up|down|in|out|on|off|low|high"
    "|old|new|pre|post|true|set|calc|corr|meas|exp|fit|air|lab|test|peak|right|front|fresh|gross|start|first",
    re.IGNORECASE,
)
# A long word is a remark unless it is built like a unit's name, in the languages that spell them alike.
_LONG_WORD = re.compile(r"(?=.*[aeiouy].*[aeiouy])[A-Za-zÀ-ž][a-zà-ž]{4,}")
_UNIT_STEM = re.compile(
    r"^(?:pi[ck]o|nano|mi[ck]ro|mil|de[ckz]|he[ck]t|kilo|mega|giga)|[vw]olt|amp[eè]|ohm|wat|herc|hert|met[er]|mètre"
    r"|gra[dm]|lit[er]|se[ckg][ou]nd|minut|godz|stund|cel[sc]|fah?ren|kel[vw]|stop[ni]|degr|pas[ck]|n[ei][wu]ton|joul|dżul"
    r"|[cz]ent|promil|inch|pound|digit|divis|thousand|tysi|^.?bar",
    re.IGNORECASE,
)
# The lower part of a ratio or a derivative, as in U/I, U/U0, dU/dt and Dev0/ai0.
_SYMBOL = re.compile(r"[dΔ]?[^\W\d]|[^\W\d]+_?\d+|[^\W\d]_\w+")
_WORD = re.compile(
    r"(?<!\d)(?<!\d )"  # after a number, a unit belongs to that number
    r"(?:deg(?:rees?)? [CF]\b|°[CF]?|%(?:RH)?|(?<![^ _,.:=(\[{<-])[^\W\d_][^ _,.:=()\[\]{}<>°%-]*+(?!:))"
)
# Spelt so that it can hardly be a symbol or a subscript, as A, dV, PV, min and in can.
_PLAINLY_UNIT = re.compile(r"(?!(?:min|bar|atm|cal|mean|count)$)(?:[°%‰].*|[µμumnkc]\w|.Ω|Pa|Hz|ft|lb|.{3,})")
_SHORT_UNIT = 7


class _Standing(Enum):
    """How sure it is that a text is meant as the column's unit."""

    CERTAIN = auto()  # it must be a unit, and one that fits
    STATED = auto()  # it stands in a unit's place: if it is a unit it must fit, and if it is none it is asked about
    LABELLED = auto()  # as LIKELY, and also taken by an input that declares no unit
    LIKELY = auto()  # used if it fits the declared unit
    POSSIBLE = auto()  # asked about if it fits the declared unit


_STRONG = (_Standing.CERTAIN, _Standing.STATED, _Standing.LABELLED)


@dataclass(frozen=True)
class _Mention:
    text: str
    basis: str
    standing: _Standing
    unit: Unit = ONE_UNIT

    def fits(self, target: Unit) -> bool:
        is_in_place = self.standing in (_Standing.CERTAIN, _Standing.STATED)
        return self.unit.dimension == target.dimension and (is_in_place or _traits(self.unit) == _traits(target))


@dataclass(frozen=True)
class ColumnUnit:
    """The unit that a column is taken to have. With the basis "declared", the file gives none."""

    text: str
    basis: str
    doubts: tuple[Ambiguity, ...] = ()


def understood(text: str, target: Unit | None, own_units: tuple[str, ...]) -> str:
    """A file's spelling of a unit as one that a model could declare, or nothing if it is no unit."""
    bare = bare_unit(text)
    if bare in ("C", "F") and target is not None and target.dimension == TEMPERATURE:
        return f"°{bare}"
    spellings = [bare, bare.rstrip(".")]
    if len(bare) > 3 and bare[1:].isalpha() and (bare[0] not in "KM" or len(bare) > _SHORT_UNIT):
        spellings.append(bare.lower())  # in a name such as NANOMETERS, unlike in a symbol, case tells nothing
    if target is not None and bare == str(target).upper() and len(bare) > 1 and bare[0] not in "MP":
        spellings.append(str(target))  # a meter writes DB or KHZ, but MV could be milli or mega
    if bare in ("OHM", "SEC", "BAR"):
        spellings.append(bare.lower())
    for spelling in spellings:
        try:
            parse_unit(spelling, own_units)
        except ModelError:
            continue
        return spelling
    return ""


def choose_unit(cells: Cells, target: Unit | None, own_units: tuple[str, ...]) -> ColumnUnit:
    """The column's unit, for an input in `target`, or for one that is to take the file's unit."""
    if (stated := cells.surroundings.stated) is not None:
        _require_unit(stated, cells, own_units)
        return ColumnUnit(stated, "stated")
    mentions = sorted(_mentions(cells, target), key=_rank)
    strong = [mention for mention in mentions if mention.standing in _STRONG]
    known, unknown = _read(strong, target, own_units)
    for mention in unknown:
        if mention.standing is _Standing.CERTAIN:
            _require_unit(mention.text, cells, own_units)
    if target is None:
        return ColumnUnit(known[0].text, known[0].basis) if known else ColumnUnit("", "declared")
    # A unit in a unit's own place is taken even if it does not fit, so that the conversion is refused.
    usable = [mention for mention in known if mention.fits(target) or mention.standing is _Standing.CERTAIN]
    if usable:
        return _with_rivals(usable[0], [other for other in usable if other.fits(target)], cells, own_units)
    doubts = [
        Ambiguity("unknown-unit", mention.text, "unit=")
        for mention in unknown
        if (mention.standing is _Standing.STATED or target.dimension) and not _is_remark(mention)
    ]
    hints, _ = _read([mention for mention in mentions if mention not in strong], target, own_units)
    for mention in hints:
        if mention.standing is _Standing.LIKELY and mention.fits(target) and target.parts:
            return ColumnUnit(mention.text, mention.basis, tuple(doubts[:1]))
    for mention in known:
        if mention.standing is _Standing.STATED and not _is_remark(mention):
            return ColumnUnit(mention.text, mention.basis)
    doubts += _possible_units(hints, target)
    return ColumnUnit("", "declared", tuple(doubts[:1]))


def _is_remark(mention: _Mention) -> bool:
    """Whether a header has plain words where a unit could stand, as `U (dry)` has."""
    if mention.basis != "header" or mention.text == "in" or _UNIT_STEM.search(mention.text):
        return False
    return all(_SHORT_REMARK.fullmatch(word) or _LONG_WORD.fullmatch(word) for word in mention.text.split())


def _read(
    mentions: list[_Mention], target: Unit | None, own_units: tuple[str, ...]
) -> tuple[list[_Mention], list[_Mention]]:
    """The mentions that are units, each with its unit, and those that are not."""
    known, unknown = [], []
    for mention in mentions:
        if text := understood(mention.text, target, own_units):
            known.append(replace(mention, text=text, unit=parse_unit(text, own_units)))
        else:
            unknown.append(mention)
    return known, unknown


def _with_rivals(chosen: _Mention, others: list[_Mention], cells: Cells, own_units: tuple[str, ...]) -> ColumnUnit:
    """The choice, with a doubt if another place in the file disagrees."""
    used = [chosen.unit]
    if cells.units is not None and chosen.basis in ("suffix", "beside"):
        by_row = [replace(chosen, text=text) for text in set(cells.units.tolist())]
        used += [mention.unit for mention in _read(by_row, chosen.unit, own_units)[0]]
    rivals = [other for other in others if not any(_are_alike(other.unit, unit) for unit in used)]
    return ColumnUnit(chosen.text, chosen.basis, tuple(map(_as_doubt, rivals[:1])))


def _possible_units(hints: list[_Mention], target: Unit) -> list[Ambiguity]:
    if not target.parts:
        # A plain number fits no unit, so only what is plainly one is worth a question.
        return [_as_doubt(hint) for hint in hints if hint.standing is _Standing.LIKELY]
    fitting = [hint for hint in hints if hint.fits(target)]
    if any(_are_alike(hint.unit, target) for hint in fitting):
        return []
    return [*map(_as_doubt, fitting)]


def _as_doubt(mention: _Mention) -> Ambiguity:
    return Ambiguity("possible-unit", mention.text, f'unit="{mention.text}"')


def item_unit(item: Reading) -> str:
    """The unit that a data file gives one of its numbers, for an amount such as `u=column[0]`."""
    if item._column is None:
        return ""
    cells = cells_of(DataColumn(item._column._whole, range(item._position, item._position + 1)))
    try:
        return choose_unit(cells, None, ()).text
    except ModelError:  # it may be one of the model's own units, and is checked with them
        return cells.surroundings.stated or cells.surroundings.header.unit


def _require_unit(text: str, cells: Cells, own_units: tuple[str, ...]) -> None:
    try:
        parse_unit(text, own_units)
    except ModelError as error:
        remedy = "table.column(key, unit=...) states the unit, whatever the file says."
        raise ModelError(f'{cells.source.file}, unit of column "{cells.header}": {error}', remedy) from None


def _are_alike(one: Unit, other: Unit) -> bool:
    return len({(unit.factor, unit.sole("scale"), unit.sole("level")) for unit in (one, other)}) == 1


def _traits(unit: Unit) -> set[str]:
    """What tells units with no dimension apart: an angle is no per cent."""
    return {part.trait for part, _ in unit.named if part.trait and not unit.dimension}


def _mentions(cells: Cells, target: Unit | None) -> Iterator[_Mention]:
    """All that may be the column's unit."""
    place = cells.surroundings
    yield from _beside(cells)
    yield from _in_header(place.header.text, "header")
    yield from _below(place)
    if target is None or target.parts:
        yield from _above(place, only_labelled=target is None)


def _rank(mention: _Mention) -> int:
    if mention.basis in ("suffix", "beside") and mention.standing is _Standing.STATED:
        return 0  # a meter that changes its range says so in each row, whatever the header says
    return mention.standing.value


def _beside(cells: Cells) -> Iterator[_Mention]:
    if cells.units is None:
        return
    texts = [text for text in dict.fromkeys(cells.units.tolist()) if bare_unit(text)]
    column = cells.surroundings.beside
    if not texts:
        return
    if column is None:
        yield _Mention(texts[0], "suffix", _Standing.STATED)
    elif SAYS_UNIT.search(column.text) or not column.text:
        is_sure = cells.surroundings.is_adjacent and bool(column.text or all(map(is_unit, texts)))
        yield _Mention(texts[0], "beside", _Standing.STATED if is_sure else _Standing.LIKELY)
    else:
        yield _Mention(texts[0], "beside", _word_standing(texts[0]))


def _in_header(text: str, basis: str) -> Iterator[_Mention]:
    header = parse_header(0, text)
    if header.unit_is_certain:
        yield _Mention(header.unit, basis, _Standing.CERTAIN)
        return
    is_ratio = text.endswith(f"/{header.unit}") and _SYMBOL.fullmatch(header.unit)
    is_symbol = is_ratio and (not is_unit(header.unit) or text[0] == header.unit[0] == "d" != header.unit)
    bracketed = [bare_unit(match[0]) for match in BRACKETED.finditer(text)]
    for index, unit in enumerate([header.unit, *bracketed]):
        if not unit or _REMARK.fullmatch(unit) or (is_symbol and not index):
            continue
        is_in_place = not index or is_unit(unit)
        if is_in_place and (len(unit) > 1 or unit == header.unit):
            yield _Mention(unit, basis, _Standing.STATED)
        elif is_unit(unit) or unit not in header.unit:
            yield _Mention(unit, basis, _Standing.LABELLED)
    if is_unit(inner := parse_header(0, header.name).unit):  # as in `x/mm (left)`
        yield _Mention(inner, basis, _word_standing(inner))
    if re.fullmatch(r"[^\W\d]+-\d", text) and is_unit(text):  # as `cm-1`
        yield _Mention(text, basis, _word_standing(text))
    if joined := re.fullmatch(r"[A-Z]{2,}\d+([^\W\d_]+)", text):  # as `CH1V`
        yield _Mention(joined[1], basis, _Standing.POSSIBLE)
    for word in _WORD.finditer(text):
        standing = _word_standing(word[0])
        is_whole = word[0] == text
        # A header starts with the quantity's name or symbol, unless it is only the unit.
        if not word.start() and not (is_whole and standing is _Standing.LIKELY):
            continue
        if word[0].istitle() and word[0].isalpha() and (is_whole or not built_in(word[0])):
            standing = _Standing.POSSIBLE  # Second and Foot are names more often than units
        yield _Mention(word[0], basis, standing)


def _word_standing(word: str) -> _Standing:
    return _Standing.LIKELY if _PLAINLY_UNIT.fullmatch(word) else _Standing.POSSIBLE


def _below(place: Surroundings) -> Iterator[_Mention]:
    for row in place.below:
        text = row.text(place.header.column)
        if not text and place.grid.separator.startswith(" "):
            # Spaces may not show which columns a short row of units belongs to.
            for other in row.filled:
                yield from _in_description(row, other, is_aligned=False)
        if not bare_unit(text):
            continue
        if row is place.units:
            yield _Mention(text, "row", _Standing.STATED)
        elif place.units is None and len(text) > 1 and " " not in text:
            yield _Mention(text, "row", _Standing.LABELLED)
        else:
            yield from _in_header(text, "row")


def _above(place: Surroundings, *, only_labelled: bool) -> Iterator[_Mention]:
    column = place.header.column
    labelled = [row for row in place.above if SAYS_UNIT.search(row.label) and column in row.filled[1:]]
    labelled = [row for row in labelled if column not in row.numeric]
    for row in labelled:
        # Where several rows give units in one column, as for two axes, only the declared unit can choose.
        standing = _Standing.LABELLED if len({other.text(column) for other in labelled}) == 1 else _Standing.LIKELY
        if bare_unit(row.text(column)):
            yield _Mention(row.text(column), "above", standing)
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


def _in_description(row: FileRow, column: int, *, is_aligned: bool) -> Iterator[_Mention]:
    text = row.text(column)
    units = [bare_unit(match[0]) for match in BRACKETED.finditer(text)]
    if SAYS_UNIT.search(row.label):
        units.append(re.split(r"[:=] *", text)[-1])
    elif len(row.filled) > 1 and not row.numeric and (built_in(text) or (is_aligned and len(text) <= _SHORT_UNIT)):
        units.append(text)
    # Words of a sentence count only in their surest spellings, since day, hand and second are units too.
    units += [word for word in _WORD.findall(text) if built_in(word) and _PLAINLY_UNIT.fullmatch(word)]
    for unit in filter(None, units):
        is_sure = is_aligned and not row.numeric and (unit != text or _PLAINLY_UNIT.fullmatch(unit))
        if is_sure and f"[{unit}]" in text:
            yield _Mention(unit, "above", _Standing.LABELLED)
        elif is_sure or (is_aligned and all(map(is_unit, map(row.text, row.filled)))):
            yield _Mention(unit, "above", _Standing.LIKELY)
        elif len(unit) > 1 or unit != text or SAYS_UNIT.search(row.label):
            yield _Mention(unit, "above", _Standing.POSSIBLE)
