"""A task in a process of its own, which can be stopped at any moment, as a thread in a solver cannot."""

import math
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Generic, TypeVar

from windstore.runtime.startup import import_scipy_alone

Answer = TypeVar("Answer")
_PROGRAM = "from windstore.runtime.child import serve; serve()"


class Child(Generic[Answer]):
    """Its answers come as files, since a solver may write its log to standard output."""

    def __init__(self, process: subprocess.Popen[bytes], folder: Path) -> None:
        self.process, self._folder, self._received = process, folder, 0

    def receive(self, timeout: float = math.inf) -> Answer:
        """The next answer. Raises TimeoutError, or ChildProcessError if the process has ended without one."""
        path, deadline = self._folder / str(self._received), time.monotonic() + timeout
        while not path.exists() and self.process.poll() is None:
            if time.monotonic() > deadline:
                raise TimeoutError
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(0.01)
        if not path.exists():
            raise ChildProcessError(f"its process ended with status {self.process.returncode}")
        self._received += 1
        return pickle.loads(path.read_bytes())


@contextmanager
def child_process(task: Callable[[], Iterator[Answer]], shows_output: bool = False) -> Iterator[Child[Answer]]:
    """Run a generator until it ends or this block does. The task, and whatever it yields, must be picklable."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "task").write_bytes(pickle.dumps(task))
        command, nothing = [sys.executable, "-P", "-c", _PROGRAM, folder], subprocess.DEVNULL
        with subprocess.Popen(command, stdin=nothing, stdout=None if shows_output else nothing, stderr=nothing) as run:
            try:
                yield Child(run, Path(folder))
            finally:
                run.kill()


def serve() -> None:
    """The child's own end."""
    import_scipy_alone()
    folder = Path(sys.argv[1])
    for number, answer in enumerate(pickle.loads((folder / "task").read_bytes())()):
        (folder / "draft").write_bytes(pickle.dumps(answer))
        (folder / "draft").rename(folder / str(number))  # so that no answer is seen half written
