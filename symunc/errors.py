"""Faults in what the user gave, each with its place, cause and remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

BACKSLASH_REMEDY = r'Write a path with forward slashes, as in "data/new.csv", or put r before it: r"data\new.csv".'
_LONGEST_QUOTATION = 80  # characters, about a line
_LONGEST_GIST = 300  # characters; some messages hold a whole expression or file


class ModelError(Exception):
    """A fault in a model, a data file or a call. It prints as `FILE:LINE: cause`, with the remedy below.

    Args:
        cause: What is wrong.
        remedy: What to do about it.
        place: The file and the line, where they are known.

    Example:
        try:
            model.input("l", 1.2, "m", u=-0.1)
        except ModelError as error:
            print(error)
    """

    def __init__(self, cause: str, remedy: str = "", place: str = "") -> None:
        super().__init__(cause)
        self._cause = cause
        self._remedy = remedy
        self._place = place

    def __str__(self) -> str:
        message = self._cause
        if self._place:
            message = f"{self._place}: {message}"
        if self._remedy:
            message += f"\n  {self._remedy}"
        return message


def locate(error: ModelError, place: str) -> ModelError:
    """Give the error a place, unless it has a more exact one."""
    error._place = error._place or place
    return error


def prefixed(error: ModelError, words: str) -> ModelError:
    """The same error, with these words before its cause."""
    return ModelError(words + error._cause, error._remedy, error._place)


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        locate(error, place)
        raise


def quoted_start(text: str) -> str:
    """As much of a user's text as a message quotes."""
    if len(text) <= _LONGEST_QUOTATION:
        return text
    return text[:_LONGEST_QUOTATION] + "…"


def gist(message: object) -> str:
    """As much of another program's message as one of symunc's repeats."""
    return str(message)[:_LONGEST_GIST]


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """'Did you mean ...? ' for a misspelt word, or nothing if no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    close = [by_folded[match] for match in get_close_matches(word.casefold(), by_folded, n=3, cutoff=cutoff)]
    return f"Did you mean {' or '.join(close)}? " if close else ""


def choose(setting: str, value: object, options: Iterable[str]) -> str:
    """The value, if it is one of a setting's options."""
    options = list(options)
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(f'"{option}"' for option in options)
        raise ModelError(f"{setting} cannot be {value!r}.", f"{nearest(str(value), options)}Choose from {listed}.")
    return options[options.index(value)]  # plain text, even if an Enum was given
