"""Runs blocks of trials on several threads. A block depends on the seed and its own number, and on nothing else."""

import math
import os
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from symunc.classes import dataclass
from symunc.sampling.moments import Moments
from symunc.sampling.plan import Plan, Target
from symunc.sampling.program import Array, Machine, Program
from symunc.sampling.ranks import GROUP, Body, OrderStatistics, Ranked

# The sizes of blocks and chunks decide which random number goes to which trial, so records rely on them.
_BLOCK = 2**16  # trials, which an adaptive run takes as one batch
_LONG_RUN = 2**23  # trials
_LONG_RUN_BLOCK = 2**18  # longer calls, so that threads wait less for the interpreter's lock
_COSTLY = 2000  # additions in one trial
_COSTLY_BLOCK = 2**14  # so that ten batches of a large model do not take long
_TARGET_VALUES = 2**22  # held by a thread for one block
_CACHED_VALUES = 2**20  # the buffers of a thread, unless that makes calls too short to be efficient
_EFFICIENT_CHUNK = 2**14  # trials, beside which the overhead of a NumPy call is small
_BUFFER_VALUES = 2**23  # the buffers of a thread, at most
_LEAST_CHUNK = 2**7  # trials, however many buffers a model needs
_EXACT_VALUES = 2**22  # up to here, every trial is kept

# These change no result.
_PLOTTED_TRIALS = 2**20  # more would not show in a histogram
_QUEUED_PER_THREAD = 3  # tasks, so that no thread idles while the blocks are gathered
_MOST_BLOCKS_PER_TASK = 8  # each task wakes the gathering thread, which takes the interpreter's lock from the others


@dataclass(frozen=True)
class Block:
    trials: int
    moments: Moments
    ranked: tuple[Ranked, ...]  # for each target
    inside: tuple[int, ...]  # for each target, the trials within its limits


class Sampler:
    def __init__(self, plan: Plan, program: Program, trials: int) -> None:
        self._plan = plan
        self._program = program
        self._trials = trials
        self._block_size = min(_block_size(plan, program), trials)
        self._chunk_size = min(_chunk_size(program), self._block_size)
        self.plotted = min(GROUP, max(_PLOTTED_TRIALS // self._block_size, 1))  # blocks
        self._keeps_all = trials * len(plan.targets) <= _EXACT_VALUES
        self._cancelled = threading.Event()
        self._own = threading.local()

    def blocks(self, threads: int | None) -> Generator[Block, None, None]:
        """The blocks in order. Closing the generator ends the threads."""
        threads = threads or _cores()
        pending: deque[Future[list[Block]]] = deque()
        # The first blocks are sorted in full, for the plot. The rest sort only what lies outside each target's body.
        bodies: list[Body | None] = [None] * len(self._plan.targets)
        pilot: Future[list[Block]] = Future()  # the first task, once it is submitted
        pool = ThreadPoolExecutor(threads, "symunc-sampling")
        try:
            for numbers in self._tasks(threads):
                if numbers.start == self.plotted and not self._keeps_all:
                    bodies = self._bodies(pilot.result()[0])
                pending.append(pool.submit(self._run, numbers, bodies))
                if numbers.start == 0:
                    pilot = pending[0]
                if len(pending) >= _QUEUED_PER_THREAD * threads:
                    yield from pending.popleft().result()
            while pending:
                yield from pending.popleft().result()
        finally:
            self._cancelled.set()
            pool.shutdown(cancel_futures=True)

    def _tasks(self, threads: int) -> Iterator[range]:
        """The numbers of the blocks in each task. Tasks shrink towards the end, so that all threads finish together."""
        total = math.ceil(self._trials / self._block_size)
        is_quick_and_fixed = self._plan.trials is not None and self._program.cost <= _COSTLY
        first = 0
        while first < total:
            count = 1  # where the next block may be the last, or a progress bar is waiting for it
            if is_quick_and_fixed and first >= self.plotted:
                share = (total - first) // (_QUEUED_PER_THREAD * threads)
                count = min(max(share, 1), _MOST_BLOCKS_PER_TASK)
            yield range(first, first + count)
            first += count

    def _bodies(self, pilot: Block) -> list[Body | None]:
        return [Body.of(sample, target.p) for sample, target in zip(pilot.ranked, self._plan.targets, strict=True)]

    def _run(self, numbers: range, bodies: list[Body | None]) -> list[Block]:
        return [self._summarise(self._draw(number), bodies, with_body=number < self.plotted) for number in numbers]

    def _draw(self, number: int) -> Array:
        """The trials of one block, a row for each target, in buffers that this thread reuses."""
        own = self._own
        if not hasattr(own, "machine"):
            own.bits = np.random.SFC64(0)
            own.machine = Machine(self._program, self._chunk_size, np.random.Generator(own.bits))
            own.rows = np.empty((len(self._plan.targets), self._block_size))
        own.bits.state = np.random.SFC64(_stream(self._plan.seed, number)).state
        size = min(self._block_size, self._trials - number * self._block_size)
        rows: Array = own.rows[:, :size]
        for start in range(0, size, self._chunk_size):
            own.machine.run(rows[:, start : start + self._chunk_size], self._cancelled.is_set)
        return rows

    def _summarise(self, rows: Array, bodies: list[Body | None], *, with_body: bool) -> Block:
        samples: list[OrderStatistics] = []
        kept: list[Ranked] = []
        inside = []
        for row, body, target in zip(rows, bodies, self._plan.targets, strict=True):
            inside.append(_count_inside(row, target))
            if body:
                samples.append(body.rank(row))
                kept.append(samples[-1].thinned(target.p))
                continue
            ranked = Ranked.of(row)
            samples.append(ranked)
            if not self._keeps_all:
                ranked = ranked.thinned(target.p, with_body=with_body)
            kept.append(ranked)
        with np.errstate(all="ignore"):
            moments = Moments.of(rows, samples)
        return Block(rows.shape[1], moments, tuple(kept), tuple(inside))


def _count_inside(values: Array, target: Target) -> int:
    """Counted here, because thinning forgets where most trials lay."""
    if target.limits is None:
        return 0
    low, high = target.limits
    return int(np.count_nonzero(np.isfinite(values) & (values >= low) & (values <= high)))


def _block_size(plan: Plan, program: Program) -> int:
    size = _BLOCK
    if program.cost > _COSTLY:
        size = _COSTLY_BLOCK
    elif plan.trials is not None and plan.trials >= _LONG_RUN:
        size = _LONG_RUN_BLOCK
    return min(size, _power_of_two_within(_TARGET_VALUES // len(plan.targets)))


def _chunk_size(program: Program) -> int:
    """The trials that are computed at once."""
    arrays = max(program.footprint, 1)
    size = min(max(_CACHED_VALUES // arrays, _EFFICIENT_CHUNK), _BUFFER_VALUES // arrays)
    return max(_power_of_two_within(size), _LEAST_CHUNK)


def _stream(seed: int, number: int) -> np.random.SeedSequence:
    """NumPy takes no negative seed, so the sign goes into the key."""
    if seed < 0:
        return np.random.SeedSequence(-seed, spawn_key=(1, number))
    return np.random.SeedSequence(seed, spawn_key=(0, number))


def _power_of_two_within(limit: int) -> int:
    return 1 << (max(limit, 1).bit_length() - 1)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may allow fewer than the machine has
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
