"""Tidy an optimum, where a solver may return any of several.

A model asks for this with its attribute `review_solution`: the name of its folder here, or a function of its own.
"""

from importlib import import_module

import numpy as np
import pyomo.environ as pyo

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.solvers.compiler import Compiled


def review_block(block: pyo.Block) -> list[str]:
    """Tidy one model's part of a solution, and return its remarks."""
    review = block.review_solution
    if isinstance(review, str):
        review = import_module(f"windstore.methods.{review}.review").review
    return list(review(block))


def review_all(instance: pyo.Block, compiled: Compiled | None) -> tuple[str, ...]:
    """Let each of our models in the instance tidy its part of the solution, and remark on it."""
    blocks = [block for block in instance.block_data_objects(active=True) if hasattr(block, "review_solution")]
    before = _violations(compiled) if blocks and compiled else None
    try:
        notes = tuple(note for block in blocks for note in review_block(block))
    except ValueError as error:
        raise InputError(f"{error}.") from None
    if compiled and before is not None:
        # A model tidies only within its own rows, and knows nothing of those that a user has added.
        for row in np.flatnonzero(_violations(compiled) > before + 1e-4)[:1]:
            raise InputError(
                f"Tidying the optimum, as by netting the flows, breaks {compiled.constraints[row].name}. "
                "For prescient, set switch_everywhere to 1. For any model, `del instance.review_solution` turns it off."
            )
    return notes


def _violations(compiled: Compiled) -> Vector:
    """How far each row is broken at the variables' values, relative to the size of its terms."""
    program, x = compiled.program, np.array([variable.value for variable in compiled.variables], dtype=float)
    activity, size = program.matrix @ x, 1 + abs(program.matrix) @ np.abs(x)
    return np.asarray(np.maximum(program.row_lower - activity, activity - program.row_upper).clip(0) / size)
