"""Samples an experiment in batches, here, on all cores, or on a Dask cluster.

A batch's size and seed depend only on the shots before it, and batches are counted in order. So a seed gives
the same result with any number of workers, and a resumed scan never repeats a batch.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..errors import InputError
from ..schedule.schedule import Schedule
from ..simulation.models import NoisyModel
from ..simulation.sampling import check_seed
from ..support.progress import progress

_FIRST_BATCH = 2**13
_SHOTS_AT_ONCE = 2**14
_MEASUREMENTS_PER_BATCH = 2**27
_DASK_TIMEOUT_SECONDS = 10
_WATCH_SECONDS = 0.2


class Tally(NamedTuple):
    shots: int = 0
    errors: int = 0
    seconds: float = 0.0
    discards: int = 0

    def plus(self, other: Tally) -> Tally:
        return Tally._make(ours + theirs for ours, theirs in zip(self, other, strict=True))


class Sampled(Protocol):
    @property
    def schedule(self) -> Schedule: ...
    @property
    def identity(self) -> str: ...
    @property
    def pickled(self) -> bytes: ...
    def noisy_program(self) -> NoisyModel: ...


class Pool(NamedTuple):
    executor: Executor | None
    width: int  # how many batches to keep in flight


@contextmanager
def workers_for(workers: int | None, dask: str | None) -> Iterator[Pool]:
    if workers is not None and workers < 1:
        raise InputError(f"there must be at least one worker, not {workers}")
    if dask is not None:
        with _dask_client(dask) as client:
            yield Pool(client.get_executor(pure=False), 2 * max(1, sum(client.nthreads().values())))
        return
    count = workers or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    if count == 1 or multiprocessing.current_process().daemon:
        yield Pool(None, 1)
        return
    # Forking needs no `__main__` guard in the user's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    executor = ProcessPoolExecutor(count, context, _start_worker, (os.getpid(),))
    try:
        yield Pool(executor, 2 * count)
    except BrokenProcessPool:
        raise InputError("a worker process died, perhaps for want of memory: try fewer workers") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _start_worker(parent: int) -> None:
    """Only the parent should see Ctrl-C. If it is killed, nothing else would stop its workers."""

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a Dask cluster needs the dask extra: pip install '.[dask]'") from None
    try:
        return Client(address, timeout=_DASK_TIMEOUT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


@lru_cache(maxsize=2)
def _prepared(experiment: bytes) -> NoisyModel:
    """The bytes come from `collect`, in this process or its parent."""
    return pickle.loads(experiment).noisy_program()


def noisy_program_of(experiment: Sampled) -> NoisyModel:
    """The model that `collect` built in this process, or a new one if it has built none."""
    return _prepared(experiment.pickled)


def run_batch(experiment: bytes, shots: int, seed: tuple[int, ...]) -> Tally:
    noisy, random, start = _prepared(experiment), np.random.default_rng(seed), time.perf_counter()
    sizes = (min(_SHOTS_AT_ONCE, shots - done) for done in range(0, shots, _SHOTS_AT_ONCE))
    errors = sum(noisy.sample(size, random).failures.bit_count() for size in sizes)
    return Tally(shots, errors, time.perf_counter() - start)


def collect(
    experiment: Sampled,
    tally: Tally,
    shots: int,
    errors: int | None,
    seed: int | None,
    pool: Pool,
    record: Callable[[Tally], object] = lambda batch: None,
) -> Tally:
    """Add to `tally` until it has `shots`, or `errors`."""
    check_seed(seed)
    if shots < 1 or (errors is not None and errors < 1):
        raise InputError("the numbers of shots and of errors must be at least 1")
    entropy = (np.random.SeedSequence(seed).entropy, int(experiment.identity, 16))
    payload, stats = experiment.pickled, experiment.schedule.stats
    largest = max(256, _MEASUREMENTS_PER_BATCH // (stats["measurements"] + 30 * stats["sweeps"]))
    running: deque[Future[Tally]] = deque()
    submitted = tally.shots
    try:
        with progress(max(0, shots - tally.shots), "sampling", "shot") as advance:
            while tally.shots < shots and (errors is None or tally.errors < errors):
                # The first batch runs here: it is often enough, and it reports a bad schedule directly.
                executor = pool.executor if tally.shots else None
                while submitted < shots and len(running) < (pool.width if executor else 1):
                    size = min(shots - submitted, largest, max(_FIRST_BATCH, submitted // 2))
                    running.append(_start(executor, payload, size, (*entropy, submitted)))
                    submitted += size
                batch = running.popleft().result()
                record(batch)
                tally = tally.plus(batch)
                advance(batch.shots)
    finally:
        for future in running:
            future.cancel()
    return tally


def _start(executor: Executor | None, *arguments: Any) -> Future[Tally]:
    if executor:
        return executor.submit(run_batch, *arguments)
    future: Future[Tally] = Future()
    future.set_result(run_batch(*arguments))
    return future
