"""Processes that nobody asked for, and that must therefore end at any moment without a word.

A library's pool is not silent: killed, it warns of its semaphores, and Ctrl-C at its start prints a traceback. These
hold only two pipes. Any error ends the process, so the caller must be ready to do the call itself.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, TypeVar, cast

import cloudpickle

Answer = TypeVar("Answer")

_GREETING = b"The answers start here.\n"


class Workers:
    """Each process runs `initializer` first. `settings` are added to its environment."""

    def __init__(self, count: int, initializer: Callable[[], None], settings: Mapping[str, str]) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._all = [_Worker(initializer, settings) for _ in range(count)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._all:
            self._idle.put(worker)

    def submit(self, call: Callable[[], Answer]) -> Future[Answer]:
        return self._threads.submit(self._run, call)

    def kill(self) -> None:
        """The calls that were not answered fail."""
        for worker in self._all:
            worker.kill()
        self._threads.shutdown()
        for worker in self._all:
            worker.close()

    def _run(self, call: Callable[[], Answer]) -> Answer:
        worker = self._idle.get()
        try:
            return worker.answer(call)
        except Exception:
            worker.kill()  # its pipes may hold half a message
            raise
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, initializer: Callable[[], None], settings: Mapping[str, str]) -> None:
        environment = os.environ | dict(settings) | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        own_group = 0 if os.name == "posix" else None
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, process_group=own_group
        )
        self.calls, self.answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self._has_greeted = False
        _send(initializer, self.calls)

    def answer(self, call: Callable[[], Answer]) -> Answer:
        if not self._has_greeted:  # what Python printed as it started comes first
            self._has_greeted = any(line.endswith(_GREETING) for line in self.answers)
        _send(call, self.calls)
        return cast(Answer, pickle.load(self.answers))

    def kill(self) -> None:
        """With any solver that it has started."""
        if os.name == "posix":
            with suppress(OSError):  # they may all have ended
                os.killpg(self.process.pid, signal.SIGKILL)
        else:
            self.process.kill()

    def close(self) -> None:
        with suppress(OSError):  # it may have died with a call half sent
            self.calls.close()
        self.answers.close()
        self.process.wait()


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(cloudpickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """Until the pipe closes."""
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get among the answers
    answers.write(_GREETING)
    answers.flush()
    initializer = pickle.load(calls)
    initializer()
    while True:
        call = pickle.load(calls)
        _send(call(), answers)


if __name__ == "__main__":
    _serve()
