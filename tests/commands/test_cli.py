import errno
import json
import os
import resource
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from support import ROOT, model_from, run, write_model

import symunc
from symunc import progress
from symunc.write import files

GOOD = 'm.output("y", 2 * m.input("x", 5, "µm", u=0.1))'
WARNED = f'{GOOD}\nm.input("spare", 1)'


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_help_and_version_load_no_sympy(tmp_path):
    done = run("--help", cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert all(command in done.stdout for command in ("build", "check", "verify", "new"))
    assert "click" in done.stderr
    assert not any(f" {heavy}\n" in done.stderr for heavy in ("sympy", "numpy"))
    assert run("--version", cwd=tmp_path).stdout == f"symunc {symunc.__version__}\n"


def test_a_plain_build_needs_no_tex_and_no_heavy_library(tmp_path):
    done = run("build", write_model(tmp_path, GOOD), cwd=tmp_path, env={"PATH": "", "PYTHONPROFILEIMPORTTIME": "1"})
    assert "y = (10.00 ± 0.40) µm" in done.stdout
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "model",
        "model.json",
        "model.pdf",
        "model.tex",
    ]
    assert not any(f" {heavy}\n" in done.stderr for heavy in ("matplotlib", "scipy", "pint"))


def test_check_writes_nothing_and_json_is_alone_on_standard_output(tmp_path):
    done = run("check", write_model(tmp_path, f'print("chatter")\n{WARNED}'), "--json", "--mc", cwd=tmp_path)
    assert json.loads(done.stdout)["quantities"]["y"]["monte_carlo"]["u"] == pytest.approx(0.2, rel=0.01)
    assert (done.returncode, "chatter" in done.stderr, "spare" in done.stderr) == (0, True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


@pytest.mark.parametrize(("code", "flags"), [(WARNED, ["--strict"]), (f'{GOOD}\nm.claim("y", u="0.5")', [])])
def test_a_failed_check_gives_status_1_and_still_writes(code, flags, tmp_path):
    assert run("build", write_model(tmp_path, code), *flags, cwd=tmp_path).returncode == 1
    assert run("verify", "out/model.pdf", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["build", "modle.py"], "Did you mean model.py"),
        (["build", "model.py", "--format", "odt"], '"xlsx"'),
        (["build", "model.py", "--engine", "pdflatex"], "Leave out --engine"),
        (["build", "model.py", "--template", "nowhere"], "report.tex.j2"),
        (["build", "model.py", "-o", "model.py/out"], "cannot be written"),
        (["check", "model.py", "--lang", "xx"], '"pl"'),
        (["verify", "model.py"], "not a whole JSON"),
        (["new", "model.py"], "never overwrites"),
        (["new"], "No file is named"),
        (["new", "other.py", "--from", "pendlum"], "Did you mean pendulum"),
    ],
)
def test_a_bad_call_gives_status_2_and_no_traceback(arguments, message, tmp_path):
    write_model(tmp_path, GOOD)
    done = run(*arguments, cwd=tmp_path, env={"PATH": ""})
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


@pytest.mark.parametrize(
    "code",
    [
        'y = m.input("y", range(10**10))',
        'y = m.input("x", 1, u=1)\nfor _ in range(60): y = atan2(y, y, evaluate=False)\ny = m.define("y", y)',
        'open("big.csv", "wb").truncate(10**10)\ny = m.input("y", m.read("big.csv")[0])',
    ],
)
def test_a_limit_is_met_within_bounded_memory_and_time(code, tmp_path):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    done = run("check", write_model(tmp_path, f"{code}\nm.output(y)"), cwd=tmp_path, preexec_fn=capped)
    assert (done.returncode, "limit" in done.stderr) == (2, True)


def test_a_long_run_shows_progress_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    model_from(f"{GOOD}\nm.monte_carlo(300_000)").evaluate()
    assert "300,000 trials" in capsys.readouterr().err


def test_debug_shows_the_traceback(tmp_path):
    assert "Traceback" in run("check", write_model(tmp_path, "1 / 0").name, "--debug", cwd=tmp_path).stderr


def test_a_failing_engine_gets_its_cause_and_leaves_the_outputs(tmp_path):
    symunc.build(write_model(tmp_path, GOOD), tmp_path / "out")
    before, engine = contents(tmp_path / "out"), tmp_path / "pdflatex"
    engine.write_text("#!/bin/sh\nprintf '! LaTeX Error: File booktabs.sty not found \\377.\\n'\nexit 1\n")
    engine.chmod(0o755)
    done = run(
        "build", write_model(tmp_path, WARNED), "--engine", "pdflatex", cwd=tmp_path, env={"PATH": str(tmp_path)}
    )
    assert (done.returncode, "booktabs.sty" in done.stderr) == (2, True)
    assert contents(tmp_path / "out") == before


def test_a_full_disk_leaves_the_outputs(tmp_path, monkeypatch):
    symunc.build(write_model(tmp_path, GOOD), tmp_path / "out")
    before, write_whole = contents(tmp_path / "out"), files._write_whole

    def full_at_the_record(path, content):
        write_whole(path, content[:10])
        if ".json" in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(files, "_write_whole", full_at_the_record)
    with pytest.raises(symunc.ModelError, match="No space"):
        symunc.build(write_model(tmp_path, WARNED), tmp_path / "out")
    assert contents(tmp_path / "out") == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs unnamed temporary files")
def test_a_kill_in_the_middle_of_a_write_leaves_no_part_of_a_file(tmp_path):
    script = f"""
import resource, signal
from pathlib import Path
from symunc.write.files import replace_files
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
replace_files(Path({str(tmp_path)!r}), {{"a": bytes(100_000)}})"""
    (tmp_path / "a").write_bytes(b"old")
    assert subprocess.run([sys.executable, "-B", "-c", script]).returncode == -signal.SIGXFSZ
    assert contents(tmp_path) == {tmp_path / "a": b"old"}


def test_two_builds_into_one_folder_leave_one_whole_set(tmp_path):
    script = """
import sys
from pathlib import Path
from symunc.write.files import replace_files
for turn in range(60):
    replace_files(Path("out"), {name: f"{sys.argv[1]}{turn}".encode() * 9999 for name in ("a", "b", "c/d")})"""
    processes = [subprocess.Popen([sys.executable, "-c", script, mark], cwd=tmp_path) for mark in "xy"]
    assert [process.wait() for process in processes] == [0, 0]
    found = contents(tmp_path / "out")
    assert (len(found), len(set(found.values()))) == (3, 1)


def test_unchanged_files_are_not_rewritten(tmp_path):
    model = write_model(tmp_path, GOOD)
    symunc.build(model, tmp_path / "out")
    stamps = {path: path.stat().st_mtime_ns for path in contents(tmp_path / "out")}
    symunc.build(model, tmp_path / "out")
    assert stamps == {path: path.stat().st_mtime_ns for path in contents(tmp_path / "out")}


def test_an_output_never_replaces_a_data_file(tmp_path):
    (tmp_path / "model.csv").write_text("x\n1\n2\n")
    with pytest.raises(symunc.ModelError, match="would replace"):
        symunc.build(write_model(tmp_path, 'm.output(m.input("x", m.read("model.csv")["x"]))'), tmp_path, format="csv")


def test_one_bad_model_does_not_stop_the_rest(tmp_path):
    for name, code in {"a": GOOD, "b": "oops", "c": "import os; os._exit(1)", "d": GOOD}.items():
        write_model(tmp_path, code, f"{name}.py")
    done = run("build", "a.py", "b.py", "c.py", "d.py", cwd=tmp_path)
    assert (done.returncode, "b.py:5" in done.stderr, "c.py" in done.stderr) == (2, True, True)
    assert sorted(path.name for path in (tmp_path / "out").glob("*.pdf")) == ["a.pdf", "d.pdf"]


def test_spaces_polish_letters_and_an_ascii_terminal(tmp_path):
    folder = tmp_path / "moje pomiary żółć"
    folder.mkdir()
    model = write_model(folder, GOOD, "długość fali.py")
    done = run(
        "build", model, "-o", folder / "wyniki ś", "--lang", "pl", cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stdout.isascii(), "y = (10,00 +/- 0,40) um" in done.stdout) == (0, True, True)
    assert run("verify", folder / "wyniki ś/długość fali.pdf", cwd=tmp_path).returncode == 0


def test_watch_follows_the_model_and_its_data_and_survives_a_fault(tmp_path):
    code, record, log = 'm.output(m.input("x", m.read("a.csv")["x"]))', tmp_path / "out/model.json", tmp_path / "log"

    def shows(value):
        return lambda: record.exists() and json.loads(record.read_bytes())["quantities"]["x"]["value"] == value

    write_model(tmp_path, code)
    command = [sys.executable, "-m", "symunc", "build", "model.py", "--watch"]
    with log.open("w") as errors, subprocess.Popen(command, cwd=tmp_path, stdout=errors, stderr=errors) as process:
        try:
            wait_for(lambda: "Watching" in log.read_text())
            (tmp_path / "a.csv").write_text("x\n1\n3\n")
            wait_for(shows(2))
            write_model(tmp_path, "broken(")
            wait_for(lambda: "Syntax error" in log.read_text())
            write_model(tmp_path, code.replace('["x"]', '["x"][:1][0] + 4, u=1'))
            wait_for(shows(5))
        finally:
            process.terminate()


def test_ctrl_c_stops_a_long_run_cleanly(tmp_path):
    write_model(tmp_path, f'{GOOD}\nm.monte_carlo(10**9)\nopen("started", "w")')
    command = [sys.executable, "-m", "symunc", "build", "model.py"]

    def interruptible():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=interruptible
    ) as process:
        wait_for((tmp_path / "started").exists)
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("Stopped.\n", 130)
    assert not (tmp_path / "out").exists()


def test_a_pipe_that_nobody_reads_is_no_fault(tmp_path):
    write_model(tmp_path, GOOD)
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "symunc", "build", "model.py", "--format", "json"]
    finished = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert (tmp_path / "out" / "model.json").exists()


def test_a_wheel_builds_every_kind_of_output_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    installed = {"PYTHONPATH": str(tmp_path / "site")}
    assert run("new", "wire.py", "--from", "youngs_modulus", cwd=tmp_path, env=installed).returncode == 0
    assert (
        run("build", "wire.py", "--format", "tex,pdf,html", "--lang", "pl", cwd=tmp_path, env=installed).returncode == 0
    )
    assert (
        str(Path("site/symunc/_shipped"))
        in run("build", "wire.py", "--template", ".", cwd=tmp_path, env=installed).stderr
    )


def test_every_example_is_listed_with_a_sentence(tmp_path):
    rows = [
        line.split(maxsplit=1) for line in run("new", "--list", cwd=tmp_path).stdout.partition("\n\n")[0].splitlines()
    ]
    assert [name for name, _ in rows] == sorted(path.stem for path in (ROOT / "models").glob("*.py"))
    assert all(sentence.endswith(".") and len(sentence) > 20 for _, sentence in rows)
    assert not list(tmp_path.iterdir())


def test_a_file_that_a_model_leaves_open_is_written(tmp_path):
    code = """
        def noted(text):
            log.write(text)
        log = open("log.txt", "w")
        noted("kept")
        m.output(m.input("x", 1, u=0.1))
    """
    assert run("check", write_model(tmp_path, code), cwd=tmp_path).returncode == 0
    assert (tmp_path / "log.txt").read_text() == "kept"


def test_a_models_own_exit_handler_runs_and_the_status_is_kept(tmp_path):
    code = """
        import atexit
        atexit.register(print, "farewell")
        m.output(m.input("x", 1, u=0.1)); m.input("unused", 1, u=0.1)
    """
    done = run("check", "--strict", write_model(tmp_path, code), cwd=tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "farewell")


def test_an_enum_of_strings_counts_as_its_text(tmp_path):
    code = """
        import enum
        Word = enum.Enum("Word", {"METHOD": "maximum", "LANG": "pl", "NAME": "x", "UNIT": "mm"}, type=str)
        m = Model("Words", method=Word.METHOD, lang=Word.LANG)
        m.output(m.input(Word.NAME, 1, Word.UNIT, Rectangular(0.1), label=Word.NAME))
    """
    done = run("build", write_model(tmp_path, code), cwd=tmp_path)
    assert done.returncode == 0 and "x = (1,00 ± 0,10) mm" in done.stdout and "Word." not in done.stdout
