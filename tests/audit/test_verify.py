import copy
import dataclasses
import io
import json
import random
from pathlib import Path

import jsonschema
import pytest
from awkward import MODELS
from pypdf import PdfWriter
from support import EXAMPLES, ROOT, record_of, require, write_model

import symunc
from symunc import ModelError, limits
from symunc.algebra import functions
from symunc.audit.record import digest
from symunc.audit.verify import verify

SCHEMA = json.loads((ROOT / "docs/record.schema.json").read_text())
FROZEN = sorted((Path(__file__).parent / "records").iterdir())
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1.5,
    1e308,
    10**400,
    "",
    "x",
    "-1",
    "1E+999",
    "0",
    [],
    {},
    [[]],
    ["symbol", "nope"],
    "\ud800",
]


def faults_of(record, folder):
    (folder / "record.json").write_text(json.dumps(record))
    return verify(folder / "record.json").faults


def leaves(node, path=()):
    items = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in items:
        yield node, key, (*path, key)
        yield from leaves(child, (*path, key))


@pytest.mark.parametrize("model", [*EXAMPLES, *MODELS.values()], ids=[*(path.stem for path in EXAMPLES), *MODELS])
def test_every_record_meets_the_schema_and_verifies(model, tmp_path):
    record = record_of(model)
    jsonschema.validate(record, SCHEMA)
    assert faults_of(record, tmp_path) == []


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.name)
def test_frozen_records_still_verify(path):
    assert verify(path).faults == []


def test_each_schema_version_has_a_frozen_record():
    assert {json.loads(path.read_bytes())["schema"] for path in FROZEN if path.suffix == ".json"} == set(
        range(1, record_of('m.output("y", 1)')["schema"] + 1)
    )


@pytest.mark.parametrize("name", ["power_audit", "cnbop_pressure", "characteristic"])
def test_any_changed_figure_formula_or_word_is_named(name, tmp_path):
    record = record_of(ROOT / f"models/{name}.py")
    results = {key: value for key, value in record.items() if key not in ("schema", "model", "provenance")}
    for holder, key, path in list(leaves(results)):
        if not isinstance(original := holder[key], dict | list):
            is_number = isinstance(original, float | int) and not isinstance(original, bool)
            holder[key] = (original * (1 + 1e-9) or 1e-9) if is_number else f"{original} "
            assert [fault.partition(":")[0] for fault in faults_of(record, tmp_path)] == [".".join(map(str, path))]
            holder[key] = original


def test_a_changed_model_is_noticed(tmp_path):
    record = record_of(ROOT / "models/pendulum.py")
    record["model"]["settings"]["title"] = "Another"
    assert [fault[:6] for fault in faults_of(record, tmp_path)] == ["model:"]
    record["model"]["inputs"][0]["value"] = "254"
    record["provenance"]["model_sha256"] = digest(record["model"])
    assert any(fault.startswith("quantities.g.value") for fault in faults_of(record, tmp_path))


@pytest.mark.parametrize("count", [1, 50])
def test_a_fault_in_symuncs_own_algebra_is_caught(count, tmp_path, monkeypatch):
    wrong = dataclasses.replace(functions.FUNCTIONS["sinh"], derivative=lambda x: 1 + x**2 / 2)
    monkeypatch.setitem(functions.FUNCTIONS, "sinh", wrong)
    record = record_of(
        f'x = [m.input(f"x{{i}}", 0.01, u=1e-4) for i in range({count})]\nm.output("y", sinh(x[0]) + Add(*x))'
    )
    faults = faults_of(record, tmp_path)
    assert {fault.split(".")[2].partition(":")[0] for fault in faults} == {"partials", "sensitivities"}
    assert all("finite differences" in fault for fault in faults)


def test_trials_from_another_version_are_held_to_sampling_error(tmp_path):
    code = 'm = Model("M", method="monte-carlo")\nx = m.input("x", 1, u=0.2)\nm.output("y", x**2), m.output(x)\n'
    record = record_of(code + "m.monte_carlo(200_000, seed=1)")
    record["model"]["sampling"]["seed"] = 2  # stands in for another stream from the same seed
    record["provenance"]["model_sha256"] = digest(record["model"])
    assert faults_of(record, tmp_path) != []
    record["provenance"]["versions"]["numpy"] = "0.1"
    assert faults_of(record, tmp_path) == []
    sampled = record["quantities"]["y"]["monte_carlo"]
    for key in ("mean", "u"):
        record["quantities"]["y"]["monte_carlo"] = sampled | {key: sampled[key] + 0.05}
        assert any(f"monte_carlo.{key}" in fault for fault in faults_of(record, tmp_path))


def test_an_invented_stray_trial_does_not_excuse_a_larger_u(tmp_path):
    record = record_of('m.output(m.input("y", 0, u=1))\nm.monte_carlo(200_000)')
    record["provenance"]["versions"]["numpy"] = "0.1"
    sampled = record["quantities"]["y"]["monte_carlo"]
    sampled["extremes"][1], sampled["u"] = (99 * 200_000) ** 0.5, 10.0
    assert any("monte_carlo.u" in fault for fault in faults_of(record, tmp_path))


@pytest.mark.parametrize("seed", range(1, 9))
@pytest.mark.parametrize(
    "model", ['m.output(m.input("y", [1.0, 1.3, 0.8, 1.1]))', 'm.output("y", 1 / m.input("x", 1, u=0.3))']
)
def test_heavy_tailed_trials_from_another_version_verify(model, seed, tmp_path):
    record = record_of(f"{model}\nm.monte_carlo(200_000, seed={seed})")
    record["model"]["sampling"]["seed"] = 100 + seed
    record["provenance"]["model_sha256"] = digest(record["model"])
    record["provenance"]["versions"]["numpy"] = "0.1"
    assert faults_of(record, tmp_path) == []


@pytest.mark.parametrize("engine", ["typst", "pdflatex"])
def test_pages_must_state_the_attached_record(engine, tmp_path):
    if engine != "typst":
        require(engine)
    for name, limit in (("true", 0.3), ("other", 0.9), ("close", 0.2999)):
        model = write_model(tmp_path, f'm.output("y", 2 * m.input("x", 5, "V", Rectangular({limit})))', f"{name}.py")
        symunc.build(model, tmp_path, engine=engine)
    assert verify(tmp_path / "true.pdf").faults == []
    for name, complaint in (("other", "do not state the result"), ("close", "lack the figure")):
        writer = PdfWriter()
        writer.append(tmp_path / f"{name}.pdf")
        writer.add_attachment("record.json", (tmp_path / "true.json").read_bytes())
        writer.write(tmp_path / "swapped.pdf")
        assert complaint in verify(tmp_path / "swapped.pdf").faults[0]


def blank_pdf():
    writer, buffer = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.write(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[:500], "not a whole JSON"),
        (lambda data: b"\xff\x00\x01", "not a whole JSON"),
        (lambda data: b"[]", "no schema"),
        (lambda data: b"[" * 200_000, "nested too deeply"),
        (lambda data: data.replace(b'"schema": 1', b'"schema": 2'), "Upgrade"),
        (lambda data: data.replace(b'"schema": 1', b'"schema": 1, "schema": 1'), "twice"),
        (lambda data: data.replace(b"253.0", b"NaN"), "NaN"),
        (lambda data: data.replace(b'"pi"', b'"__import__"'), "unknown"),
        (lambda data: data.replace(b'["pi"]', b'["abs", ' * 500 + b'["pi"]' + b"]" * 500), "nested too deeply"),
        (lambda data: data + b" " * 20_000, "limit"),
        (lambda data: b"%PDF-1.7 and no more", "damaged"),
        (lambda data: blank_pdf(), "record attached"),
    ],
)
def test_a_bad_file_is_refused(spoil, message, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", 20_000 if message == "limit" else 10**6)
    (tmp_path / "bad").write_bytes(spoil(json.dumps(record_of(ROOT / "models/pendulum.py")).encode()))
    with pytest.raises(ModelError, match=message):
        verify(tmp_path / "bad")


@pytest.mark.parametrize(
    "name", ["components", "fits", "characteristics", "claims", "system", "cnbop", "branches", "readings"]
)
def test_mutated_records_get_a_verdict_or_a_refusal(name, tmp_path):
    original, rng = record_of(MODELS[name].replace("20_000", "1000").replace("5000", "9")), random.Random(name)
    outcomes = set()
    for _ in range(120):
        record = copy.deepcopy(original)
        places = list(leaves(record["model"] if rng.random() < 0.8 else record))
        holder, key, _ = rng.choice(places)
        donor, donor_key, _ = rng.choice(places)
        if rng.random() < 0.15:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(rng.choice(ODD_VALUES) if rng.random() < 0.5 else donor[donor_key])
        if rng.random() < 0.7 and isinstance(record.get("provenance"), dict):
            record["provenance"]["model_sha256"] = digest(record.get("model"))
        try:
            outcomes.add("differs" if faults_of(record, tmp_path) else "verifies")
        except ModelError:
            outcomes.add("refused")
    assert {"differs", "refused"} <= outcomes
