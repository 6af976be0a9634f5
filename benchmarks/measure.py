"""Time a whole process and read its peak memory, with that of the processes that it starts."""

import os
import pickle
import platform
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
sys.path.insert(0, str(ROOT / "scripts"))


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s  {self.gigabytes:5.2f} GB"

    @property
    def last_number(self) -> float:
        return float(self.output.split()[-1])


class _Watcher(threading.Thread):
    """Samples the memory that a process and those that it starts hold together."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.process, self.most_bytes, self.is_over = psutil.Process(pid), 0, threading.Event()

    def run(self) -> None:
        while not self.is_over.wait(0.25):
            with suppress(psutil.Error):  # one of them has just ended
                family = [self.process, *self.process.children(recursive=True)]
                self.most_bytes = max(self.most_bytes, sum(one.memory_info().rss for one in family))


def measure(*command: object, folder: str | Path | None = None, library: Path | None = None) -> Run:
    """Packages in a `library` come before those that are installed."""
    words, env = [str(word) for word in command], os.environ | ({"PYTHONPATH": str(library)} if library else {})
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors, cwd=folder, env=env)
        (watcher := _Watcher(process.pid)).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        watcher.is_over.set()
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{errors.read()[-3000:]}")
        largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, max(largest, watcher.most_bytes) / 1e9, output.read())


def measure_peer(name: str, data: object) -> Run:
    """Run a script of peers/ on data that it need not parse."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data.pickle").write_bytes(pickle.dumps(data))
        return measure(sys.executable, Path(__file__).with_name("peers") / f"{name}.py", "data.pickle", folder=folder)


def describe_machine(*packages: str) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "highspy", *packages))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}")


def require_agreement(ours: float, theirs: float, tolerance: float) -> None:
    difference = abs(ours - theirs) / abs(theirs)
    print(f"objectives {ours:.8g} and {theirs:.8g} differ by {difference:.1e}")
    if difference > tolerance:
        sys.exit("The two did not solve the same problem.")
