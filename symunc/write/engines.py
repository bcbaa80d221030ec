"""Making the PDF, with the record attached: by the embedded Typst engine, or by an installed TeX."""

import io
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal

from symunc import limits
from symunc.errors import ModelError
from symunc.record.writing import ATTACHMENT

_WITHOUT_TEX = "Leave out --engine: the embedded engine makes the PDF with no TeX installed."
_MOST_TEX_RUNS = 4  # references and the widths of long tables settle in three
_MOST_MISSING_GLYPHS = 300  # Typst names one at a time, so each costs a compilation
_PRINT_RESOLUTION = 400  # pixels per inch
_SAMPLE = '#set text(font: "New Computer Modern")\na *b* _c_ `d` $display(frac(a, sqrt(b^2)))$'
# Anything past Latin, Greek, Cyrillic and the usual signs, written out or as an escape.
_BEYOND_BUNDLED_FONTS = re.compile(r"[^\x00-\u045f\u2000-\u22ff]|\\u\{(?!2[0-2]\w\w\})\w{4,}\}")


def with_typst(source: str, files: Mapping[str, bytes], record: bytes, notify: Callable[[str], None]) -> bytes:
    """PDF/A-3b, with the record attached."""
    return _with_every_character(source, {**files, ATTACHMENT: record}, notify)[0]


def warm_up() -> None:
    """Typesets a line, since a process's first PDF also has to load the engine and its fonts."""
    _with_every_character(_SAMPLE, {}, lambda notice: None)


def drawing(source: str) -> bytes:
    """One page of Typst as SVG, in which letters are outlines."""
    fonts = _bundled_fonts()
    if _BEYOND_BUNDLED_FONTS.search(source):  # only PDF/A complains of a character that no font has
        _, source, fonts = _with_every_character(source, {}, lambda notice: None)
    return bytes(_compiler(source, {}, fonts).compile(format="svg"))


def converted(svg: bytes, file_format: Literal["pdf", "png"]) -> bytes:
    """A drawing for the formats that cannot hold SVG."""
    source = '#set page(width: auto, height: auto, margin: 0pt)\n#image("drawing.svg")'
    compiler = _compiler(source, {"drawing.svg": svg}, _bundled_fonts())
    if file_format == "png":
        return bytes(compiler.compile(format="png", ppi=_PRINT_RESOLUTION))
    # The newest version that pdflatex includes without a warning.
    return bytes(compiler.compile(format="pdf", pdf_standards="1.5", timestamp=0, pdf_tags=False))


def _with_every_character(
    source: str, files: Mapping[str, bytes], notify: Callable[[str], None]
) -> tuple[bytes, str, Any]:
    """The PDF, and the source and fonts that gave it. The machine's fonts are tried only where the bundled fail."""
    import typst

    fonts = _bundled_fonts()
    missing: list[str] = []
    for attempt in range(_MOST_MISSING_GLYPHS):
        try:
            compiler = _compiler(source, files, fonts)
            pdf = compiler.compile(format="pdf", pdf_standards="a-3b", timestamp=0, pdf_tags=False)
        except typst.TypstError as error:
            lacking = re.search(r'the text `?"?(.+?)"?`? could not be displayed', error.message)
            if not lacking:
                cause = f"The embedded engine could not typeset the report: {error.message}."
                error.add_note(error.diagnostic)
                raise ModelError(cause, "Check your template, if you gave one; or try --engine pdflatex.") from error
            if attempt == 0:
                fonts = typst.Fonts(include_system_fonts=True)
                continue
            unescaped = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), lacking[1])
            for character in unescaped:
                if not character.isascii():
                    missing.append(character)
                    source = _with_code_point(source, character)
        else:
            if missing:
                notify(f"No font here has {' '.join(missing)}, so the PDF gives the code point instead.")
            return pdf, source, fonts
    raise ModelError("No font here has the characters of this model's text.", "Install a font for its script.")


def _with_code_point(source: str, character: str) -> str:
    code = f"[U+{ord(character):04X}]"
    for in_mathematics in (f"\\u{{{ord(character):x}}}", f"\\{character}"):
        source = source.replace(in_mathematics, f'"{code}"')
    return source.replace(character, code)


def _compiler(source: str, files: Mapping[str, bytes], fonts: Any) -> Any:
    import typst

    inputs: Any = {**files, "main.typ": source.encode()}
    return typst.Compiler(inputs, font_paths=fonts)


@cache
def _bundled_fonts() -> Any:
    import typst

    return typst.Fonts(include_system_fonts=False)


def with_tex(
    engine: str, source: str, files: Mapping[str, bytes], record: bytes, notify: Callable[[str], None]
) -> bytes:
    program = shutil.which(engine)
    if program is None:
        raise ModelError(f"{engine} is not installed, or not on the PATH.", f"Install TeX Live. Or: {_WITHOUT_TEX}")
    with _folder_with({**files, "report.tex": source.encode()}) as folder:
        # Each run leaves in this file what the next needs: the references, and the number of pages.
        notes, earlier = folder / "report.aux", b""
        for _ in range(_MOST_TEX_RUNS):
            log = _run_tex(program, engine, folder)
            written = b""
            if notes.exists():
                written = notes.read_bytes()
            if written == earlier:
                break
            earlier = written
        if "No font has the letters of" in log:
            notify("No font here has Cyrillic or Greek, so the PDF gives code points. Install CMU or DejaVu Serif.")
        return _with_record((folder / "report.pdf").read_bytes(), record)


def _run_tex(program: str, engine: str, folder: Path) -> str:
    """Runs the engine once, and returns its log."""
    command = [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    reproducible = os.environ | {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1", "max_print_line": "1000"}
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=reproducible,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.TEX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise ModelError(f"{engine} did not finish within {limits.TEX_SECONDS} s.", _WITHOUT_TEX) from None
    except OSError as error:
        raise ModelError(f"{engine} could not be started: {error.strerror}.", _WITHOUT_TEX) from None
    log = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode or not (folder / "report.pdf").exists():
        complaints = re.findall(r"^(?:! .*|l\.\d+ .*)", log, re.MULTILINE) or log.strip().splitlines()[-2:]
        raise ModelError(f"{engine} failed with status {done.returncode}: {' '.join(complaints[:2])}", _WITHOUT_TEX)
    return log


@contextmanager
def _folder_with(files: Mapping[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="symunc-") as name:
        for relative, content in files.items():
            path = Path(name, relative)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        yield Path(name)


def _with_record(pdf: bytes, record: bytes) -> bytes:
    from pypdf import PdfWriter
    from pypdf.errors import PyPdfError

    try:
        writer = PdfWriter(clone_from=io.BytesIO(pdf))
    except PyPdfError:
        raise ModelError("The TeX engine left no readable PDF.", _WITHOUT_TEX) from None
    writer.add_attachment(ATTACHMENT, record)
    buffer = io.BytesIO()
    writer.write(buffer)
    return buffer.getvalue()
