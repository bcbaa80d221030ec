"""From a model's declarations to the bytes of its files. It reads only templates, and writes nothing."""

from dataclasses import replace
from functools import cache, partial
from importlib import import_module

from symunc.algebra.numeric import precise
from symunc.commands.options import Compiled, Job
from symunc.commands.outputs import Outputs
from symunc.commands.summary import evaluate_with_progress, summarised
from symunc.report.language import language
from symunc.write import engines, templates


@precise()
def compiled(job: Job) -> Compiled:
    options = job.options
    evaluation = evaluate_with_progress(job.declared)
    outputs = Outputs(job.name, evaluation, job.provenance, options.engine, options.template)
    summary = cache(partial(summarised, evaluation, strict=options.strict))
    files = outputs.files(options.formats, meanwhile=summary, may_fork=options.has_the_process)
    reply = summary()
    return Compiled(files, replace(reply, errors=reply.errors + "".join(f"{notice}\n" for notice in outputs.notices)))


def get_ready() -> None:
    """Loads what a usual build would load on its way, for a process that has nothing else to do yet."""
    for module in ("symunc.commands.tex_outputs", "symunc.write.terminal"):
        import_module(module)
    language("en")
    templates.compile_built_in()
    engines.warm_up()
