"""Running a model file, and turning whatever goes wrong in it into a message with a line."""

import ast
import hashlib
import inspect
import re
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import sympy

import symunc
from symunc.api import Model
from symunc.commands.script import as_a_script
from symunc.commands.source import decode_source
from symunc.errors import BACKSLASH_REMEDY, ModelError, gist, locate, nearest
from symunc.model import tracing
from symunc.provenance import HashedFile

_MODULE = "__symunc_model__"
_POWER = "^ is not a power in Python.", "Write x**2, and 2e-3 for a power of ten."
_FROM_SYMPY = "Use sympy's functions in equations: from sympy import sqrt, sin, exp, log, pi."
# What newcomers type, by the message that Python or sympy then gives.
_KNOWN_SLIPS = {
    r"Cannot convert (expression|symbols) to": ("A function from math, or float(), cannot take a symbol.", _FROM_SYMPY),
    r"round symbolic|define __round__": (
        "round() cannot take a symbol.",
        "symunc rounds results itself; decimals= caps their places. For a step in the equation, use sympy's floor.",
    ),
    r"unsupported operand.*'(Variable|AffineScalarFunc|UncertainReal)'": (
        "An uncertain number of another library cannot stand in an equation.",
        'Declare it with its value and uncertainty, as in model.input("x", 1.5, u=0.1).',
    ),
    r"Cannot convert from '.*' to 'dimensionless'": (
        "A pint quantity cannot stand in an equation.",
        'Write an exact value like quantity(2, "m"), and declare a measured one with model.input.',
    ),
    r"ufunc": ("A NumPy function cannot take a symbol.", _FROM_SYMPY),
    r"for \^|expecting bool or Boolean": _POWER,
    r"truth value of Relational": (
        "Python cannot compare a symbol, as if, max() and min() need to.",
        "Use sympy's Piecewise, Max or Min.",
    ),
    r"'(Symbol|Add|Mul|Pow|int|float)' object is not callable": (
        "A quantity or a number is called like a function.",
        "Write * for a product, as in a*(b + c), and check that no quantity hides a function of the same name.",
    ),
    r"'Symbol' object has no attribute '(input|constant|define|output)'": (
        "The variable that held the Model now holds a quantity.",
        "Give the model a name of its own: model = Model(...).",
    ),
}


def load_model(path: Path, touched: set[Path] | None = None) -> tuple[Model, HashedFile]:
    """`touched` gains the files that the model depends on, even if it fails."""
    shown = str(path)
    data = _read(path)
    source = decode_source(data, shown)
    module = ModuleType(_MODULE)
    vars(module).update(__file__=shown, sum=_sum)
    try:
        with (
            _noting_a_failure(path.absolute().parent, touched),
            as_a_script(module, path, source, touched),
            tracing.traced(_checked(source, shown), shown, vars(module)) as code,
        ):
            exec(code, vars(module))
    except ModelError as error:
        raise locate(error, _place(error, shown)) from error.__cause__
    except SyntaxError as error:
        raise ModelError(*_syntax_explained(error), f"{error.filename or shown}:{error.lineno or 1}") from error
    except (Exception, SystemExit) as error:
        raise ModelError(*_explained(error, module), _place(error, shown)) from error
    finally:
        models = list({id(value): value for value in vars(module).values() if isinstance(value, Model)}.values())
        if touched is not None:
            for model in models:
                touched.update(model._paths_read)
    if not models:
        raise ModelError(
            "The file defines no Model.", 'Start with model = Model("Title") at the top level.', f"{shown}:1"
        )
    if len(models) > 1:
        raise ModelError(
            "The file defines more than one Model.", "Give each its own file.", models[1]._draft.settings.place
        )
    return models[0], HashedFile(path.name, hashlib.sha256(data).hexdigest())


@contextmanager
def _noting_a_failure(folder: Path, touched: set[Path] | None) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if touched is not None:
            touched.update(_files_behind(error, folder))
        raise


def _files_behind(error: BaseException, folder: Path) -> Iterator[Path]:
    """What may mend a failed import. Python forgets a module that fails, along with any Model that it had begun."""
    files = []
    if isinstance(error, SyntaxError) and error.filename:
        files = [error.filename]
    for frame, _ in traceback.walk_tb(error.__traceback__):
        files.append(frame.f_code.co_filename)
        for value in frame.f_locals.values():
            if isinstance(value, Model):
                yield from getattr(value, "_paths_read", ())  # a constructor that fails has set none
    yield from (Path(file) for file in files if Path(file).is_relative_to(folder))
    if isinstance(error, ModuleNotFoundError) and error.name:
        missing = folder.joinpath(*error.name.split("."))
        yield from (missing.with_suffix(".py"), missing / "__init__.py")


def _sum(items: Iterable[Any], /, start: Any = 0) -> Any:
    """Python's sum, except that sympy terms are added at once: one by one, a thousand of them take seconds."""
    terms = list(items)
    if terms and all(isinstance(term, sympy.Expr) and term.is_commutative for term in terms) and isinstance(start, int):
        return tracing.noted(sympy.Add(start, *terms), "+", start, *terms)
    return sum(terms, start)


def _read(path: Path) -> bytes:
    if path.suffix.lower() in (".json", ".pdf"):
        raise ModelError("This is a report, not a model file.", f"To check it, run: symunc verify {path}", str(path))
    try:
        return path.read_bytes()
    except FileNotFoundError:
        if path.name.isdigit():
            raise ModelError(
                "There is no such file.", "Trials are set with model.monte_carlo(trials).", str(path)
            ) from None
        similar = nearest(path.name, (other.name for other in path.parent.glob("*.py")))
        raise ModelError(
            "There is no such file.", f"{similar}To start a model, run: symunc new {path}", str(path)
        ) from None
    except OSError as error:
        raise ModelError(f"The file cannot be read: {error.strerror}.", "Give a model's .py file.", str(path)) from None


def _checked(source: str, shown: str) -> ast.Module | str:
    """10^3 is valid Python and gives 9, so it has to be caught before it runs."""
    if not re.search(r"\^\s*\(?\s*[-\d.]", re.sub(r"\"[^\"\n]*\"|'[^'\n]*'|#.*", "", source)):
        return source
    tree = ast.parse(source, shown)
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
            raise ModelError(*_POWER, f"{shown}:{node.lineno}")
    return tree


def _place(error: BaseException, shown: str) -> str:
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == shown]
    if not lines:
        return f"{shown}:1"
    return f"{shown}:{lines[-1]}"


def _signature(message: str) -> str:
    """The form of the public call that a TypeError complains about, if it is one."""
    match = re.match(r"(\w+)(?:\.(\w+))?\(\)", message)
    if not match or match[1] not in symunc.__all__:
        return ""
    call, shown = getattr(symunc, match[1]), match[1]
    if match[2] not in (None, "__init__"):
        call, shown = getattr(call, match[2]), f"model.{match[2]}"
    parameters = inspect.signature(call).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters if p.name != "self"])
    return f"{shown}{bare}"


def _syntax_explained(error: SyntaxError) -> tuple[str, str]:
    line = (error.text or "").strip()
    ends_in_backslash = "unterminated string" in error.msg and re.search(r"\\[\"']", line)
    if "unicodeescape" in error.msg or ends_in_backslash:
        return r"Python takes a backslash in a string for an escape, as in C:\Users.", BACKSLASH_REMEDY
    if line:
        return f"Syntax error: {error.msg}.", f"Correct the Python in: {line}"
    return f"Syntax error: {error.msg}.", "Correct the Python there."


def _explained(error: BaseException, module: ModuleType) -> tuple[str, str]:
    message = str(error).strip().rstrip(".")
    for pattern, explanation in _KNOWN_SLIPS.items():
        if re.search(pattern, message):
            return explanation
    cause = f"{type(error).__name__}: {gist(message)}."
    if isinstance(error, NameError) and error.name:
        if error.name in symunc.__all__:
            home = "symunc"
        else:
            home = ""
            if len(error.name) > 1 and hasattr(sympy, error.name):
                home = "sympy"
        assign = f"{nearest(error.name, vars(module))}Keep each symbol in a variable, as in x = model.input(...)."
        if home:
            return f"{error.name} is not defined.", f"Add: from {home} import {error.name}"
        return f"{error.name} is not defined.", assign
    if isinstance(error, AttributeError) and isinstance(error.obj, Model):
        calls = [name for name in dir(Model) if not name.startswith("_")]
        return f"A Model has no call {error.name}.", f"{nearest(str(error.name), calls)}It has {', '.join(calls)}."
    if isinstance(error, TypeError) and (call := _signature(message)):
        return f"{message.replace('.__init__', '')}.", f"The call is {call}."
    if isinstance(error, ImportError) and error.name == "symunc":
        return cause.partition(" (")[0], f"symunc has {', '.join(symunc.__all__)}."
    if isinstance(error, RecursionError):
        return "The equation or the program is nested too deeply.", "Split the equation into stages with model.define."
    if isinstance(error, SystemExit):
        return "The model file exits before its end.", "Remove the call to exit."
    return cause, "Correct that line. --debug shows the traceback."
