"""What a second core can solve while Pyomo builds `sizing`."""

from collections.abc import Mapping
from typing import Any

from windstore.data import load_parameters, read_data
from windstore.methods.sizing.compiling import compile_days, shared_by_days
from windstore.methods.sizing.days import NO_STORE, dispatch
from windstore.methods.sizing.screening import solve_screened
from windstore.methods.sizing.tiling import tiled
from windstore.solvers.ahead import Expected
from windstore.solvers.program import Outcome, Settings


def expect(files: list[str], overrides: Mapping[str, Any]) -> Expected | None:
    values, settings = read_data("sizing", files, **overrides), Settings()
    days = compile_days(load_parameters("sizing", values), shared_by_days(values), settings)
    whole = tiled(days)

    def solve() -> Outcome:
        return solve_screened(whole, days.model, dispatch(days, NO_STORE, ""), settings)

    return Expected(whole.program, solve) if whole.program.kind == "QP" else None
