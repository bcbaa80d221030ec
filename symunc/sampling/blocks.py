"""Runs blocks of trials on several threads. A block depends on the seed and its own number, and on nothing else."""

import os
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from symunc.sampling.moments import Moments
from symunc.sampling.plan import Plan
from symunc.sampling.program import Machine, Program
from symunc.sampling.ranks import Ranked

_BLOCK = 2**16
_COSTLY_BLOCK = 2**14  # so that ten batches of a large model do not take long
_COSTLY = 2000
_TARGET_VALUES = 2**22  # held by a thread for one block
_BUFFER_VALUES = 2**23  # held by a thread while it computes
_LEAST_CHUNK = 2**7
_EXACT_VALUES = 2**22  # up to here, every trial is kept
_QUEUED_PER_THREAD = 3


@dataclass(frozen=True)
class Block:
    trials: int
    moments: Moments
    ranked: tuple[Ranked, ...]  # for each target


class Sampler:
    def __init__(self, plan: Plan, program: Program, trials: int) -> None:
        self._plan = plan
        self._program = program
        self._trials = trials
        usual = _COSTLY_BLOCK if program.cost > _COSTLY else _BLOCK
        self.block_size = min(usual, _power_of_two_within(_TARGET_VALUES // len(plan.targets)), trials)
        fitting = _power_of_two_within(_BUFFER_VALUES // max(program.footprint, 1))
        self._chunk_size = min(self.block_size, max(fitting, _LEAST_CHUNK))
        self._keeps_all = trials * len(plan.targets) <= _EXACT_VALUES
        self._cancelled = threading.Event()
        self._own = threading.local()

    def blocks(self, threads: int | None) -> Generator[Block, None, None]:
        """The blocks in order. Closing the generator ends the threads."""
        threads = threads or _cores()
        pending: deque[Future[Block]] = deque()
        pool = ThreadPoolExecutor(threads, "symunc-sampling")
        try:
            for number in range(-(-self._trials // self.block_size)):
                pending.append(pool.submit(self._block, number))
                if len(pending) >= _QUEUED_PER_THREAD * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            self._cancelled.set()
            pool.shutdown(cancel_futures=True)

    def _block(self, number: int) -> Block:
        own, targets = self._own, self._plan.targets
        if not hasattr(own, "machine"):
            own.bits = np.random.SFC64(0)
            own.machine = Machine(self._program, self._chunk_size, np.random.Generator(own.bits))
            own.rows = np.empty((len(targets), self.block_size))
        own.bits.state = np.random.SFC64(_stream(self._plan.seed, number)).state
        size = min(self.block_size, self._trials - number * self.block_size)
        rows = own.rows[:, :size]
        for start in range(0, size, self._chunk_size):
            own.machine.run(rows[:, start : start + self._chunk_size], self._cancelled.is_set)
        ranked = [Ranked.of(row) for row in rows]
        with np.errstate(all="ignore"):
            moments = Moments.of(rows, [sample.values for sample in ranked])
        if not self._keeps_all:
            ranked = [sample.thinned(target.p) for sample, target in zip(ranked, targets, strict=True)]
        return Block(size, moments, tuple(ranked))


def _stream(seed: int, number: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(abs(seed), spawn_key=(int(seed < 0), number))


def _power_of_two_within(limit: int) -> int:
    return 1 << (max(limit, 1).bit_length() - 1)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
