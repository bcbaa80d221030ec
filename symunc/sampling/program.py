"""Straight-line programs of NumPy calls, and the buffers they run in."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symunc.classes import dataclass

Array: TypeAlias = NDArray[np.float64]
Kernel: TypeAlias = Callable[..., object]  # called with its inputs, then the arrays that it fills
_Call: TypeAlias = tuple[Kernel, list[object], Sequence[Array]]  # a kernel with those inputs and arrays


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
        self,
        program: Program,
        size: int,
        generator: "np.random.Generator | None" = None,
        arguments: Array | None = None,
    ) -> None:
        buffers = list(np.empty((program.buffers, size)))
        arrays = {register: buffers[index] for register, index in program.buffer_of.items()}
        if arguments is not None:
            arrays.update(zip(program.arguments, arguments, strict=True))

        def bound(values: Sequence[Value]) -> list[Array | float]:
            operands: list[Array | float] = []
            for value in values:
                if isinstance(value, Register):
                    operands.append(arrays[value])
                else:
                    operands.append(value)
            return operands

        self._calls: list[_Call] = []
        for step in program.steps:
            inputs: list[object] = [*bound(step.inputs)]
            if step.random:
                inputs.insert(0, generator)
            self._calls.append((step.kernel, inputs, [arrays[register] for register in step.outputs]))
        self._results = bound(program.results)
        self._size = size
        self._ends_in_results = bool(program.steps) and program.steps[-1].outputs == program.results

    def run(self, results: Array, cancelled: Callable[[], bool] = bool) -> None:
        """Fill a row for each result. Rows may be shorter than the buffers."""
        if self._ends_in_results and results.shape[1] == self._size:  # the usual case, which needs no copy
            kernel, inputs, _ = self._calls[-1]
            _run([*self._calls[:-1], (kernel, inputs, list(results))], cancelled)
            return
        _run(self._calls, cancelled)
        for row, result in zip(results, self._results, strict=True):
            if isinstance(result, np.ndarray):
                row[:] = result[: len(row)]
            else:
                row[:] = result


def _run(calls: Sequence[_Call], cancelled: Callable[[], bool]) -> None:
    with np.errstate(all="ignore", divide="raise"):
        for kernel, inputs, outputs in calls:
            if cancelled():
                raise InterruptedError
            try:
                kernel(*inputs, *outputs)
            except FloatingPointError:
                # NumPy raises once the array is filled. A pole is undefined, whereas overflow is only large.
                np.copyto(outputs[0], np.nan, where=np.isinf(outputs[0]))


def _leading_to(results: Sequence[Value], steps: Sequence[Step]) -> list[Step]:
    """The steps that the results depend on, in their order."""
    needed, kept = set(results), []
    for step in reversed(steps):
        if not needed.isdisjoint(step.outputs):
            needed.update(step.inputs)
            kept.append(step)
    return kept[::-1]


def _assign_buffers(steps: Sequence[Step], lasting: set[Value]) -> dict[Register, int]:
    """A buffer is used again once its register has been read for the last time, unless that register is `lasting`."""
    last_use: dict[Value, Step] = {}
    for step in steps:
        for value in (*step.inputs, *step.outputs):
            last_use[value] = step
    buffer_of: dict[Register, int] = {}
    free: list[int] = []
    count = 0

    def release(values: Sequence[Value], step: Step) -> None:
        for value in dict.fromkeys(values):
            if isinstance(value, Register) and last_use[value] is step and value not in lasting:
                free.append(buffer_of[value])

    for step in steps:
        in_place = isinstance(step.kernel, np.ufunc)  # only these may write over their own inputs
        if in_place:
            release(step.inputs, step)
        for output in step.outputs:
            if not free:
                free.append(count)
                count += 1
            buffer_of[output] = free.pop()
        if not in_place:
            release(step.inputs, step)
        release(step.outputs, step)
    return buffer_of
