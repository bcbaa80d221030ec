"""Work that a second process does meanwhile."""

import os
import subprocess
import sys

import pytest
from support import ROOT, run, write_model

import symunc

LARGE = 'm.output("y", sum(m.input(f"x_{i}", 1 + i, u=0.1) ** 2 for i in range(120)))'
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def in_a_process_of_its_own(work):
    """pytest's workers have threads, beside which nothing is forked. The mask stands in for a second core."""
    code = f"""
import os, time
from symunc.commands.second_process import SecondProcess
os.sched_getaffinity, first = lambda pid: {{0, 1}}, os.getpid()
with SecondProcess(lambda given: {work}).running() as second:
    print(second.begin(20)())
"""
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)


def test_the_work_is_done_by_another_process():
    assert in_a_process_of_its_own("(given + 1, os.getpid() != first)").stdout == "(21, True)\n"


def test_work_whose_process_dies_is_done_here():
    assert in_a_process_of_its_own("given if os.getpid() == first else os._exit(1)").stdout == "20\n"


def test_an_error_is_raised_once():
    done = in_a_process_of_its_own("1 / 0")
    assert done.returncode == 1 and done.stderr.count("ZeroDivisionError") == 1


def test_it_does_not_outlive_a_first_process_that_is_killed(tmp_path):
    """The call returns only when the second process has closed the output that it shares."""
    survived = tmp_path / "survived"
    done = in_a_process_of_its_own(f"(os.kill(first, 9), time.sleep(given), open({str(survived)!r}, 'w'))")
    assert done.returncode == -9 and not survived.exists()


def files(folder):
    return {os.path.relpath(path, folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["large", "youngs_modulus", "voltmeter_calibration", "platinum"])
def test_the_command_writes_what_one_process_does(name, tmp_path):
    model = write_model(tmp_path, LARGE) if name == "large" else ROOT / f"models/{name}.py"
    assert run("build", model, "-o", "command", "--lang", "en", cwd=tmp_path).returncode == 0
    symunc.build(model, tmp_path / "call")
    assert f"{model.stem}.tex" in files(tmp_path / "call")
    assert files(tmp_path / "command") == files(tmp_path / "call")


def test_an_error_in_evaluating_keeps_its_place_and_remedy(tmp_path):
    write_model(tmp_path, 'm.output("y", 1 / m.input("x", 0, u=0.1))')
    built, checked = (run(command, "model.py", cwd=tmp_path) for command in ("build", "check"))
    assert (built.returncode, built.stderr) == (2, checked.stderr) and built.stderr.startswith("model.py:5: ")


def test_declarations_that_cannot_be_handed_over_are_built_here(tmp_path):
    code = """
        def label():
            class Local(str):
                def __str__(self): return self
                def strip(self, *_): return self
            return Local("Length")
        m.output(m.input("x", 1, u=0.1, label=label()))
    """
    assert run("build", write_model(tmp_path, code), cwd=tmp_path).returncode == 0
    assert "Length" in (tmp_path / "out/model.tex").read_text()
