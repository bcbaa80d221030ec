"""What the report was made from."""

from collections.abc import Iterator
from dataclasses import replace

from symunc.model.declarations.inputs import Origin
from symunc.model.declarations.whole import Declarations
from symunc.provenance import Provenance
from symunc.report.document import Block, Code, Paragraph, Strong
from symunc.report.sections.readings import origin_remarks
from symunc.report.sheet import Sheet


def blocks(sheet: Sheet, provenance: Provenance) -> Iterator[Block]:
    """The versions, each file with its hash, and any column of data that no earlier section names."""
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    files = list(provenance.data_files)
    if provenance.model_file:
        files.insert(0, provenance.model_file)
    title = Strong(sheet.language.word("sections.provenance") + ".")
    yield Paragraph((title, " ", *sheet.say("provenance.versions", versions=versions)))
    for file in files:
        yield Paragraph(sheet.say("provenance.file", name=Code(file.name), digest=Code(file.sha256)))
    model = sheet.evaluation.model
    named = _named_in_sections(model)
    yield from _other_columns(sheet, [origin for origin in model.origins if origin not in named])


def _named_in_sections(model: Declarations) -> set[Origin | None]:
    """Readings, groups and fits say by themselves which columns they come from."""
    named = set()
    for declared in model.inputs:
        if declared.series:
            named.add(declared.series.origin)
        if declared.batches:
            for batch in declared.batches.members:
                if batch.series:
                    named.add(batch.series.origin)
    for fit in model.fits:
        named.update((fit.x_origin, fit.y_origin))
    return named


def _other_columns(sheet: Sheet, origins: list[Origin]) -> Iterator[Paragraph]:
    """Columns that no section names. Those that were read from one file in one way share a line."""
    alike: dict[Origin, list[str]] = {}
    for origin in origins:
        alike.setdefault(replace(origin, column="", doubts=()), []).append(origin.column)
    for origin, columns in alike.items():
        names = sheet.language.listed([Code(column) for column in columns])
        key = "readings.columns"
        if origin.unit:
            key = "readings.columns-converted"
        text = sheet.say(key, file=Code(origin.file), columns=names, unit=origin.unit)
        yield Paragraph((*text, *origin_remarks(sheet, origin)))
