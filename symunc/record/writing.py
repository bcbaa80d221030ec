"""A record as JSON text, and the JSON Schema that describes it."""

import json
import math
from typing import Any, Final

import msgspec

from symunc.record.points import as_in_the_file, schema_of_the_file
from symunc.record.schema2.results import Record

SCHEMA: Final = 2
ATTACHMENT = "record.json"  # its name inside a PDF
_INDENTED_LEVELS = 4  # deeper objects stand on one line, which keeps a record short enough to read
_ONE_ITEM_A_LINE = ("lines", "ties")

_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def serialise(record: Record) -> str:
    """Indented down to each quantity's entries, with lists and deeper levels on one line."""
    return _spelt({"schema": record.schema} | as_in_the_file(msgspec.to_builtins(record)), 0) + "\n"


def json_schema() -> dict[str, Any]:
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"symunc record, schema {SCHEMA}"}
    return header | schema_of_the_file(msgspec.json.schema(Record))


def _spelt(value: object, level: int, key: str = "") -> str:
    indent = "\n" + "  " * (level + 1)
    if isinstance(value, dict) and value and level < _INDENTED_LEVELS:
        entries = [f"{_compact(key)}: {_spelt(item, level + 1, key)}" for key, item in value.items()]
        return "{" + indent + f",{indent}".join(entries) + indent[:-2] + "}"
    if isinstance(value, list) and value and key in _ONE_ITEM_A_LINE:
        return "[" + indent + f",{indent}".join(map(_on_one_line, value)) + indent[:-2] + "]"
    if type(value) is float and math.isfinite(value):  # as json spells it, which would set up an encoder for each
        return repr(value)
    return _compact(value)


def _on_one_line(item: object) -> str:
    """Several times as quick as json. It spells floats differently, but lines and ties hold none."""
    return msgspec.json.format(msgspec.json.encode(item), indent=0).decode()
