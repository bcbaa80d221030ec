"""What stands under a report's title and at the foot of its pages, in every format."""

from collections.abc import Callable

from symunc.notation.widths import text_width
from symunc.report.document import Document
from symunc.report.language import language

TRANSLATED_KEYS = ("number", "revision", "laboratory", "customer", "item", "procedure", "approved_by")
PAGE, PAGES = "{page}", "{pages}"  # in the phrase for a page's number
_ROOM = 51.0  # ems of the small type that the identification is set in
_MOST_ABREAST = 4  # entries on a line
_GAPS = 3.0  # after a key and after its value
_FOOT_ROOM = 46.0  # ems of the foot's type, beside the page's number

Entry = tuple[str, str]


def identification(document: Document) -> list[Entry]:
    """Each key in the report's language, with its value."""
    word = language(document.lang).word
    found = []
    for key, value in document.identification:
        if key in TRANSLATED_KEYS:
            found.append((word(f"identification.{key}"), value))
        else:
            found.append((key, value))
    return found


def entries(document: Document) -> list[Entry]:
    """The identification, then the author and the date."""
    word = language(document.lang).word
    signed = (("author", document.author), ("date", document.date))
    return identification(document) + [(word(f"identification.{key}"), value) for key, value in signed if value]


def in_rows(listed: list[Entry], room: float = _ROOM) -> list[list[Entry]]:
    """As many abreast as fit in aligned columns."""
    for count in range(_MOST_ABREAST, 0, -1):
        columns = [listed[start::count] for start in range(min(count, len(listed)))]
        if sum(map(_column_width, columns)) <= room:
            break
    return [listed[start : start + count] for start in range(0, len(listed), count)]


def _column_width(column: list[Entry]) -> float:
    return max(text_width(key) for key, _ in column) + max(text_width(value) for _, value in column) + _GAPS


def running_title(document: Document) -> str:
    """The report's number, and as many words of its title as fit on one line."""
    number = dict(document.identification).get("number")
    whole = document.title
    if number:
        whole = f"{number} · {whole}"
    used = 0.0
    for index, character in enumerate(whole):
        used += text_width(character)
        if used > _FOOT_ROOM:
            return (whole[:index].rpartition(" ")[0] or whole[:index]) + " …"
    return whole


def page_number(document: Document) -> str:
    """With PAGE and PAGES to be filled in."""
    return language(document.lang).word("page.number")


def variables(document: Document, escape: Callable[[str], str]) -> dict[str, object]:
    """Those of a template's variables that are only words."""
    words = {key: getattr(document, key) or "" for key in ("title", "subtitle", "author", "date", "lang")}
    words["running_title"] = running_title(document)
    identifiers = dict.fromkeys(TRANSLATED_KEYS, "") | dict(document.identification)
    escaped: dict[str, object] = {key: escape(text) for key, text in words.items()}
    escaped["identifiers"] = {key: escape(text) for key, text in identifiers.items()}
    return escaped
