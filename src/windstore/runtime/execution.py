"""One executor for all independent solves: days, sweep points, backtest days."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple, TypeVar

from windstore.errors import InputError, NoOptimumError, WindstoreError
from windstore.runtime.limits import MOST_JOBS, require_at_most
from windstore.runtime.progress import announce, muted
from windstore.runtime.spare_cores import SpareCores
from windstore.runtime.startup import import_scipy_alone
from windstore.runtime.workers import Workers

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Workers that each start a thread for every core would only get in each other's way.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_MOST_UNASKED_CORES = 4  # each process takes memory of its own


class _Pool(NamedTuple):
    submit: Callable[..., Future]
    as_completed: Callable[[list[Future]], Iterator[Future]]
    lost: tuple[type[BaseException], ...]


_POOL: ContextVar[_Pool | SpareCores | None] = ContextVar("pool", default=None)
_CORES = ContextVar("cores", default=1)


@contextmanager
def parallel(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside this block, studies run their independent solves on `jobs` processes, or on a Dask cluster.

    Results are the same as without it. Leaving the block, in any way, stops the local processes.
    """
    if jobs < 1 or (jobs > 1 and scheduler):
        raise InputError("Give --jobs of 1 or more, or else --scheduler, whose cluster has its own workers.")
    require_at_most(MOST_JOBS, "--jobs", jobs)
    with _cluster(scheduler) if scheduler else _processes(jobs) as pool, _using(pool, jobs):
        yield


@contextmanager
def on_spare_cores(long_study: str | None = None) -> Iterator[None]:
    """As `parallel`, but other processes are started only if the work turns out to be long enough to gain.

    If the module of a `long_study` is still to be imported here, they start at once and import it meanwhile.
    """
    import loky  # its count heeds a container's limits

    cores = min(loky.cpu_count(), _MOST_UNASKED_CORES)
    spare = SpareCores(cores - 1, partial(Workers, cores - 1, partial(_start_worker, os.getpid()), _ONE_THREAD))
    try:
        if spare.count and long_study and long_study not in sys.modules:
            spare.warm_up(long_study)
        with _using(spare if spare.count else None, cores):
            yield
    finally:
        spare.close()


@contextmanager
def _using(pool: _Pool | SpareCores | None, cores: int) -> Iterator[None]:
    pool_before, cores_before = _POOL.set(pool), _CORES.set(cores)
    try:
        yield
    finally:
        _POOL.reset(pool_before)
        _CORES.reset(cores_before)


def on_threads(function: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
    """For solves that keep their state in this process. They gain because HiGHS lets go of Python's lock."""
    if _CORES.get() == 1 or len(tasks) < 2:
        return [function(task) for task in tasks]
    with ThreadPoolExecutor(_CORES.get()) as threads:
        return list(threads.map(function, tasks))


def run_all(function: Callable[[Task], Answer], tasks: Mapping[str, Task], stage: str) -> list[Answer]:
    """Apply a function to named tasks. Answers come in the tasks' order, and a failure names its task."""
    pool = _POOL.get()
    run, named = partial(_run_one, function), list(tasks.items())
    if pool is None or len(tasks) < 2:
        return _collected(map(run, named), len(tasks), stage)
    if isinstance(pool, SpareCores):
        return _collected(pool.map(run, named), len(tasks), stage)
    try:
        futures = [pool.submit(run, task) for task in named]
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


def _collected(coming: Iterator[Answer], count: int, stage: str) -> list[Answer]:
    answers = []
    for done in range(count):
        announce(f"{stage}: {done / count:.0%}")
        answers.append(next(coming))
    return answers


def _run_one(function: Callable[[Task], Answer], named: tuple[str, Task]) -> Answer:
    name, task = named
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
    import_scipy_alone()

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=follow, daemon=True).start()
