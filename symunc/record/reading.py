"""Opening a record, or a PDF that carries one. Both are untrusted input."""

import json
import re
from pathlib import Path
from typing import Any, NoReturn

import msgspec

from symunc import limits
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.model.declarations.whole import Declarations
from symunc.record import migration, pdf, points, schema1, stored_model
from symunc.record.refusal import ASK_FOR_THE_ORIGINAL, LONGEST_CAUSE, malformed
from symunc.record.schema2.results import Record
from symunc.record.validate.whole import validate
from symunc.record.writing import SCHEMA

_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Opened:
    as_written: schema1.Record | Record  # in the types of its own schema
    record: Record  # migrated, if it had to be
    model: Declarations
    model_sha256: str  # of the model as it stands in the file
    pages: list[str] | None  # the text of each page of a PDF


def open_record(path: Path) -> Opened:
    data = _read_bytes(path)
    pages = None
    if data.lstrip()[:5] == b"%PDF-":
        data, pages = pdf.record_and_pages(data)
    keys = _parse(data)
    as_written: schema1.Record | Record
    try:
        if _schema_of(keys) == 1:
            as_written = msgspec.convert(keys, schema1.Record)
            record = migration.from_schema_1(as_written)
        else:
            as_written = record = points.from_the_file(keys)
            if record.settled is None or record.printed is None:
                raise malformed("settled and printed cannot be null")
    except msgspec.ValidationError as error:
        raise malformed(str(error).replace("`$.", "`")) from None
    model = stored_model.declared(record.model)
    validate(model)
    return Opened(as_written, record, model, stored_model.digest(keys["model"]), pages)


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise ModelError("There is no such file.", "Give the .json or the .pdf that symunc build wrote.")
        limits.enforce(path.stat().st_size, limits.RECORD_BYTES, "bytes in the file", ASK_FOR_THE_ORIGINAL)
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"The file cannot be read: {error.strerror}.", "Check its permissions.") from None


def _parse(data: bytes) -> Any:
    try:
        keys = json.loads(data, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats)
        # JSON can spell half a character, which nothing can print.
        if re.search(rb"(?i)\\ud[89a-f]|\xed|\x00", data) and _SURROGATE.search(json.dumps(keys, ensure_ascii=False)):
            raise ValueError("it holds a broken character")
    except RecursionError:
        raise malformed("it is nested too deeply") from None
    except ValueError as error:
        raise ModelError(
            f"This is not a whole JSON record: {str(error)[:LONGEST_CAUSE]}.", ASK_FOR_THE_ORIGINAL
        ) from None
    return keys


def _refuse_constant(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a number in JSON")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):  # a reader might trust one value, and the check the other
        raise ValueError("a key is given twice")
    return found


def _schema_of(keys: object) -> int:
    schema = None
    if isinstance(keys, dict):
        schema = keys.get("schema")
    if type(schema) is not int or schema < 1:
        raise ModelError("This is not a symunc record: it has no schema number.", ASK_FOR_THE_ORIGINAL)
    if schema > SCHEMA:
        raise ModelError(f"The record has schema {schema}, newer than this symunc's {SCHEMA}.", "Upgrade symunc.")
    return schema
