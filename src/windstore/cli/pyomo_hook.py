"""The hook into `pyomo solve`. Every `pyomo` command loads it, so it imports almost nothing.

It sends `pyomo solve` on one of our model files to `pyomo_solve`, and everything else to stock Pyomo
with its arguments untouched.
"""

from argparse import Namespace
from pathlib import Path

from pyomo.scripting.plugins.solve import solve_exec, solve_parser

from windstore.runtime.catalog import is_our_model
from windstore.runtime.startup import import_scipy_alone

# These take a script as their value, which must not be mistaken for the model.
_SCRIPT_OPTIONS = ("--preprocess", "--postprocess")


def _names_our_model(args: Namespace, unparsed: list[str]) -> bool:
    if (
        getattr(args, "template", None)
        or getattr(args, "solver_manager", "serial") != "serial"
        or {"-h", "--help"} & set(unparsed)
    ):
        return False
    scripts = [
        word
        for before, word in zip(["", *unparsed], unparsed, strict=False)
        if word.endswith(".py") and not word.startswith("-") and before not in _SCRIPT_OPTIONS
    ]
    return bool(scripts) and is_our_model(Path(scripts[0]))


def _dispatch(args: Namespace, unparsed: list[str]) -> object:
    if not _names_our_model(args, unparsed):
        return solve_exec(args, unparsed)
    try:
        import_scipy_alone()
        from windstore.cli.pyomo_solve import run
    except ImportError as error:
        raise SystemExit(f"Error: windstore cannot be loaded ({error}). Install it again.") from None

    return run(args.solver, unparsed)


solve_parser.set_defaults(func=_dispatch)
