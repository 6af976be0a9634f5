"""Solve a QP on another core while Pyomo still builds the instance that is expected to compile to it.

The answer is used only if the instance's own program turns out to be that very one.
"""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.solvers import piqp
from windstore.solvers.program import Outcome, Program, Settings


class _Job(NamedTuple):
    program: Program
    process: subprocess.Popen[bytes]
    answer: Path


_JOB: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def solving_ahead(expected: Callable[[], Program | None]) -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        answer, quiet = Path(folder, "answer"), subprocess.DEVNULL
        # It starts first, so that its imports run while the program is made.
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", piqp.CHILD, answer], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
        )
        try:
            program = expected()
            with suppress(BrokenPipeError), process.stdin as pipe:  # type: ignore[union-attr]
                pipe.write(b"" if program is None else pickle.dumps((program, Settings())))
            _JOB.set(None if program is None else _Job(program, process, answer))
            yield
        finally:
            _JOB.set(None)
            process.kill()
            process.wait()


def solve(program: Program, settings: Settings) -> Outcome:
    """PIQP's answer, from the job if that is the same problem."""
    job, is_plain = _JOB.get(), not (settings.options or settings.stream or settings.time_limit)
    if job and is_plain and _is_same(job.program, program) and job.process.wait() == 0:
        outcome: Outcome = pickle.loads(job.answer.read_bytes())[0]
        return outcome
    return piqp.solve(program, settings)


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
