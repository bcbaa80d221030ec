"""A second process that loads evaluation and the writers, while the first loads sympy and runs the model file.

So this module imports them only inside its functions.
"""

from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

from symunc.commands.options import Compiled, Job, Options
from symunc.commands.second_process import SecondProcess
from symunc.errors import ModelError
from symunc.propagate.methods.table import need_trials

Standby: TypeAlias = SecondProcess[Job, Compiled | ModelError]


def standing_by(options: Options) -> AbstractContextManager[Standby | None]:
    """A template or a TeX engine depends on the folder and the environment, which a model file may yet change."""
    if options.template or options.engine != "typst":
        return nullcontext()
    return SecondProcess(_compiled_or_refused).running(_get_ready)


def compiled_by(standby: Standby | None, job: Job) -> Compiled:
    """Monte Carlo stays in this process, so that Ctrl-C lets its progress bar restore the terminal."""
    settings = job.declared.settings
    samples = job.declared.sampling is not None or need_trials([settings.method, *settings.compare])
    if standby is None or samples:
        from symunc.commands.compiling import compiled

        return compiled(job)
    made = standby.begin(job)()
    if isinstance(made, ModelError):
        raise made
    return made


def _get_ready() -> None:
    from symunc.commands.compiling import get_ready

    get_ready()


def _compiled_or_refused(job: Job) -> Compiled | ModelError:
    from symunc.commands.compiling import compiled

    try:
        return compiled(job)
    except ModelError as error:
        return error
