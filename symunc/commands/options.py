"""What a command is asked to do with a model."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from symunc.classes import dataclass
from symunc.commands.console import Reply
from symunc.errors import choose
from symunc.model.declarations.whole import Declarations, Sampling
from symunc.propagate.outputs import DETAILS
from symunc.provenance import HashedFile, Provenance, current_provenance
from symunc.report.language import languages

if TYPE_CHECKING:
    from symunc.api import Model

FORMATS = ("pdf", "tex", "json", "html", "docx", "csv", "xlsx")
DEFAULT_FORMATS = "tex,pdf,json"
ENGINES = ("typst", "pdflatex", "xelatex", "lualatex")


@dataclass(frozen=True, kw_only=True)
class Overrides:
    lang: str | None = None
    detail: str | None = None
    mc: bool = False
    strict: bool = False


@dataclass(frozen=True, kw_only=True)
class Options(Overrides):
    out: Path
    formats: tuple[str, ...]
    engine: str
    template: Path | None
    name: str | None = None  # of the files, in place of the model file's
    has_the_process: bool = False  # a command that builds one model, which may then use a second core


@dataclass(frozen=True)
class Job:
    """All that decides the files of one build."""

    declared: Declarations
    provenance: Provenance
    name: str
    options: Options


@dataclass(frozen=True)
class Compiled:
    files: dict[str, bytes]  # by their paths within the output folder
    reply: Reply


def options_from(
    out: str | os.PathLike[str],
    formats: str | Iterable[str],
    engine: str,
    template: str | os.PathLike[str] | None,
    overrides: Overrides,
) -> Options:
    if isinstance(formats, str):
        formats = formats.split(",")
    folder = None
    if template is not None:
        from symunc.write import templates

        folder = Path(template)
        templates.check_overrides(folder)
    return Options(
        **vars(overrides),
        out=Path(out),
        formats=tuple(dict.fromkeys(choose("--format", str(name).strip().lower(), FORMATS) for name in formats)),
        engine=choose("--engine", engine, ENGINES),
        template=folder,
    )


def prepared(model: "Model", source: HashedFile | None, overrides: Overrides) -> tuple[Declarations, Provenance]:
    """The model's declarations with the command's own settings, and what they were made from."""
    declared = model._draft.freeze()
    if overrides.lang is not None:
        declared = replace(
            declared, settings=replace(declared.settings, lang=choose("--lang", overrides.lang, languages()))
        )
    if overrides.detail is not None:
        detail = choose("--detail", overrides.detail, DETAILS)
        declared = replace(declared, settings=replace(declared.settings, detail=detail))
    if overrides.mc and declared.sampling is None:
        declared = replace(declared, sampling=Sampling(place=declared.settings.place))
    data_files = (HashedFile(file.file, file.sha256) for file in model._draft.data_files)
    return declared, current_provenance(source, [*data_files, *model._sources.files])
