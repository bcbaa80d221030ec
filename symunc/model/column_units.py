"""Which unit a data file gives a column. What may be a unit is used or asked about, and never dropped."""

import re
from dataclasses import replace

from symunc.classes import dataclass
from symunc.data.column import Ambiguity, Cells, DataColumn, Reading, cells_of
from symunc.data.headers import bare_unit
from symunc.errors import ModelError
from symunc.model.unit_mentions import SHORT_UNIT, Mention, Standing, mentions_of, scale_factor
from symunc.patterns import deferred
from symunc.units.parse import parse_unit
from symunc.units.unit import TEMPERATURE, Unit

# A short word may be a misspelt symbol, such as kpa, so only these are remarks.
_SHORT_REMARK = deferred(
    "x|y|z|ac|dc|rms|min|max|avg|mean|std|ref|raw|net|tare|dry|wet|hot|cold|left|top|up|down|in|out|on|off|low|high"
    "|old|new|pre|post|true|set|calc|corr|meas|exp|fit|air|lab|test|peak|right|front|fresh|gross|start|first",
    re.IGNORECASE,
)
# A long word is a remark unless it is built like a unit's name, in the languages that spell them alike.
_LONG_WORD = deferred(r"(?=.*[aeiouy].*[aeiouy])[A-Za-zÀ-ž][a-zà-ž]{4,}")
_UNIT_STEM = deferred(
    r"^(?:pi[ck]o|nano|mi[ck]ro|mil|de[ckz]|he[ck]t|kilo|mega|giga)|[vw]olt|amp[eè]|ohm|wat|herc|hert|met[er]|mètre"
    r"|gra[dm]|lit[er]|se[ckg][ou]nd|minut|godz|stund|cel[sc]|fah?ren|kel[vw]|stop[ni]|degr|pas[ck]|n[ei][wu]ton|joul|dżul"
    r"|[cz]ent|promil|inch|pound|digit|divis|thousand|tysi|^.?bar",
    re.IGNORECASE,
)
_STRONG = (Standing.CERTAIN, Standing.STATED, Standing.LABELLED)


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
    if len(bare) > 3 and bare[1:].isalpha() and (bare[0] not in "KM" or len(bare) > SHORT_UNIT):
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
    chosen = _from_the_file(cells, target, own_units)
    if not chosen.doubts and (factor := scale_factor(cells.surroundings.header.text)):
        return replace(chosen, doubts=(Ambiguity("unknown-unit", factor, "unit="),))
    return chosen


def _from_the_file(cells: Cells, target: Unit | None, own_units: tuple[str, ...]) -> ColumnUnit:
    mentions = sorted(mentions_of(cells, target), key=_rank)
    strong = [mention for mention in mentions if mention.standing in _STRONG]
    known, unknown = _read(strong, target, own_units)
    for mention in unknown:
        if mention.standing is Standing.CERTAIN:
            _require_unit(mention.text, cells, own_units)
    if target is None:
        if known:
            return ColumnUnit(known[0].text, known[0].basis)
        return ColumnUnit("", "declared")
    # A unit in a unit's own place is taken even if it does not fit, so that the conversion is refused.
    usable = [mention for mention in known if mention.fits(target) or mention.standing is Standing.CERTAIN]
    if usable:
        return _with_rivals(usable[0], [other for other in usable if other.fits(target)], cells, own_units)
    # Nothing sure fits. A weaker hint may, and else the numbers are taken in the declared unit, with a question.
    doubts = []
    for mention in unknown:
        if (mention.standing is Standing.STATED or target.dimension) and not _is_remark(mention):
            doubts.append(Ambiguity("unknown-unit", mention.text, "unit="))
    hints, _ = _read([mention for mention in mentions if mention not in strong], target, own_units)
    for mention in hints:
        if mention.standing is Standing.LIKELY and mention.fits(target) and target.parts:
            return ColumnUnit(mention.text, mention.basis, tuple(doubts[:1]))
    for mention in known:
        if mention.standing is Standing.STATED and not _is_remark(mention):
            return ColumnUnit(mention.text, mention.basis)
    doubts += _possible_units(hints, target)
    return ColumnUnit("", "declared", tuple(doubts[:1]))


def _is_remark(mention: Mention) -> bool:
    """Whether a header has plain words where a unit could stand, as `U (dry)` has."""
    if mention.basis != "header" or mention.text == "in" or _UNIT_STEM.search(mention.text):
        return False
    return all(_SHORT_REMARK.fullmatch(word) or _LONG_WORD.fullmatch(word) for word in mention.text.split())


def _read(
    mentions: list[Mention], target: Unit | None, own_units: tuple[str, ...]
) -> tuple[list[Mention], list[Mention]]:
    """The mentions that are units, each with its unit, and those that are not."""
    known, unknown = [], []
    for mention in mentions:
        if text := understood(mention.text, target, own_units):
            known.append(replace(mention, text=text, unit=parse_unit(text, own_units)))
        else:
            unknown.append(mention)
    return known, unknown


def _with_rivals(chosen: Mention, others: list[Mention], cells: Cells, own_units: tuple[str, ...]) -> ColumnUnit:
    """The choice, with a doubt if another place in the file disagrees."""
    used = [chosen.unit]
    if cells.units is not None and chosen.basis in ("suffix", "beside"):
        by_row = [replace(chosen, text=text) for text in set(cells.units.tolist())]
        used += [mention.unit for mention in _read(by_row, chosen.unit, own_units)[0]]
    for other in others:
        if not any(_are_alike(other.unit, unit) for unit in used):
            return ColumnUnit(chosen.text, chosen.basis, (_as_doubt(other),))
    return ColumnUnit(chosen.text, chosen.basis)


def _possible_units(hints: list[Mention], target: Unit) -> list[Ambiguity]:
    if not target.parts:
        # A plain number fits no unit, so only what is plainly one is worth a question.
        return [_as_doubt(hint) for hint in hints if hint.standing is Standing.LIKELY]
    fitting = [hint for hint in hints if hint.fits(target)]
    if any(_are_alike(hint.unit, target) for hint in fitting):
        return []
    return [*map(_as_doubt, fitting)]


def _as_doubt(mention: Mention) -> Ambiguity:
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


def _rank(mention: Mention) -> int:
    if mention.basis in ("suffix", "beside") and mention.standing is Standing.STATED:
        return 0  # a meter that changes its range says so in each row, whatever the header says
    return mention.standing.value
