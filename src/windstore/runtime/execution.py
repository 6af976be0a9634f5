"""One executor for all independent solves: days, sweep points, backtest days."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from windstore.errors import InputError, NoOptimumError, WindstoreError
from windstore.runtime.limits import MOST_JOBS, require_at_most
from windstore.runtime.progress import announce, muted

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Workers that each start a thread for every core would only get in each other's way.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class _Pool(NamedTuple):
    submit: Callable[..., Future]
    as_completed: Callable[[list[Future]], Iterator[Future]]
    lost: tuple[type[BaseException], ...]


_POOL: ContextVar[_Pool | None] = ContextVar("pool", default=None)


@contextmanager
def parallel(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside this block, studies run their independent solves on `jobs` processes, or on a Dask cluster.

    Results are the same as without it. Leaving the block, in any way, stops the local processes.
    """
    if jobs < 1 or (jobs > 1 and scheduler):
        raise InputError("Give --jobs of 1 or more, or else --scheduler, whose cluster has its own workers.")
    require_at_most(MOST_JOBS, "--jobs", jobs)
    with _cluster(scheduler) if scheduler else _processes(jobs) as pool:
        token = _POOL.set(pool)
        try:
            yield
        finally:
            _POOL.reset(token)


def run_all(function: Callable[[Task], Answer], tasks: Mapping[str, Task], stage: str) -> list[Answer]:
    """Apply a function to named tasks. Answers come in the tasks' order, and a failure names its task."""
    pool = _POOL.get()
    if pool is None or len(tasks) < 2:
        answers: list[Answer] = []
        for name, task in tasks.items():
            announce(f"{stage}: {len(answers) / len(tasks):.0%}")
            answers.append(_run_one(function, name, task))
        return answers
    try:
        futures = [pool.submit(_run_one, function, name, task) for name, task in tasks.items()]
        announce(f"{stage}: 0%")
        for done, future in enumerate(pool.as_completed(futures), 1):
            announce(f"{stage}: {done / len(tasks):.0%}")
            if future.exception() is not None:
                break
        # In order, so that of several failures the first is reported, as it is without a pool.
        return [next(pool.as_completed([future])).result() for future in futures]
    except pool.lost as error:
        raise WindstoreError(
            f"{stage}: a worker was lost, perhaps for want of memory ({type(error).__name__})."
        ) from None


def _run_one(function: Callable[[Task], Answer], name: str, task: Task) -> Answer:
    try:
        with muted():
            return function(task)
    except NoOptimumError as error:
        raise NoOptimumError(f"{name}: {error}", error.status) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    try:
        from windstore.runtime.cluster import LOST, connected
    except ImportError:
        raise InputError('--scheduler needs Dask. Install windstore with its extra: pip install ".[dask]".') from None
    with connected(address) as cluster:
        yield _Pool(cluster.submit, cluster.as_completed, LOST)


@contextmanager
def _processes(jobs: int) -> Iterator[_Pool | None]:
    if jobs == 1:
        yield None
        return
    import loky  # unlike the standard pool, it can kill its workers, and needs no `if __name__` in scripts

    pool = loky.ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield _Pool(pool.submit, loky.as_completed, (loky.BrokenProcessPool,))
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()  # killing idle workers can leave a semaphore behind, and Python warns of it


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and follow it if it dies without warning."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=follow, daemon=True).start()
