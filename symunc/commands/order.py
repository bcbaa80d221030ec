"""Building several models so that each comes after those whose results it uses.

A model file is a program, so only running it shows what it uses. It is stopped when it asks for a report that the same
command has yet to write, and run again once that is there.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symunc.chain.opening import source_finder
from symunc.classes import dataclass
from symunc.commands.console import BAD_INPUT, Reply
from symunc.errors import ModelError

DEFAULT_FOLDER = "out"
_SOURCE_FORMATS = ("json", "pdf")


class _Waiting(BaseException):
    """No Exception, so that neither the model file nor its loader takes it for a fault."""


@dataclass(frozen=True)
class Turn:
    """One run of a model file."""

    reply: Reply | None  # None if it stopped to wait for the last of `needs`
    needs: tuple[Path, ...] = ()  # the models whose reports it asked for


@dataclass(frozen=True)
class BuildBatch:
    """The models of one command, and how far it has come."""

    names: Mapping[Path, str]  # of each model's files
    out: Path
    formats: tuple[str, ...]
    unbuilt: frozenset[Path] = frozenset()
    failed: frozenset[Path] = frozenset()

    def take_turn(self, path: Path, build: Callable[[], Reply]) -> Turn:
        needs: list[Path] = []

        def find(wanted: Path) -> Path:
            maker = self._maker_of(wanted, path)
            if maker is None:
                return wanted
            needs.append(maker)
            return self._fresh_report(maker, wanted.suffix[1:].lower())

        token = source_finder.set(find)
        try:
            return Turn(build(), tuple(needs))
        except _Waiting:
            return Turn(None, tuple(needs))
        finally:
            source_finder.reset(token)

    def _maker_of(self, wanted: Path, user: Path) -> Path | None:
        """The model whose report a path means: one in this command's folder, or in out/ beside that model."""
        if wanted.suffix[1:].lower() not in _SOURCE_FORMATS:
            return None
        folder = wanted.parent.resolve()
        for model, name in self.names.items():
            if name.casefold() == wanted.stem.casefold():
                is_beside = model != user and folder == (model.parent / DEFAULT_FOLDER).resolve()
                if is_beside or folder == self.out.resolve():
                    return model
        return None

    def _fresh_report(self, maker: Path, kind: str) -> Path:
        file = self.out.absolute() / f"{self.names[maker]}.{kind}"
        if kind not in self.formats:
            raise ModelError(
                f"This command builds {maker} without {file.name}, so that file would be missing or out of date.",
                f"Add {kind} to --format, or build this model by itself.",
            )
        if maker in self.unbuilt:
            raise _Waiting
        if maker in self.failed:
            raise ModelError(f"{file.name} is not up to date, since {maker} could not be built.", "Mend that first.")
        return file


TakeTurns = Callable[[Sequence[Path], BuildBatch], Iterable[Turn]]


def in_order(paths: Sequence[Path], batch: BuildBatch, take_turns: TakeTurns) -> Iterator[tuple[Path, Reply]]:
    """Each model's reply. `take_turns` is given those that may be ready, and may run them at once."""
    unbuilt, failed = set(paths), set(batch.failed) - set(paths)
    awaited: dict[Path, Path] = {}
    while unbuilt:
        ready = [path for path in paths if path in unbuilt and awaited.get(path) not in unbuilt]
        if ready:
            turns = take_turns(ready, replace(batch, unbuilt=frozenset(unbuilt), failed=frozenset(failed)))
        else:
            ready = _cycle(next(path for path in paths if path in unbuilt), awaited)
            turns = [Turn(_refusal(ready[index:] + ready[:index])) for index in range(len(ready))]
        for path, turn in zip(ready, turns, strict=True):
            if turn.reply is None:
                awaited[path] = turn.needs[-1]
                continue
            unbuilt.remove(path)
            if turn.reply.status == BAD_INPUT:
                failed.add(path)
            yield path, turn.reply


def _cycle(start: Path, awaited: Mapping[Path, Path]) -> list[Path]:
    """Every model that is left waits for another, so following them leads round."""
    trail = [start]
    while awaited[trail[-1]] not in trail:
        trail.append(awaited[trail[-1]])
    return trail[trail.index(awaited[trail[-1]]) :]


def _refusal(cycle: Sequence[Path]) -> Reply:
    cause = "It uses its own report, which this command would replace."
    if len(cycle) > 1:
        steps = ", which uses ".join(map(str, [*cycle[1:], cycle[0]]))
        cause = f"It uses {steps}, so none of them can be built first."
    remedy = "Remove one model.use of this cycle. To use an earlier report, keep a copy of it in another folder."
    return Reply(BAD_INPUT, errors=f"{ModelError(cause, remedy, str(cycle[0]))}\n")
