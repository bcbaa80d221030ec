"""Records of released versions verify, however symunc changes. The samples are never regenerated."""

import dataclasses
import json
import random
import re
from pathlib import Path

import msgspec
import pytest
from forgery import Pdf, faults_of, verified

from symunc.audit import verify as verifying
from symunc.audit.verify import verify
from symunc.findings import Finding
from symunc.model.declarations.inputs import Series
from symunc.model.declarations.whole import Settings
from symunc.points.evaluate import evaluate
from symunc.record.collect import equations, results
from symunc.record.writing import SCHEMA

FOLDER = Path(__file__).parent / "records"
FROZEN = sorted(FOLDER.iterdir())
SCHEMA_1 = [path for path in FROZEN if path.name.startswith("schema-1")]


def a_new_key(patch):
    wider = msgspec.defstruct("Wider", [("skewness", float, 0.5)], bases=(results.QuantityResult,), kw_only=True)
    patch.setattr(results, "QuantityResult", wider)


def a_changed_default(patch):
    patch.setitem(Settings.__init__.__kwdefaults__, "method", "maximum")
    patch.setattr(
        Series.__init__, "__defaults__", tuple({"mean": "median"}.get(d, d) for d in Series.__init__.__defaults__)
    )
    assert (Settings(title="").method, Series([]).estimator) == ("maximum", "median")


def respelt_formulas(patch):
    original = equations.text
    patch.setattr(equations, "text", lambda *args: f"({original(*args)})*1".replace("/", " / "))


def a_new_finding(patch):
    def with_one_more(*args):
        found = evaluate(*args)
        new = Finding("unused-input", "unused", {"x": (next(iter(found.declared)),)})
        return dataclasses.replace(found, findings=(new, *found.findings))

    patch.setattr(verifying, "evaluate", with_one_more)


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.name)
def test_frozen_records_still_verify(path):
    assert verify(path).faults == []


@pytest.mark.parametrize("schema", range(1, SCHEMA + 1))
def test_each_schema_has_frozen_records_and_pdfs(schema):
    assert {path.suffix for path in FOLDER.glob(f"schema-{schema}-*")} == {".json", ".pdf"}


@pytest.mark.parametrize("change", [a_new_key, a_changed_default, respelt_formulas, a_new_finding])
def test_schema_1_survives_a_change_of_symunc(change, monkeypatch):
    change(monkeypatch)
    for path in SCHEMA_1:
        found = verify(path)
        assert found.faults == [], path.name
        if change is a_new_finding:
            assert any("unused-input" in note for check in found.checks for note in check.notes)


def test_a_respelt_formula_must_still_be_the_derivative(tmp_path):
    record = json.loads((FOLDER / "schema-1-pendulum.json").read_bytes())
    g = record["quantities"]["g"]
    g["partials"]["T"]["formula"], g["exponents"] = "-2 * g / T", {"(l)": 1, "T**2": -1}
    assert faults_of(record, tmp_path) == []
    g["partials"]["T"]["formula"], g["exponents"] = repr(g["partials"]["T"]["value"]), {"l": 1, "T": -3}
    g["partials"]["l"]["formula"] = "__import__('os').getcwd()"
    assert [fault.partition(":")[0].removeprefix("quantities.g.") for fault in faults_of(record, tmp_path)] == [
        "partials.l.formula",
        "partials.T.formula",
        "exponents",
    ]


def test_migration_keeps_every_key_and_spells_out_the_defaults():
    for path in SCHEMA_1:
        opened = verify(path).opened
        written, migrated = msgspec.to_builtins(opened.as_written), msgspec.to_builtins(opened.record)
        assert all(migrated[key] == written[key] for key in written.keys() - {"schema", "model"})
        assert opened.record.model.settings.method == written["model"]["settings"]["method"]


def test_each_statement_in_a_pdf_of_schema_1_is_checked(tmp_path):
    pdf = Pdf(FOLDER / "schema-1-power.pdf")
    statements = [found.start() for found in re.finditer("20000024", "".join(digit.text for digit in pdf.digits))]
    assert len(statements) == 2
    for start in statements:
        for digit in pdf.digits[start : start + 8 : 3]:
            faults = verify(pdf.save(tmp_path / "edited.pdf", [(digit, digit.another(random.Random(0)))])).faults
            assert faults and all(fault.startswith(f"page {digit.page}:") for fault in faults)


def test_a_figure_that_has_since_been_corrected_is_named_as_such(tmp_path):
    record = json.loads((FOLDER / "schema-1-temperatures.json").read_bytes())
    record["quantities"]["rise"]["value"] += 273.15
    found = verified(record, tmp_path)
    assert [fault.partition(":")[0] for fault in found.faults] == ["quantities.rise.value"]
    assert any("since been corrected" in note for check in found.checks for note in check.notes)


@pytest.mark.parametrize("name", ["schema-1-shape.json", "schema-2-shape-typst.pdf"])
def test_a_validation_with_students_k_is_noted(name):
    assert any("Student's k" in note for check in verify(FOLDER / name).checks for note in check.notes)


def test_a_validation_is_held_to_the_rule_of_its_own_version(tmp_path):
    record = json.loads((FOLDER / "schema-1-shape.json").read_bytes())
    record["quantities"]["x"]["monte_carlo"]["validates"] = True
    assert [fault.partition(":")[0] for fault in faults_of(record, tmp_path)] == ["quantities.x.monte_carlo.validates"]


def test_a_wrong_figure_of_1_1_0_fails_with_what_has_been_corrected():
    found = verify(Path(__file__).parent / "corrected/total-as-direct.json")
    assert found.faults[0].startswith("quantities.S.k: the record has 1.65")
    assert any("as indirect measurements" in note for check in found.checks for note in check.notes)
