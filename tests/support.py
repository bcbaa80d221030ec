"""What tests of several parts share."""

import atexit
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import unicodedata
from pathlib import Path

import pytest

from symunc.commands.check import evaluated
from symunc.commands.load import load_model
from symunc.commands.options import Overrides
from symunc.record.writing import serialise
from symunc.report.explain import explain
from symunc.write.record import make_record

ROOT = Path(__file__).parent.parent
IMPORTS = "import sympy\nfrom sympy import *\nfrom symunc import *\n"


def _examples():
    """Those that use another's report are copies in a folder that holds it, so that each can be built by itself."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    paths = {path.stem: path for path in sorted((ROOT / "models").glob("*.py"))}
    (folder / "out").mkdir()

    def with_its_sources(name):
        sources = dict.fromkeys(re.findall(r'\.use\("out/(\w+)\.json', paths[name].read_text(encoding="utf-8")))
        for source in sources:
            if not (record := folder / f"out/{source}.json").exists():
                record.write_text(json.dumps(record_of(with_its_sources(source))), encoding="utf-8")
        return Path(shutil.copy(paths[name], folder)) if sources else paths[name]

    return [with_its_sources(name) for name in paths]


def __getattr__(name):
    """EXAMPLES is made when a test module first asks for it."""
    if name != "EXAMPLES":
        raise AttributeError(name)
    return globals().setdefault(name, _examples())


def source_of(code):
    """A model file. `m` is the model, and the first line of the code is line 5 unless it makes its own."""
    code = textwrap.dedent(code).strip("\n") + "\n"
    return IMPORTS + ("" if "Model(" in code else 'm = Model("Case")\n') + code


def model_from(code):
    names = {}
    exec(source_of(code), names)
    return names["m"]


def evaluation_of(model, **overrides):
    """From a Model, the path of a model file, or code."""
    if isinstance(model, Path):
        return evaluated(*load_model(model), Overrides(**overrides))
    return evaluated(model_from(model) if isinstance(model, str) else model, None, Overrides(**overrides))


def record_of(model, **overrides):
    return json.loads(serialise(make_record(*evaluation_of(model, **overrides))))


def quantities(model):
    return record_of(model)["quantities"]


def codes(model):
    return {finding["code"] for finding in record_of(model)["findings"]}


def document_of(model, **overrides):
    return explain(*evaluation_of(model, **overrides))


def write_model(folder, code, name="model.py"):
    path = folder / name
    path.write_text(source_of(code), encoding="utf-8")
    return path


def run(*arguments, cwd, env=None, **options):
    """The symunc command in a process of its own."""
    command = [sys.executable, "-m", "symunc", *map(str, arguments)]
    environment = os.environ | (env or {})
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=240, **options)


def require(program, *files):
    """Skips where a program or a TeX file is missing, unless SYMUNC_NO_SKIPS makes that a failure."""
    missing = [] if shutil.which(program) else [program]
    missing += [
        file for file in files if missing or subprocess.run(["kpsewhich", file], capture_output=True).returncode
    ]
    if missing:
        (pytest.fail if os.environ.get("SYMUNC_NO_SKIPS") else pytest.skip)(f"{missing[0]} is not installed")


def run_tex(engine, file, runs=1):
    """The exit status and the log."""
    require(engine)
    command = [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", file.name]
    for _ in range(runs):
        status = subprocess.run(command, cwd=file.parent, capture_output=True, timeout=240).returncode
    return status, file.with_suffix(".log").read_text(errors="replace").replace("\n", "")


def squeezed(text):
    return re.sub(r"[\s\u00ad]", "", unicodedata.normalize("NFKC", text))


def pdf_text(path):
    require("pdftotext")
    return squeezed(subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, text=True, check=True).stdout)


def rightmost_text(path):
    """How far from the page's right edge the text ends, in points."""
    require("pdftotext")
    boxes = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, text=True, check=True).stdout
    return float(re.search(r'width="([\d.]+)"', boxes)[1]) - max(map(float, re.findall(r'xMax="([\d.]+)"', boxes)))
