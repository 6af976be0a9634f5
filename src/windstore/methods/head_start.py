"""Start to solve on a second core, for a model that takes as long to build as to solve.

A model has a head start if its folder here has a `head_start.py`, whose `expect` makes its program from the data files.
"""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path

from windstore.runtime.catalog import instance_path
from windstore.solvers.program import Settings

_LARGE_BYTES = 100_000


def head_start(
    folder: object, files: list[str], overrides: Mapping[str, object], settings: Settings
) -> AbstractContextManager[None]:
    """`folder` is the model's name, or its `review_solution`. Build and solve the instance inside this block."""
    has_one = folder in [path.parent.name for path in Path(__file__).parent.glob("*/head_start.py")]
    is_plain = settings in (Settings(), Settings("piqp"))
    if not (has_one and is_plain and (os.cpu_count() or 1) > 1 and _is_large(files)):
        return nullcontext()
    from windstore.solvers.ahead import solving_ahead  # late, since some solves need no SciPy

    expect = import_module(f"windstore.methods.{folder}.head_start").expect
    return solving_ahead(partial(expect, files, overrides))


def _is_large(files: list[str]) -> bool:
    return sum(instance_path(name).stat().st_size for name in files) >= _LARGE_BYTES
