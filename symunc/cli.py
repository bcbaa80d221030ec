"""The command line. Each command imports its work late, so that --help answers at once."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import click

import symunc
from symunc.commands.console import INTERRUPTED, Reply, attempt, spell_out_unencodable
from symunc.errors import ModelError
from symunc.process import with_room_for_calls

_PATH = click.Path(path_type=Path, readable=False)  # each command says in its own words what is wrong with a file
_lang = click.option("--lang", metavar="CODE", help="Language of the report, en or pl, instead of the model's.")
_mc = click.option("--mc", is_flag=True, help="Add an adaptive Monte Carlo evaluation (JCGM 101).")
_strict = click.option("--strict", is_flag=True, help="Exit with status 1 on any warning.")
_debug = click.option("--debug", is_flag=True, help="Show the traceback of an error.")


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(symunc.__version__, message="symunc %(version)s", help="Show the version.")
@_debug
def app(debug: bool) -> None:
    """Compile measurement equations into an uncertainty derivation that can be checked line by line.

    \b
    symunc new model.py       start from a commented example
    symunc build model.py     write out/model.pdf, .tex and .json

    Exit status: 0 on success, 1 when a claim or a verification fails, 2 for a bad model, file or call.
    """


@app.command()
@click.argument("models", metavar="MODEL.py...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--out", metavar="DIR", type=_PATH, default="out", show_default=True, help="Output folder.")
@click.option(
    "--format",
    "formats",
    metavar="LIST",
    multiple=True,
    help="Any of tex,pdf,json,html,docx,csv,xlsx; the first three by default.",
)
@click.option("--engine", metavar="NAME", default="typst", help="typst (embedded), pdflatex, xelatex or lualatex.")
@click.option("--template", metavar="DIR", type=_PATH, help="Folder of templates that replace the built-in ones.")
@click.option("--watch", is_flag=True, help="Build again whenever a model or its data changes.")
@click.option("--detail", metavar="LEVEL", help="full, or brief: result, verdicts, budget and equations.")
@_lang
@_mc
@_strict
@_debug
def build(
    models: tuple[Path, ...],
    out: Path,
    formats: tuple[str, ...],
    engine: str,
    template: Path | None,
    watch: bool,
    detail: str | None,
    lang: str | None,
    mc: bool,
    strict: bool,
    debug: bool,
) -> None:
    """Write the derivation as PDF and LaTeX, and its record.

    Also writes the parts for papers to DIR/NAME/, and prints the budget and the result. The PDF needs no TeX.
    Several models build in parallel.
    A model file is a Python program: build only those that you trust.
    """

    def work() -> Reply:
        from symunc.commands.options import DEFAULT_FORMATS, Overrides, options_from
        from symunc.commands.standby import standing_by

        overrides = Overrides(lang=lang, detail=detail, mc=mc, strict=strict)
        options = options_from(out, ",".join(formats or [DEFAULT_FORMATS]), engine, template, overrides)
        is_debugging = _is_debugging(debug)
        with ExitStack() as stack:
            standby = None
            if len(models) == 1 and not (watch or is_debugging):
                standby = stack.enter_context(standing_by(options))
            from symunc.commands.build import build_files, watch_files  # which loads sympy, while the standby loads

            if watch:
                return Reply(watch_files(models, options, debug=is_debugging))
            return Reply(build_files(models, options, standby, debug=is_debugging))

    _finish(work, models[0], debug)


@app.command()
@click.argument("model", metavar="MODEL.py", type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print only the record.")
@_lang
@_mc
@_strict
@_debug
def check(model: Path, as_json: bool, lang: str | None, mc: bool, strict: bool, debug: bool) -> None:
    """Print a model's budget and result, and write nothing."""

    def work() -> Reply:
        from symunc.commands import check
        from symunc.commands.options import Overrides

        return check.check(model, Overrides(lang=lang, mc=mc, strict=strict), as_json=as_json)

    _finish(work, model, debug)


@app.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print each check and its outcome as JSON.")
@_debug
def verify(files: tuple[Path, ...], as_json: bool, debug: bool) -> None:
    """Rederive reports, without running their authors' code.

    Each FILE is a record, or a PDF that symunc built.
    Checks every figure of a record, every derivative by finite differences too, and every digit on a PDF's pages.
    Whatever could not be checked is listed. It cannot tell whether the model describes the measurement.
    """

    def work() -> Reply:
        from symunc.commands.verify import verify_files

        return verify_files(files, as_json=as_json, debug=_is_debugging(debug))

    _finish(work, files[0], debug)


@app.command()
@click.argument("file", metavar="FILE.py", type=_PATH, required=False)
@click.option("--from", "example", metavar="NAME", default="pendulum", show_default=True, help="The example to copy.")
@click.option("--list", "show_list", is_flag=True, help="List the examples, and write nothing.")
@_debug
def new(file: Path | None, example: str, show_list: bool, debug: bool) -> None:
    """Start a model from a commented example. No file is ever overwritten."""
    from symunc.commands.new import listed, new

    def work() -> Reply:
        if show_list:
            return listed()
        if file is None:
            raise ModelError("No file is named.", "Run symunc new model.py, or symunc new --list for the examples.")
        return new(file, example)

    _finish(work, file or Path(), debug)


def _is_debugging(debug: bool) -> bool:
    """--debug may stand before the command or after it."""
    return debug or bool(click.get_current_context().find_root().params["debug"])


def _finish(work: Callable[[], Reply], place: Path, debug: bool) -> None:
    try:
        status = attempt(work, place, debug=_is_debugging(debug)).show()
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        status = INTERRUPTED
    click.get_current_context().exit(status)


def main() -> None:
    spell_out_unencodable()
    # OpenBLAS's threads cost start-up time and memory, and nothing needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and trees make many objects and hardly any cycles, so frequent collections only cost time.
    gc.set_threshold(3_000_000, 20, 100)
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to be registered runs last, after those of the model file
    try:
        with_room_for_calls(lambda: app(prog_name="symunc"))
    except SystemExit as ending:
        if isinstance(ending.code, int):
            statuses.append(ending.code)
        raise


def _leave(statuses: list[int]) -> None:
    """Ends the process without freeing its objects one by one, which would take a tenth of a small build."""
    if not statuses:  # an error is on its way out
        return
    with suppress(OSError, ValueError):  # Python's own ending reports a stream that fails
        for stream in (sys.stdout, sys.stderr):
            if stream is not None:
                stream.flush()
        os._exit(statuses[0])
