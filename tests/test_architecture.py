import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from support import ROOT

PACKAGE = ROOT / "symunc"
ORDER = """
    classes patterns errors limits process shipped provenance progress algebra units notation data sampling model
    findings derive estimate propagate decide evaluation points record report write audit chain result api commands cli
    __main__ __init__
""".split()  # noqa: SIM905


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def stages_imported(source, package):
    """The parts of symunc that a module imports, in any spelling. `package` is the one that holds the module."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            names += [argument.value for argument in node.args[:1] if isinstance(argument, ast.Constant)]
    stages = set()
    for name in names:
        top, _, rest = name.partition(".")
        # The bare package imports nothing until a public name is asked for, and such a name is no stage in ORDER.
        if top == "symunc" and rest not in ("", "__version__"):
            stages.add(rest.partition(".")[0])
    return stages


@pytest.mark.parametrize(
    "source",
    [
        "import symunc.report.sheet",
        "import os, symunc.report as later",
        "from symunc import report",
        "from symunc.report.sheet import Sheet",
        "from ..report import sheet",
        "from .. import report",
        "def late():\n    import symunc.report",
        "importlib.import_module('symunc.report.sheet')",
    ],
)
def test_every_spelling_of_an_import_is_seen(source):
    assert stages_imported(source, "symunc.model") == {"report"}


@pytest.mark.parametrize(
    "stage", sorted({path.stem for path in PACKAGE.glob("[!.]*") if path.name not in ("__pycache__", "py.typed")})
)
def test_no_stage_imports_a_later_one(stage):
    allowed = set(ORDER[: ORDER.index(stage) + 1])
    for path in [*PACKAGE.glob(f"{stage}.py"), *PACKAGE.glob(f"{stage}/**/*.py")]:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        assert stages_imported(path.read_text(encoding="utf-8"), package) <= allowed, path


def test_only_the_loader_runs_code():
    calls = {
        (path.name, getattr(node.func, "id", getattr(node.func, "attr", "")))
        for path in PACKAGE.rglob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.Call)
    }
    risky = {call for call in calls if call[1] in ("eval", "exec", "sympify", "lambdify", "parse_expr")}
    assert risky == {("load.py", "exec"), ("equations.py", "sympify")}


def test_evaluating_and_writing_load_no_sympy():
    """A second process loads them while the first is still loading sympy for the model file."""
    code = "import sys, symunc.commands.compiling, symunc.commands.tex_outputs; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
