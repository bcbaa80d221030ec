"""The wording of reports. A language is one folder of catalogues in `languages/`, named for its code."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from symunc.errors import choose
from symunc.notation.tex_subset import parse_tex
from symunc.report.document import Inline, Text
from symunc.report.joining import items_separated

_FOLDER = Path(__file__).parent / "languages"
_MARKUP = re.compile(r"(\$[^$]+\$|\{\w+\})")


class Language:
    """Phrases hold `{placeholders}`, and symbols between dollar signs."""

    def __init__(self, code: str, *, is_prescribed: bool = False) -> None:
        """`is_prescribed` takes CNBOP-PIB's word for the rectangular distribution, in every phrase."""
        self.code = code
        self.phrases: dict[str, str] = {}
        for catalogue in sorted((_FOLDER / code).glob("*.toml")):
            self.phrases.update(_flattened(tomllib.loads(catalogue.read_text(encoding="utf-8"))))
        if is_prescribed:
            usual, own = self.phrases["prescribed.usual-stem"], self.phrases["prescribed.stem"]
            self.phrases = {key: phrase.replace(usual, own) for key, phrase in self.phrases.items()}
        self.decimal_sign = self.phrases["format.decimal"]
        self.separator = self.phrases["format.separator"]  # between numbers in a list

    def word(self, key: str) -> str:
        return self.phrases[key]

    def say(self, key: str, **facts: Inline | Text | int) -> Text:
        text: list[Inline] = []
        for index, piece in enumerate(_MARKUP.split(self.phrases[key])):
            is_markup = index % 2 == 1  # the split keeps what it splits at
            if is_markup and piece.startswith("$"):
                text.append(_symbol(piece))
            elif is_markup:
                text += _as_text(facts[piece[1:-1]])
            elif piece:
                text.append(piece)
        return tuple(text)

    def listed(self, items: list[Inline]) -> Text:
        """a, b and c."""
        text = list(items_separated(", ", items))
        if len(items) > 1:
            text[-2] = f" {self.word('format.and')} "
        return tuple(text)


def languages() -> list[str]:
    return sorted(path.name for path in _FOLDER.iterdir() if path.is_dir())


def language(code: str, *, is_prescribed: bool = False) -> Language:
    return _loaded(code, is_prescribed)


@cache
def _loaded(code: str, is_prescribed: bool) -> Language:
    """Without a default, since a cache tells an argument that is left out from the same one given."""
    return Language(choose("lang", code, languages()), is_prescribed=is_prescribed)


_symbol = cache(parse_tex)


def _as_text(fact: Inline | Text | int) -> Text:
    if isinstance(fact, tuple):
        return fact
    if isinstance(fact, int):
        return (str(fact),)
    return (fact,)


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
