"""pylatex's containers, indented for people to read. They hold LaTeX that latex_text has already escaped."""

from collections.abc import Iterable
from typing import Any

from pylatex import LongTable, NoEscape, Tabular, UnsafeCommand
from pylatex.base_classes import Environment
from pylatex.base_classes.containers import Fragment


def command(name: str, *arguments: object, option: str | None = None) -> Any:
    return UnsafeCommand(name, list(map(str, arguments)), option)


class _Indented:
    content_separator = "\n"
    _default_escape = False

    def dumps_content(self, **options: object) -> str:
        lines = super().dumps_content(**options).split("\n")  # type: ignore[misc]
        return "\n".join(["  " + line if line.strip() else line for line in lines])


class NamedEnvironment(_Indented, Environment):  # type: ignore[misc]
    """Any environment, such as those of macros.tex.j2."""

    def __init__(self, name: str, content: Iterable[object], *arguments: object) -> None:
        super().__init__(data=list(content), arguments=[NoEscape(str(each)) for each in arguments] or None)
        self.latex_name = name


class Lines(Fragment):  # type: ignore[misc]
    """One item to a line of source."""

    content_separator = "\n"
    _default_escape = False

    def __init__(self, content: Iterable[object] = ()) -> None:
        super().__init__(data=list(content))


class Paragraphs(Lines):
    content_separator = "\n\n"


class SpreadTabular(_Indented, Tabular):  # type: ignore[misc]
    """A table as wide as the line."""

    _latex_name = "tabular*"

    def __init__(self, columns: str, count: int) -> None:
        super().__init__(columns, width=count, start_arguments=NoEscape(r"\linewidth"))


class PagedTable(_Indented, LongTable):  # type: ignore[misc]
    """A table that may go on over several pages."""

    _latex_name = "longtable"

    def __init__(self, columns: str, count: int) -> None:
        super().__init__(columns, width=count)
