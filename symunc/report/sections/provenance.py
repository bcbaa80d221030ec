"""What the report was made from."""

from collections.abc import Iterator

from symunc.provenance import Provenance
from symunc.report.document import Block, Code, Column, Paragraph, Table
from symunc.report.sheet import Sheet


def blocks(sheet: Sheet, provenance: Provenance) -> Iterator[Block]:
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    files = [*([provenance.model_file] if provenance.model_file else []), *provenance.data_files]
    yield Paragraph(sheet.say("provenance.versions", versions=versions), leads_in=bool(files))
    if files:
        columns = Column(sheet.say("provenance.file"), "text"), Column(("SHA-256",), "text")
        yield Table(columns, [[(Code(file.name),), (Code(file.sha256),)] for file in files])
