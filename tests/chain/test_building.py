"""Several models in one command, watching them, and naming their files."""

import json
from functools import partial

import pytest
from chains import BOTH, FIRST, SECOND, STANDARD, built
from support import model_from, run, write_model

import symunc
from symunc import ModelError
from symunc.commands import build
from symunc.commands.console import attempt
from symunc.commands.options import Overrides
from symunc.commands.order import BuildBatch
from symunc.commands.watch import Watcher

DIAMOND = {"both": BOTH, "second": SECOND, "first": FIRST, "standard": STANDARD}
REMEASURED = STANDARD.replace("100.00", "200.00")


def options(out, formats="json"):
    return build.options_from(out, formats, "typst", None, Overrides())


def build_all(folder, models, out="out", formats="json"):
    paths = [write_model(folder, code, f"{name}.py") for name, code in models.items()]
    return build.build_files(paths, options(folder / out, formats), debug=False)


def value(path, name):
    return json.loads(path.read_text(encoding="utf-8"))["quantities"][name]["value"]


def watcher_of(folder, models):
    paths = [write_model(folder, code, f"{name}.py") for name, code in models.items()]

    def rebuild(path, touched):
        return attempt(partial(build.build_file, path, options(folder / "out"), touched), path, debug=False)

    return Watcher(BuildBatch({path: path.stem for path in paths}, folder / "out", ("json",)), rebuild)


@pytest.mark.parametrize("out", ["out", "elsewhere"])
def test_sources_are_built_first_and_no_stale_one_is_read(out, tmp_path):
    assert build_all(tmp_path, DIAMOND) == 0
    assert build_all(tmp_path, DIAMOND | {"standard": REMEASURED}, out) == 0
    assert value(tmp_path / out / "both.json", "R") == pytest.approx(200.0014 * (1.000120 + 0.999950))


def test_a_model_is_not_built_on_a_source_that_fails(tmp_path, capsys):
    build_all(tmp_path, DIAMOND)
    before = (tmp_path / "out/first.json").read_bytes()
    changed = {"first": FIRST.replace("120", "130"), "standard": "broken(", "other": STANDARD}
    assert build_all(tmp_path, changed) == 2
    assert "first.py:5: standard.json is not up to date, since" in capsys.readouterr().err
    assert (tmp_path / "out/first.json").read_bytes() == before
    assert (tmp_path / "out/other.json").exists()


def test_a_format_that_the_command_does_not_write_is_not_read(tmp_path, capsys):
    built(tmp_path, standard=STANDARD)
    assert build_all(tmp_path, {"first": FIRST, "standard": REMEASURED}, formats="csv") == 2
    assert "Add json to --format" in capsys.readouterr().err


def test_a_cycle_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    uses = {"d": "a", "a": "b", "b": "a", "c": "c"}
    paths = [write_model(tmp_path, f'm.output(m.use("out/{uses[name]}.json", "x"))', f"{name}.py") for name in uses]
    assert build.build_files([path.relative_to(tmp_path) for path in paths], options("out"), debug=False) == 2
    errors = capsys.readouterr().err
    assert "a.py: It uses b.py, which uses a.py, so none" in errors
    assert "c.py: It uses its own report" in errors
    assert "d.py:5: a.json is not up to date" in errors


def test_watching_follows_sources_in_order_and_through_a_fault(tmp_path, capsys):
    watcher = watcher_of(tmp_path, DIAMOND)
    watcher.build_what_changed()
    write_model(tmp_path, "broken(", "standard.py")
    watcher.build_what_changed()
    write_model(tmp_path, REMEASURED, "standard.py")
    capsys.readouterr()
    watcher.build_what_changed()
    printed = capsys.readouterr()
    assert (printed.out.count("→"), printed.err) == (4, "")
    assert value(tmp_path / "out/both.json", "R_a") == pytest.approx(200.0014 * 1.000120)
    watcher.build_what_changed()
    assert capsys.readouterr().out == ""


def test_watching_follows_a_source_that_something_else_builds(tmp_path):
    watcher = watcher_of(tmp_path, {"first": FIRST})
    watcher.build_what_changed()
    for code, expected in ((STANDARD, 100.0014), (REMEASURED, 200.0014)):
        built(tmp_path, standard=code)
        watcher.build_what_changed()
        assert value(tmp_path / "out/first.json", "R_s") == pytest.approx(expected)


@pytest.mark.parametrize("broken", [None, "size = (", "size = 1 / 0", "import absent", "other = 1"])
def test_watching_recovers_from_a_broken_neighbour(broken, tmp_path):
    if broken:
        (tmp_path / "shared.py").write_text(broken)
    watcher = watcher_of(tmp_path, {"model": 'from shared import size\nm.output(m.input("x", size, u=1))'})
    watcher.build_what_changed()
    assert not (tmp_path / "out").exists()
    (tmp_path / "shared.py").write_text("size = 7  # mended")
    watcher.build_what_changed()
    assert value(tmp_path / "out/model.json", "x") == 7


def test_a_name_names_the_files(tmp_path):
    symunc.build(model_from(STANDARD), tmp_path, name="SN 4.17", format="json,tex")
    symunc.build(write_model(tmp_path, STANDARD), tmp_path, name="other", format="json")
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"SN 4.17.json", "SN 4.17.tex", "SN 4.17", "model.py", "other.json"}


@pytest.mark.parametrize("name", ["", "..", "CAL/17", "a\\b", "a\nb", "12:30", 17])
def test_a_name_that_no_file_can_have_is_refused(name, tmp_path):
    with pytest.raises(ModelError, match=r"cannot be called|must be text"):
        symunc.build(model_from(STANDARD), tmp_path, name=name)


def test_a_new_model_comes_with_its_sources_and_builds_as_advised(tmp_path):
    advice = run("new", "lab/divider", "--from", "chain_divider", cwd=tmp_path).stdout.partition("run: symunc ")[2]
    assert run(*advice.split(), "--format", "json", cwd=tmp_path).returncode == 0
    assert value(tmp_path / "out/divider.json", "q") == pytest.approx(1 + 9.000412 / 0.999982)
