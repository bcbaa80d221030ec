"""The pages of a PDF of symunc 1.0.0, whose record does not list what they print.

Its layout is frozen, so every statement of a result can be found: one in the opening, and one more wherever the report
rounds that result or restates it in a convention's form.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from symunc.audit.checks import Case, CheckResult, quoted
from symunc.propagate.rounding import to_digits

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_WITH_PLUS_MINUS = re.compile(rf"−?{_NUMBER}±{_NUMBER}")
_CODE_POINT = re.compile(r"\[U\+([0-9A-F]{4,5})\]")  # stands for a character that no font had
_ALIKE = str.maketrans({"∆": "Δ", "⋅": "·", "∙": "·", "⁄": "/", "∘": "°", "◦": "°"})
_LONGEST = 1000  # characters of a statement
_MOST_RUNS = 8  # between such signs; more would only slow the search
_FIRST_HEADING = re.compile("1(Measurementmodel|Inputquantities|Modelpomiaru|Wielkościwejściowe)")


def check(case: Case, pages: Sequence[str] | None) -> CheckResult:
    found = CheckResult("pages", "Every statement of a result on the pages is the record's.")
    if pages is None:
        found.skipped.append("this file is a record, and has no pages")
        return found
    found.skipped.append("a record of schema 1 does not list what its pages print, so only their results are compared")
    texts = [_squeezed(page) for page in pages]
    whole = "".join(texts)
    heading = _FIRST_HEADING.search(whole)
    opening, position = whole, 0
    if heading:
        opening = whole[: heading.start()]
    for name in case.evaluation.outputs:
        quantity = case.opened.record.quantities.get(name)
        if quantity is None or not quantity.text:
            continue  # the check of the figures names it
        text = quantity.text
        without_name = re.sub(r"\^\((.*?)\)", r"\1", text[:_LONGEST].partition("=")[2])  # a power prints no brackets
        place = _find(opening, f"={_squeezed(without_name)}", position)
        if place is None:
            page = _page_at(texts, position)
            found.faults.append(f"page {page}: the opening does not state the result {quoted(text)}")
        else:
            position = place
    allowed = set(_allowed_pairs(case))
    for number, text in enumerate(texts, 1):
        for pair in _WITH_PLUS_MINUS.finditer(text):
            before, after = text[pair.start() - 1 : pair.start()], text[pair.end() : pair.end() + 1]
            if not _is_allowed(pair[0], allowed, before, after):
                found.faults.append(f"page {number}: it states {pair[0]}, which is no result of the record")
    return found


def _find(text: str, statement: str, start: int) -> int | None:
    """Where the statement ends. Outside ASCII, fonts differ in what they call a unit's signs."""
    runs = re.split("[^ -~±−×]+", statement)[:_MOST_RUNS]
    pattern = "[^0-9]{0,6}?".join(map(re.escape, runs))
    match = re.compile(pattern).search(text, start)
    if not match:
        return None
    return match.end()


def _allowed_pairs(case: Case) -> Iterator[str]:
    """Each y ± U, each relative form 1 ± U/y, and whatever the author wrote in that shape."""
    evaluation = case.evaluation
    for result in evaluation.outputs.values():
        value, U = result.rounded.value, result.rounded.uncertainty
        for exponent in {0, max(abs(value), U).adjusted()}:
            yield f"{value.scaleb(-exponent):f}±{U.scaleb(-exponent):f}"
        if result.headline.centre:
            share = to_digits(result.headline.U / abs(result.headline.centre), 2)
            yield from (f"1±{share:f}", f"1±{share.scaleb(-share.adjusted()):f}")
    for pair in _WITH_PLUS_MINUS.finditer(_squeezed("|".join(_texts(case.opened.record.model)))):
        yield _plain(pair[0])


def _texts(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, tuple):
        for item in node:
            yield from _texts(item)
    elif isinstance(node, dict):
        yield from node
    else:
        for key in getattr(node, "__struct_fields__", ()):
            yield from _texts(getattr(node, key))


def _is_allowed(pair: str, allowed: set[str], before: str, after: str) -> bool:
    """A pair that is not in brackets may run into a page's number, or into the cell beside it."""
    stated = _plain(pair)
    if (before, after) == ("(", ")"):
        return stated in allowed
    if before in "=(":
        return any(stated.startswith(known) for known in allowed)
    return any(known in stated for known in allowed)


def _plain(pair: str) -> str:
    return pair.replace(",", ".").replace("−", "-")


def _page_at(texts: Sequence[str], position: int) -> int:
    for number, text in enumerate(texts, 1):
        position -= len(text)
        if position < 0:
            return number
    return len(texts)


def _squeezed(text: str) -> str:
    spaceless = re.sub(r"\s", "", text)
    restored = _CODE_POINT.sub(lambda code: chr(int(code[1], 16)), spaceless)
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", restored).translate(_ALIKE))
