"""Solve a QP on another core while Pyomo still builds the instance that is expected to compile to it.

The answer is used only if the instance's own program turns out to be that very one.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import numpy as np
from scipy import sparse

from windstore.runtime.child import Child, child_process
from windstore.solvers import piqp
from windstore.solvers.program import Outcome, Program, Settings

_CHILD: ContextVar[Child[Program | Outcome] | None] = ContextVar("child", default=None)
_VECTORS = ("cost", "offset", "lower", "upper", "row_lower", "row_upper")


@contextmanager
def solving_ahead(expect: Callable[[], Iterator[Program | Outcome]]) -> Iterator[None]:
    """For the first QP that is solved inside this block. `expect` yields the program, and then its outcome."""
    with child_process(expect) as child:
        _CHILD.set(child)
        try:
            yield
        finally:
            _CHILD.set(None)


def solve(program: Program, settings: Settings) -> Outcome:
    """PIQP's answer, from the child if that is the same problem."""
    child, is_plain = _CHILD.get(), not (settings.options or settings.stream or settings.time_limit)
    _CHILD.set(None)
    return (_optimum_from(child, program) if child and is_plain else None) or piqp.solve(program, settings)


def _optimum_from(child: Child[Program | Outcome], program: Program) -> Outcome | None:
    """None if the child expected another program, or found no optimum."""
    with suppress(ChildProcessError):
        if isinstance(expected := child.receive(), Program) and _is_same(expected, program):
            outcome = child.receive()
            return outcome if isinstance(outcome, Outcome) and outcome.status == "optimal" else None
    child.process.kill()
    return None


def _is_same(one: Program, other: Program) -> bool:
    if one.matrix.shape != other.matrix.shape or one.kind != other.kind or one.hessian is None or other.hessian is None:
        return False
    if not all(np.allclose(getattr(one, name), getattr(other, name), rtol=1e-12, atol=1e-12) for name in _VECTORS):
        return False
    return _agree(one.matrix, other.matrix) and _agree(one.hessian.tocsr(), other.hessian.tocsr())


def _agree(one: sparse.csr_matrix, other: sparse.csr_matrix) -> bool:
    return bool((abs(one - other) - 1e-12 * abs(one)).max() <= 0)
