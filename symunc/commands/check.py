"""The command that prints a model's results, and writes nothing."""

import json
from pathlib import Path

from symunc.api import Model
from symunc.commands.console import Reply, terminal_style
from symunc.commands.load import load_model
from symunc.commands.options import Overrides, prepared
from symunc.commands.summary import evaluate_with_progress, summarised
from symunc.evaluation import Evaluation
from symunc.provenance import HashedFile, Provenance


def evaluated(model: Model, source: HashedFile | None, overrides: Overrides) -> tuple[Evaluation, Provenance]:
    declared, provenance = prepared(model, source, overrides)
    return evaluate_with_progress(declared), provenance


def check(path: Path, overrides: Overrides, *, as_json: bool) -> Reply:
    evaluation, provenance = evaluated(*load_model(path), overrides)
    if not as_json:
        return summarised(evaluation, strict=overrides.strict)
    from symunc.record.writing import serialise
    from symunc.write.record import make_record

    text = serialise(make_record(evaluation, provenance))
    if terminal_style()["ascii_only"]:
        text = json.dumps(json.loads(text)) + "\n"
    return summarised(evaluation, text, strict=overrides.strict)
