"""Let spare cores take over the last of some tasks, once it is clear that those take longer than starting a process.

This process works through the tasks from the first. Whatever another one fails to answer, it also does itself, so the
answers and the errors are the same as without them.
"""

import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import lru_cache, partial
from importlib import import_module
from typing import Generic, TypeVar, cast

import cloudpickle

from windstore.runtime.workers import Workers

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_WORTH_STARTING_SECONDS, _GLANCE_SECONDS = 3.0, 0.05


class SpareCores:
    """`start` gives a pool of `count` processes. It is called when they are first worth it, if ever."""

    def __init__(self, count: int, start: Callable[[], Workers]) -> None:
        self.count, self._start, self._lock = count, start, threading.Lock()
        self.pool: Workers | None = None
        self._is_closed = False

    def map(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
        """The answers in the tasks' order."""
        batch = _Batch(function, tasks)
        for _ in range(min(self.count, len(tasks) - 1)):
            threading.Thread(target=self._help_with, args=(batch,), daemon=True).start()
        try:
            yield from batch.answers()
        finally:
            batch.give_up()

    def warm_up(self, module: str) -> None:
        """Start now, for work that is sure to be long, and import a module while this process does the same."""
        with suppress(OSError):
            self.pool = self._start()
            for _ in range(self.count):
                self.pool.submit(partial(_import, module))

    def close(self) -> None:
        """Kill the processes. None is started from now on."""
        with self._lock:
            self._is_closed = True
        if self.pool is not None:
            self.pool.kill()

    def _help_with(self, batch: "_Batch") -> None:
        while self.pool is None and batch.waiting and batch.seconds_left() < _WORTH_STARTING_SECONDS:
            time.sleep(_GLANCE_SECONDS)
        with suppress(Exception):  # as where processes cannot be started
            with self._lock:
                if self._is_closed or not batch.waiting:
                    return
                pool = self.pool = self.pool or self._start()
            pool.submit(partial(_prepare, batch.pickled)).result()
            batch.hand_over(pool)


class _Batch(Generic[Task, Answer]):
    def __init__(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> None:
        self.function, self.tasks, self.began = function, tasks, time.monotonic()
        self.pickled = cloudpickle.dumps(function)  # now, since running it may change what it holds
        self.waiting, self.begun = deque(range(len(tasks))), 0
        self.handed: dict[int, Future[Answer]] = {}
        self._lock = threading.Lock()

    def seconds_left(self) -> float:
        return (time.monotonic() - self.began) / max(1, self.begun) * len(self.waiting)

    def answers(self) -> Iterator[Answer]:
        for number, task in enumerate(self.tasks):
            with self._lock:
                future = self.handed.get(number)
                if future is None:
                    self.waiting.popleft()
            self.begun += 1
            yield self.function(task) if future is None or future.exception() else future.result()

    def give_up(self) -> None:
        with self._lock:
            self.waiting.clear()

    def hand_over(self, pool: Workers) -> None:
        """One task at a time, from the last."""
        while True:
            with self._lock:
                if not self.waiting:
                    return
                future = cast(Future[Answer], pool.submit(partial(_call, self.pickled, self.tasks[self.waiting[-1]])))
                self.handed[self.waiting.pop()] = future
            future.result()


@lru_cache(maxsize=1)
def _unpickled(function: bytes) -> Callable[[object], object]:
    """Kept, so that what the function remembers serves its later tasks too."""
    return cast(Callable[[object], object], pickle.loads(function))


def _import(module: str) -> None:
    import_module(module)


def _prepare(function: bytes) -> None:
    """Import what the function needs, before a task has to wait for that."""
    _unpickled(function)


def _call(function: bytes, task: object) -> object:
    return _unpickled(function)(task)
