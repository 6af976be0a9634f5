"""Solve a QP on another core while Pyomo still builds the instance that is expected to compile to it.

The answer is used only if the instance's own program turns out to be that very one.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.solvers import piqp
from windstore.solvers.program import Outcome, Program, Settings

_READY = b"ready\n"
_CHILD = (
    "from windstore.runtime.startup import import_scipy_alone; import_scipy_alone(); "
    "from windstore.solvers.ahead import serve; serve()"
)


class Expected(NamedTuple):
    """The program that an instance should compile to, and a way to solve it."""

    program: Program
    solve: Callable[[], Outcome]


class _Job:
    """A process that leaves the expected program in a folder, says so, and then leaves the outcome there."""

    def __init__(self, expect: Callable[[], Expected | None], folder: Path) -> None:
        self.folder = folder
        (folder / "task").write_bytes(pickle.dumps(expect))
        command, nothing = [sys.executable, "-P", "-c", _CHILD, str(folder)], subprocess.DEVNULL
        self.process = subprocess.Popen(command, stdin=nothing, stdout=subprocess.PIPE, stderr=nothing, bufsize=0)

    def outcome_of(self, program: Program) -> Outcome | None:
        """None if the process expected another program, or found no optimum."""
        is_ready = self.process.stdout and _READY in self.process.stdout  # waits for that line, or for the end
        if not is_ready or not _is_same(pickle.loads((self.folder / "program").read_bytes()), program):
            self.process.kill()
            return None
        if self.process.wait() != 0:
            return None
        outcome: Outcome = pickle.loads((self.folder / "outcome").read_bytes())
        return outcome if outcome.status == "optimal" else None

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()


_JOB: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def solving_ahead(expect: Callable[[], Expected | None]) -> Iterator[None]:
    """Run `expect` in another process, for the first QP that is solved inside this block."""
    with tempfile.TemporaryDirectory() as folder:
        job = _Job(expect, Path(folder))
        _JOB.set(job)
        try:
            yield
        finally:
            _JOB.set(None)
            job.stop()


def serve() -> None:
    """The job's own end."""
    folder = Path(sys.argv[1])
    expected = pickle.loads((folder / "task").read_bytes())()
    if expected is not None:
        (folder / "program").write_bytes(pickle.dumps(expected.program))
        os.write(sys.stdout.fileno(), _READY)
        (folder / "outcome").write_bytes(pickle.dumps(expected.solve()))


def solve(program: Program, settings: Settings) -> Outcome:
    """PIQP's answer, from the job if that is the same problem."""
    job, is_plain = _JOB.get(), not (settings.options or settings.stream or settings.time_limit)
    _JOB.set(None)
    return (job.outcome_of(program) if job and is_plain else None) or piqp.solve(program, settings)


def _is_same(one: Program, other: Program) -> bool:
    if one.matrix.shape != other.matrix.shape or one.kind != other.kind or one.hessian is None:
        return False
    vectors = (
        (getattr(one, name), getattr(other, name))
        for name in ("cost", "offset", "lower", "upper", "row_lower", "row_upper")
    )
    matrices = (one.matrix, other.matrix), (one.hessian, other.hessian)
    return all(np.allclose(*pair, rtol=1e-12, atol=1e-12) for pair in vectors) and all(
        _agree(*pair) for pair in matrices
    )


def _agree(one: sparse.csr_matrix, other: sparse.csr_matrix) -> bool:
    return bool((abs(one - other) - 1e-12 * abs(one)).max() <= 0)
