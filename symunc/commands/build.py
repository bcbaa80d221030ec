"""Building models into files: one, many at once, or again whenever they change."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from symunc.api import Model
from symunc.commands.console import BAD_INPUT, Reply, attempt
from symunc.commands.load import load_model
from symunc.commands.options import DEFAULT_FORMATS, Job, Options, Overrides, options_from, prepared
from symunc.commands.order import BuildBatch, Turn, in_order
from symunc.commands.standby import Standby, compiled_by
from symunc.commands.watch import keep_building
from symunc.errors import ModelError, located, quoted_start
from symunc.model.arguments import as_text, described
from symunc.provenance import HashedFile
from symunc.write.files import replace_files
from symunc.write.parts_folder import stale_parts

_NOT_IN_A_NAME = re.compile(r'[/\\:*?"<>|]')  # on Windows, where any report may end up


def build(
    model_or_path: Model | str | os.PathLike[str],
    out: str | os.PathLike[str] = "out",
    *,
    name: str | None = None,
    format: str | Iterable[str] = DEFAULT_FORMATS,
    engine: str = "typst",
    template: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    detail: str | None = None,
    mc: bool = False,
    strict: bool = False,
    watch: bool = False,
) -> int:
    """Do what `symunc build` does, and return its exit status.

    That is 1 if a claim fails, or on a finding under `strict`, and else 0. A fault raises ModelError.

    Args:
        model_or_path: A Model, or the path of a model file.
        out: The folder for the files.
        name: What the files are called. By default after the model's script, or "model" if there is none.
        format: The files to write, as a list or with commas, such as "pdf,docx".
        engine: What typesets the PDF: "typst", or an installed TeX such as "pdflatex".
        template: A folder of templates, which replace the built-in ones.
        lang, detail: In place of the model's own settings.
        mc: Add a Monte Carlo evaluation.
        strict: Let any finding give the exit status 1.
        watch: Build again whenever the model file or its data change.

    Example:
        model.output(model.input("d", [12.01, 12.03, 12.02], "mm"))
        symunc.build(model, name="gauge-17", format="tex,json")
    """
    options = options_from(out, format, engine, template, Overrides(lang=lang, detail=detail, mc=mc, strict=strict))
    if name is not None:
        options = replace(options, name=_file_name(name))
    if not isinstance(model_or_path, Model | str | os.PathLike):
        raise ModelError(f"build needs a Model or a path, not {described(model_or_path)}.", 'Write build("model.py").')
    if not isinstance(model_or_path, Model):
        path = Path(model_or_path)
        if watch:
            return watch_files([path], options, debug=False)
        return build_file(path, options).show()
    if watch:
        raise ModelError("Only a file can be watched.", "Pass the model file's path.")
    source = _script_of(model_or_path)
    stem = "model"
    if source:
        stem = Path(source.name).stem
    return _build(model_or_path, source, options.name or stem, options).show()


def _script_of(model: Model) -> HashedFile | None:
    """The file that declared a model. One from a notebook or a prompt has none."""
    if not model._file or not Path(model._file).is_file():
        return None
    script = Path(model._file)
    return HashedFile(script.name, hashlib.sha256(script.read_bytes()).hexdigest())


def _file_name(name: object) -> str:
    text = as_text(name, "name")
    if not text or text != text.strip(". ") or not text.isprintable() or _NOT_IN_A_NAME.search(text):
        raise ModelError(
            f"The files cannot be called {quoted_start(text)!r}.",
            'Give a name with none of / \\ : * ? " < > |, and no dot or space at its ends. The folder goes in out=.',
        )
    return text


def build_file(path: Path, options: Options, touched: set[Path] | None = None, standby: Standby | None = None) -> Reply:
    with located(str(path)):
        return _build(*load_model(path, touched), options.name or path.stem, options, standby)


def build_files(paths: Sequence[Path], options: Options, standby: Standby | None = None, *, debug: bool) -> int:
    """Each model by itself, so that a bad one does not stop the rest. The worst status counts."""
    batch = _batch(paths, options)
    replies = in_order(list(batch.names), batch, partial(_take_turns, options=options, standby=standby, debug=debug))
    return max(reply.show() for _, reply in replies)


def watch_files(paths: Sequence[Path], options: Options, *, debug: bool) -> int:
    def rebuild(path: Path, touched: set[Path]) -> Reply:
        if options.template:
            touched.update(options.template.iterdir())
        return attempt(partial(build_file, path, options, touched), path, debug=debug)

    return keep_building(_batch(paths, options), rebuild)


def _build(
    model: Model, source: HashedFile | None, name: str, options: Options, standby: Standby | None = None
) -> Reply:
    made = compiled_by(standby, Job(*prepared(model, source, options), name, options))
    files = made.files
    read = {path.resolve() for path in model._paths_read}
    for file in files:
        if "/" not in file and (options.out / file).resolve() in read:
            raise ModelError(
                f"The output {options.out / file} would replace a data file or a source of the model.",
                "Choose another folder with -o.",
            )
    replace_files(options.out, files, partial(stale_parts, options.out, name, files))
    written = ", ".join(str(options.out / f"{name}.{kind}") for kind in options.formats)
    return replace(made.reply, output=f"{made.reply.output}→ {written}\n")


def _distinct(paths: Sequence[Path]) -> list[Path]:
    by_name: dict[str, Path] = {}
    for path in paths:
        earlier = by_name.setdefault(path.stem.casefold(), path)
        if earlier.resolve() != path.resolve():
            raise ModelError(
                f"Its outputs would replace those of {earlier}.",
                "Rename one, or build them into different folders.",
                str(path),
            )
    return list(by_name.values())


def _batch(paths: Sequence[Path], options: Options) -> BuildBatch:
    return BuildBatch({path: options.name or path.stem for path in _distinct(paths)}, options.out, options.formats)


def _take_turn(path: Path, batch: BuildBatch, options: Options, debug: bool, standby: Standby | None = None) -> Turn:
    work = partial(build_file, path, options, standby=standby)
    return batch.take_turn(path, partial(attempt, work, path, debug=debug))


def _take_turns(
    paths: Sequence[Path], batch: BuildBatch, options: Options, standby: Standby | None, debug: bool
) -> Iterator[Turn]:
    if len(batch.names) == 1:
        yield _take_turn(paths[0], batch, replace(options, has_the_process=True), debug, standby)
        return
    import symunc.commands.compiling  # noqa: F401 (once, for all the processes)
    from symunc.commands.parallel import in_parallel

    turns = in_parallel(partial(_take_turn, batch=batch, options=options, debug=debug), paths)
    for path, turn in zip(paths, turns, strict=True):
        if turn is None:
            died = f"{path}: The build ended without a result.\n  Build this model by itself to see why.\n"
            yield Turn(Reply(BAD_INPUT, errors=died))
        elif turn.reply and turn.reply.output:  # a blank line sets the models apart
            yield replace(turn, reply=replace(turn.reply, output=f"{turn.reply.output}\n"))
        else:
            yield turn
