"""The hash by which a report is known in a chain.

Records of different years must agree on it, so what it takes in and how it is spelt stay for good.
"""

import hashlib
import json
import re
from decimal import Context, Decimal
from operator import itemgetter
from typing import Any

import msgspec

from symunc.model.declarations.whole import Declarations
from symunc.record.stored_model import stored

# What a model asks about its quantities, and how it reports them. None of it can change a component. The reports that
# it rests on are known by their own hashes, which its uses hold.
_REPORTING = (
    "settings",
    "outputs",
    "sampling",
    "notes",
    "origins",
    "claims",
    "requirements",
    "references",
    "instrument_checks",
    "qualitative",
    "detections",
    "targets",
    "tabulation",
    "sources",
)
# At any depth: texts, where the numbers were read from, and the end of a fit's search, whose last digits may vary.
_NO_MEANING = ("label", "tex", "typed", "source", "type", "origin", "x_origin", "y_origin", "solution")
_COMMUTATIVE = ("add", "mul", "min", "max", "and", "or")  # versions of symunc order their operands differently
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(E[-+][0-9]+)?")
_EVERY_DIGIT = Context(prec=1000)  # a record's numbers have at most 800


def number_of(model: Declarations) -> str | None:
    return dict(model.settings.identification).get("number")


def title_of(model: Declarations) -> str:
    return " ".join(model.settings.title.split())


def identity(model: Declarations) -> str:
    """The SHA-256 of a model's declarations, without texts and report settings, but with its number or its title."""
    keys = msgspec.to_builtins(stored(model))
    for key in _REPORTING:
        keys.pop(key, None)
    if model.uses:
        keys["uses"] = sorted([use.name, use.report, use.quantity] for use in model.uses)
    computed = _computed_names(model)
    for key in ("constants", "inputs", "definitions"):
        entries = []
        for entry in sorted(keys.get(key, ()), key=itemgetter("name")):
            if entry["name"] in computed:
                entries.append(entry["name"])
            else:
                entries.append(entry)
        keys[key] = entries
    number = number_of(model)
    if number:
        known_as = ["number", number]
    else:
        known_as = ["title", title_of(model)]
    text = json.dumps([known_as, _meaning(keys)], sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _computed_names(model: Declarations) -> set[str]:
    """Only their names count. Their values follow from the rest, and a later symunc may give other last digits."""
    names = {use.name for use in model.uses}
    for consensus in model.consensus:
        names.update(consensus.weights)
        if consensus.excess:
            names.add(consensus.excess)
    return names


def _meaning(node: Any) -> Any:
    """A part of the stored declarations, in one spelling for all that mean the same."""
    if isinstance(node, dict):
        kept = {}
        for key, value in node.items():
            if key not in _NO_MEANING:
                kept[key] = _meaning(value)
        return kept
    if isinstance(node, list | tuple):
        if node and isinstance(node[0], float):
            return node  # readings, of which there may be millions
        items = [_meaning(item) for item in node]
        if items and items[0] in _COMMUTATIVE and all(isinstance(operand, list) for operand in items[1:]):
            return [items[0], *sorted(items[1:], key=json.dumps)]
        return items
    if isinstance(node, str) and _NUMBER.fullmatch(node):
        return str(_EVERY_DIGIT.normalize(Decimal(node)))  # 2 and 2.0 are one number
    return node
