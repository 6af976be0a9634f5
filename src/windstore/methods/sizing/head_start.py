"""What a second core can solve while Pyomo builds `sizing`."""

from collections.abc import Iterator, Mapping

from windstore.data import load_parameters
from windstore.methods.sizing.compiling import compile_days
from windstore.methods.sizing.days import NO_STORE, dispatch
from windstore.methods.sizing.screening import solve_screened
from windstore.methods.sizing.tiling import tiled
from windstore.solvers.program import Outcome, Program, Settings


def expect(files: list[str], overrides: Mapping[str, object]) -> Iterator[Program | Outcome]:
    """The whole program, and then its outcome. Nothing, unless it is a QP."""
    days = compile_days(load_parameters("sizing", files, **overrides), Settings())
    whole = tiled(days)
    if whole.program.kind == "QP":
        yield whole.program
        yield solve_screened(whole, days, dispatch(days, NO_STORE, ""), Settings())
