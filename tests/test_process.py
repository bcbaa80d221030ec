"""symunc leaves the process as it found it, also when several threads use it at once."""

import decimal
import json
import linecache
import logging
import math
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpmath
import pytest
from support import model_from, run, write_model
from sympy.core.parameters import global_parameters

import symunc
from symunc.process import deep_recursion, quiet_warnings, with_room_for_calls

PATIENCE = 60  # seconds, after which a thread gives up waiting for another
USUAL_RECURSION_LIMIT = 1000
WITH_NEIGHBOUR = """
    from calibration import SLOPE
    print("running")
    x = m.input("x", 2, "furlong", Rectangular(0.1))
    m.output("y", SLOPE * x * gamma(m.constant("n", 4.5)), "furlong")
    m.monte_carlo(20000)
"""
DEEP = """
    y = x = m.input("x", 0.5, u=0.001)
    for _ in range(95):
        y = sin(y + 1, evaluate=False)
    m.output("y", y)
"""


def state():
    loggers = [logging.getLogger(name) for name in ("", "pint", "pypdf")]
    return {
        "recursion limit": sys.getrecursionlimit(),
        "streams": (sys.stdout, sys.stderr),
        "search path": list(sys.path),
        "modules": {"calibration", "tables", "tables.slopes", "__symunc_model__"} & set(sys.modules),
        "bytecode": sys.dont_write_bytecode,
        "source lines": {file for file in linecache.cache if Path(file).name in ("model.py", "calibration.py")},
        "loggers": [(logger.level, list(logger.handlers)) for logger in loggers],
        "warnings": list(warnings.filters),
        "precision": (mpmath.mp.prec, decimal.getcontext().prec),
        "sympy": dict(vars(global_parameters)),
    }


@pytest.fixture(autouse=True)
def usual_recursion_limit():
    """Other libraries under test raise it."""
    found = sys.getrecursionlimit()
    sys.setrecursionlimit(USUAL_RECURSION_LIMIT)
    yield
    sys.setrecursionlimit(found)


def models_with_neighbours(folder, count):
    """Model number n has a neighbour of the same name as all others, with a slope of n + 1."""
    paths = []
    for number in range(count):
        (folder / str(number)).mkdir()
        (folder / str(number) / "calibration.py").write_text(f"SLOPE = {number + 1}\n")
        paths.append(write_model(folder / str(number), WITH_NEIGHBOUR))
    return paths


def build_beside(path, formats="json,tex"):
    symunc.build(path, path.parent, format=formats)
    return value_beside(path)


def value_beside(path):
    return json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["quantities"]["y"]["value"]


def expected_values(count):
    return pytest.approx([2 * (number + 1) * math.gamma(4.5) for number in range(count)], rel=1e-13)


def test_builds_in_threads_are_right_and_leave_no_trace(tmp_path, capsys):
    paths = models_with_neighbours(tmp_path, 8)
    build_beside(paths[0])  # libraries add warning filters of their own when they are first imported
    capsys.readouterr()
    before, interval = state(), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            values = list(pool.map(build_beside, paths))
    finally:
        sys.setswitchinterval(interval)
    assert values == expected_values(8)
    assert state() == before
    assert (before["recursion limit"], before["modules"]) == (USUAL_RECURSION_LIMIT, set())
    printed = capsys.readouterr()
    assert (printed.out.count("model.json"), printed.err.count("running")) == (8, 8)


def test_the_first_builds_of_a_process_may_be_in_threads(tmp_path):
    paths = models_with_neighbours(tmp_path, 3)
    program = """
import logging, pathlib, sys, symunc
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor(3) as pool:
    list(pool.map(lambda path: symunc.build(path, pathlib.Path(path).parent), sys.argv[1:]))
print(sys.getrecursionlimit(), logging.getLogger("pint").level, sys.stdout is sys.__stdout__)
"""
    done = subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, text=True)
    assert done.stdout.endswith("1000 0 True\n"), done.stderr
    assert [value_beside(path) for path in paths] == expected_values(3)


@pytest.mark.parametrize("ending", ['m.output("y", m.input("x", SLOPE, u=1))', "1 / 0"])
def test_what_a_model_file_sets_ends_with_it(tmp_path, ending):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "slopes.py").write_text("SLOPE = 3\n")
    settings = """
import decimal, mpmath, sys
from tables.slopes import SLOPE
sys.path.insert(0, "elsewhere")
mpmath.mp.dps = decimal.getcontext().prec = 5
sympy.core.parameters.global_parameters.distribute = False
"""
    path = write_model(tmp_path, settings + ending)
    build_beside(write_model(tmp_path, 'm.output("y", m.input("x", 1, u=1))', "first.py"))
    before = state()
    if ending == "1 / 0":
        with pytest.raises(symunc.ModelError, match="ZeroDivisionError"):
            build_beside(path)
    else:
        assert build_beside(path) == 3
    assert state() == before


def test_other_threads_print_to_standard_output_while_a_model_file_runs(tmp_path, capsys, monkeypatch):
    meeting = threading.Barrier(2, timeout=PATIENCE)
    monkeypatch.setattr(threading, "meeting", meeting, raising=False)
    code = 'import threading\nthreading.meeting.wait()\nprint("model")\nthreading.meeting.wait()\n'
    path = write_model(tmp_path, code + 'm.output("y", m.input("x", 1, u=1))')
    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(build_beside, path)
        meeting.wait()
        print("program")
        meeting.wait()
        building.result()
    printed = capsys.readouterr()
    assert printed.out.startswith("program\n")
    assert printed.err == "model\n"


def test_results_do_not_depend_on_what_another_thread_does_to_mpmath():
    code = 'x = m.input("x", 1e-25, u=1e-27)\nm.output("y", sum(gamma(n + x) - gamma(n) for n in range(2, 30)))'
    expected = 1e-25 * sum(float(mpmath.gamma(n) * mpmath.psi(0, n)) for n in range(2, 30))
    model, finished, precision = model_from(code), threading.Event(), mpmath.mp.prec

    def meddle():
        while not finished.wait(1e-5):
            mpmath.mp.dps = 5

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(meddle)
        try:
            value = model.evaluate()["y"].value
        finally:
            finished.set()
    sys.setswitchinterval(interval)
    mpmath.mp.prec = precision
    assert value == pytest.approx(expected, rel=1e-12)


def test_borrowed_settings_last_until_their_last_user_is_done():
    before, first = state(), quiet_warnings("library")
    deep_recursion.__enter__()
    first.__enter__()
    with deep_recursion, quiet_warnings("library"):
        deep_recursion.__exit__()
        first.__exit__(None, None, None)
        assert sys.getrecursionlimit() > USUAL_RECURSION_LIMIT
        assert len(warnings.filters) == len(before["warnings"]) + 1
    assert state() == before


def test_a_limit_that_the_program_sets_meanwhile_stays():
    with deep_recursion:
        sys.setrecursionlimit(9000)
    assert sys.getrecursionlimit() == 9000


def test_every_way_in_has_room_for_a_deep_equation(tmp_path):
    expected = 0.5
    for _ in range(95):
        expected = math.sin(expected + 1)
    model = model_from(DEEP)
    result = model.evaluate()
    assert result["y"].value == pytest.approx(expected)
    assert "y = " in repr(result)
    assert "Case" in result._repr_html_()
    assert symunc.build(model, tmp_path, format="json,tex") == 0
    assert sys.getrecursionlimit() == USUAL_RECURSION_LIMIT
    assert run("verify", "model.json", cwd=tmp_path).returncode == 0


def test_a_loop_of_calls_takes_no_fresh_memory_at_any_depth():
    resource = pytest.importorskip("resource")
    calls = 1000
    page_faults = []

    def loop_at(depth):
        if depth:
            loop_at(depth - 1)
            return
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        for _ in range(calls):
            (lambda: None)()
        page_faults.append(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)

    with_room_for_calls(lambda: [loop_at(depth) for depth in range(700)])
    assert max(page_faults) < calls / 2
