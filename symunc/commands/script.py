"""What a model file may expect of Python while it runs, and how that is undone so that no build affects the next."""

import decimal
import io
import linecache
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import mpmath
from sympy.core.parameters import global_parameters

from symunc.process import deep_recursion, printing_to_stderr

# A process has one search path and one table of modules, and two folders may each hold a neighbour of the same name.
# So model files run one at a time. Evaluating and typesetting, which take longer, still overlap.
_one_at_a_time = threading.RLock()


@contextmanager
def as_a_script(module: ModuleType, path: Path, source: str, touched: set[Path] | None) -> Iterator[None]:
    """Within this, the file at `path` can run in `module`. `touched` gains the neighbours that it imports."""
    with (
        _one_at_a_time,
        deep_recursion,
        printing_to_stderr(),
        _arithmetic_restored(),
        _source_lines(str(path), source),
        _registered(module),
        _neighbours_importable(path.absolute().parent, touched),
        _files_flushed(module),
    ):
        yield


@contextmanager
def _files_flushed(module: ModuleType) -> Iterator[None]:
    """Python writes out a script's open files when it ends, but would never do so for a model file's."""
    try:
        yield
    finally:
        for value in list(vars(module).values()):
            if isinstance(value, io.IOBase) and not value.closed:
                value.flush()


@contextmanager
def _arithmetic_restored() -> Iterator[None]:
    """The file may set the precision of mpmath or decimal, or switch off sympy's evaluation, for itself alone."""
    precision = mpmath.mp.prec
    flags = dict(vars(global_parameters))
    try:
        with decimal.localcontext():
            yield
    finally:
        mpmath.mp.prec = precision
        for name, value in flags.items():
            setattr(global_parameters, name, value)


@contextmanager
def _source_lines(file: str, source: str) -> Iterator[None]:
    """Declarations read the text of their own call, which must be the text that runs even if the file is saved anew."""
    found = linecache.cache.get(file)
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    try:
        yield
    finally:
        linecache.cache.pop(file, None)
        if found is not None:
            linecache.cache[file] = found


@contextmanager
def _registered(module: ModuleType) -> Iterator[None]:
    """Dataclasses and pickle look a class's module up by its name."""
    outer = sys.modules.get(module.__name__)  # of a model file that builds another
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)
        if outer is not None:
            sys.modules[module.__name__] = outer


@contextmanager
def _neighbours_importable(folder: Path, touched: set[Path] | None) -> Iterator[None]:
    """The neighbours are forgotten afterwards, so that the next build reads them anew."""
    known = set(sys.modules)
    search_path = list(sys.path)
    skips_bytecode = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    sys.path.append(str(folder))  # last, so that a neighbour called csv.py cannot hide the library's
    try:
        yield
    finally:
        neighbours = _neighbours(folder, known)  # first, since a namespace package finds its folder by the search path
        sys.path[:] = search_path
        sys.dont_write_bytecode = skips_bytecode
        if str(folder) not in search_path:
            sys.path_importer_cache.pop(str(folder), None)
        for name, place in neighbours.items():
            sys.modules.pop(name, None)
            linecache.cache.pop(str(place), None)
            if touched is not None and not place.is_dir():
                touched.add(place)


def _neighbours(folder: Path, known: set[str]) -> dict[str, Path]:
    """The newly imported modules that come from this folder, each with its file or its package's folder."""
    found = {}
    for name, module in sys.modules.copy().items():  # a copy, since other threads may be importing
        package = name.partition(".")[0]
        if name in known or package == "symunc":
            continue
        place = getattr(module, "__file__", None)
        if not place and (folder / package).is_dir():
            place = next(iter(getattr(module, "__path__", ())), None)  # a package without __init__.py
        if place and (Path(place) == folder / f"{package}.py" or Path(place).is_relative_to(folder / package)):
            found[name] = Path(place)
    return found
