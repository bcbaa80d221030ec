"""Work that a second process does meanwhile."""

import os
import subprocess
import sys

import pytest
from support import run, write_model

import symunc

LARGE = 'm.output("y", sum(m.input(f"x_{i}", 1 + i, u=0.1) ** 2 for i in range(120)))'
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def in_a_process_of_its_own(work):
    """pytest's workers have threads, beside which nothing is forked. The mask stands in for a second core."""
    code = f"""
import os
from symunc.commands.aside import aside
os.sched_getaffinity, first = lambda pid: {{0, 1}}, os.getpid()
with aside(lambda: {work}) as result:
    print(result())
"""
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)


def test_the_work_is_done_by_another_process():
    assert in_a_process_of_its_own("os.getpid() != first").stdout == "True\n"


def test_work_whose_process_dies_is_done_here():
    assert in_a_process_of_its_own("os.getpid() == first or os._exit(1)").stdout == "True\n"


def test_an_error_is_raised_once():
    done = in_a_process_of_its_own("1 / 0")
    assert done.returncode == 1 and done.stderr.count("ZeroDivisionError") == 1


def test_a_large_model_gives_the_same_files_as_in_one_process(tmp_path):
    model = write_model(tmp_path, LARGE)
    assert run("build", model, "-o", "command", cwd=tmp_path).returncode == 0
    symunc.build(model, tmp_path / "call")

    def files(folder):
        return {os.path.relpath(path, folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    assert "model.tex" in files(tmp_path / "call")
    assert files(tmp_path / "command") == files(tmp_path / "call")
