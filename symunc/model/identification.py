"""What identifies a report: its number, the laboratory, the item, and whatever else its author lists."""

from collections.abc import Mapping
from numbers import Integral

from symunc.errors import ModelError, quoted_start
from symunc.model.arguments import as_text, described

MOST_ENTRIES = 40  # they stand under the title, and page 1 must still have room for the result
_EXAMPLE = 'identification={"number": "UB-0417", "item": "Pendulum P-1"}'


def identification_from(given: object) -> tuple[tuple[str, str], ...]:
    """Each key with its value as text, in the order given. An entry whose value is None or blank is left out."""
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise ModelError(f"identification must be a dictionary, not {described(given)}.", f"Write {_EXAMPLE}.")
    if len(given) > MOST_ENTRIES:
        raise ModelError(
            f"identification has {len(given)} entries, and at most {MOST_ENTRIES} fit under the title.",
            "Put the rest into model.note().",
        )
    entries = []
    for typed_key, value in given.items():
        key = " ".join(as_text(typed_key, "A key of identification").split())
        if not key:
            raise ModelError("A key of identification is blank.", f"Name each entry, as in {_EXAMPLE}.")
        if words := _as_words(value, key):
            entries.append((key, words))
    return tuple(entries)


def _as_words(value: object, key: str) -> str:
    """A float is refused, since revision 1.10 would print as 1.1."""
    if value is None:
        return ""
    is_whole_number = isinstance(value, Integral) and not isinstance(value, bool)
    if is_whole_number or hasattr(value, "isoformat"):
        value = str(value)
    return " ".join(as_text(value, f"The identification's {quoted_start(key)!r}").split())
