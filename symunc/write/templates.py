"""The jinja2 templates of the formats, and a user's overrides of them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import jinja2

from symunc.errors import ModelError, choose, located
from symunc.report.document import CLOSING_SECTION
from symunc.report.explain import SECTIONS
from symunc.shipped import shipped


class Sections(dict[str, str]):
    """A report's sections by key. One that this report does not have is empty, so that a template suits any model."""

    def __missing__(self, key: str) -> str:
        choose("A key of sections", key, list(dict.fromkeys([*self, *SECTIONS, CLOSING_SECTION])))
        return ""


def render(name: str, overrides: Path | None, **variables: object) -> str:
    try:
        with located(str((overrides or Path()) / name)):
            return _environment(overrides).get_template(name).render(variables)
    except jinja2.TemplateSyntaxError as error:
        place = f"{error.filename or name}:{error.lineno}"
        raise ModelError(f"The template cannot be read: {error.message}.", _SYNTAX, place) from None
    except (jinja2.TemplateError, UnicodeError, TypeError, ValueError, ArithmeticError) as error:
        remedy = f"Save it as UTF-8, and use only these variables: {', '.join(variables)}."
        raise ModelError(f"The template failed: {error}.", remedy, str((overrides or Path()) / name)) from None


def compile_built_in() -> None:
    for path in shipped("templates").glob("*.t??.j2"):  # those of Typst and of LaTeX
        _environment(None).get_template(path.name)


def are_overridden(names: Iterable[str], overrides: Path | None) -> bool:
    return overrides is not None and any((overrides / name).is_file() for name in names)


def shows_identification(name: str, overrides: Path | None) -> bool:
    """A template that was written before there was one does not, and then the body starts with it."""
    if overrides is None or not (overrides / name).is_file():
        return True
    return bool(re.search(rb"<[<%][^>]*\b(identification|identifiers|sections)\b", (overrides / name).read_bytes()))


def sections_in(source: str, mark: str) -> list[str]:
    """The keys of the sections that a rendered template holds, in its order. Each begins with a comment."""
    return re.findall(rf"(?<!\\){re.escape(mark)}([\w-]+)$", source, re.MULTILINE)


def check_overrides(folder: Path) -> None:
    known = sorted(path.name for path in shipped("templates").glob("*.j2"))
    if not any((folder / name).is_file() for name in known):
        raise ModelError(
            "This is no folder with a template in it.",
            f"Put there your copy of any of {', '.join(known)}, from {shipped('templates')}.",
            str(folder),
        )


def assets(overrides: Path | None) -> dict[str, bytes]:
    """Pictures and styles beside a user's templates, such as a logo, for the PDF engine to find."""
    kinds = (".png", ".jpg", ".jpeg", ".svg", ".pdf", ".typ", ".sty", ".cls")
    if overrides is None:
        return {}
    files = sorted(overrides.iterdir())
    return {path.name: path.read_bytes() for path in files if path.suffix.lower() in kinds and path.is_file()}


_SYNTAX = "Variables are written << name >>, statements <% ... %> and comments <# ... #>."


@lru_cache(maxsize=4)
def _environment(overrides: Path | None) -> jinja2.Environment:
    folders = [shipped("templates")]
    if overrides:
        folders.insert(0, overrides)
    # Braces belong to LaTeX, so jinja2 takes angle brackets.
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders, encoding="utf-8-sig"),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
