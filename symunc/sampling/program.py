"""Straight-line programs of NumPy calls, and the buffers they run in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Kernel: TypeAlias = Callable[..., object]  # called with its inputs, then the arrays that it fills


class Register:
    """A quantity with one value for each trial, which is NaN where it is undefined."""

    __slots__ = ()


Value: TypeAlias = Register | float


@dataclass(frozen=True)
class Step:
    kernel: Kernel
    inputs: tuple[Value, ...]
    outputs: tuple[Register, ...]
    random: bool = False  # the kernel takes a generator first
    scratch: int = 0  # arrays that the kernel allocates, if they are many
    cost: int = 1  # roughly, in additions


class Builder:
    """Collects steps, each distinct calculation once."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._known: dict[tuple[Kernel, tuple[Value, ...]], Register] = {}

    def apply(self, kernel: Kernel, *inputs: Value, cost: int = 1) -> Register:
        if (kernel, inputs) not in self._known:
            output = self._known[kernel, inputs] = Register()
            self.steps.append(Step(kernel, inputs, (output,), cost=cost))
        return self._known[kernel, inputs]

    def draw(self, kernel: Kernel, count: int, cost: int) -> tuple[Register, ...]:
        outputs = tuple(Register() for _ in range(count))
        self.steps.append(Step(kernel, (), outputs, random=True, scratch=2 * count, cost=cost))
        return outputs


class Program:
    """The steps that lead from arguments to results, with a buffer for each register while it is needed."""

    def __init__(self, steps: Sequence[Step], results: Sequence[Value], arguments: Sequence[Register] = ()) -> None:
        self.steps = _leading_to(results, steps)
        self.results = tuple(results)
        self.arguments = tuple(arguments)
        self.buffer_of = _assign_buffers(self.steps, {*results, *arguments})
        self.buffers = max(self.buffer_of.values(), default=-1) + 1
        self.footprint = self.buffers + max((step.scratch for step in self.steps), default=0)
        self.cost = sum(step.cost for step in self.steps)

    def __call__(self, arguments: Array) -> Array:
        """The results, a row each, for rows of arguments."""
        results = np.empty((len(self.results), arguments.shape[1]))
        Machine(self, arguments.shape[1], arguments=arguments).run(results)
        return results


class Machine:
    """A program bound to buffers of its own, for one thread."""

    def __init__(
        self, program: Program, size: int, generator: np.random.Generator | None = None, arguments: Array | None = None
    ) -> None:
        buffers = list(np.empty((program.buffers, size)))
        arrays = {register: buffers[index] for register, index in program.buffer_of.items()}
        if arguments is not None:
            arrays.update(zip(program.arguments, arguments, strict=True))

        def bound(values: Sequence[Value]) -> list[Array | float]:
            return [arrays[value] if isinstance(value, Register) else value for value in values]

        self._calls = [
            (step.kernel, [generator] * step.random + bound(step.inputs), [arrays[r] for r in step.outputs])
            for step in program.steps
        ]
        self._results = bound(program.results)

    def run(self, results: Array, cancelled: Callable[[], bool] = bool) -> None:
        """Fill a row for each result. Rows may be shorter than the buffers."""
        with np.errstate(all="ignore", divide="raise"):
            for kernel, inputs, outputs in self._calls:
                if cancelled():
                    raise InterruptedError
                try:
                    kernel(*inputs, *outputs)
                except FloatingPointError:
                    # NumPy raises once the array is filled. A pole is undefined, whereas overflow is only large.
                    np.copyto(outputs[0], np.nan, where=np.isinf(outputs[0]))
        for row, result in zip(results, self._results, strict=True):
            row[:] = result[: len(row)] if isinstance(result, np.ndarray) else result


def _leading_to(results: Sequence[Value], steps: Sequence[Step]) -> list[Step]:
    needed, kept = set(results), []
    for step in reversed(steps):
        if not needed.isdisjoint(step.outputs):
            needed.update(step.inputs)
            kept.append(step)
    return kept[::-1]


def _assign_buffers(steps: Sequence[Step], lasting: set[Value]) -> dict[Register, int]:
    last_use = {value: step for step in steps for value in (*step.inputs, *step.outputs)}
    buffer_of: dict[Register, int] = {}
    free: list[int] = []
    count = 0

    def release(values: Sequence[Value], step: Step) -> None:
        for value in dict.fromkeys(values):
            if isinstance(value, Register) and last_use[value] is step and value not in lasting:
                free.append(buffer_of[value])

    for step in steps:
        in_place = isinstance(step.kernel, np.ufunc)
        if in_place:
            release(step.inputs, step)
        for output in step.outputs:
            if not free:
                free.append(count)
                count += 1
            buffer_of[output] = free.pop()
        release(step.outputs if in_place else (*step.inputs, *step.outputs), step)
    return buffer_of
