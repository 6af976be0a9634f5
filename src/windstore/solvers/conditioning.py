"""Prepare a program so that a solver's fixed thresholds do not change what it means."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import Compiled
from windstore.solvers.contents import idle_value
from windstore.solvers.highs import SMALLEST_ENTRY
from windstore.solvers.program import Program

_SMALL_ROW = 1e-4  # a solver's tolerance would swallow a row whose entries are all smaller
_ROUND_OFF = 1e-14  # beside its row's largest, an entry this small is what subtracting equal numbers leaves


def without_unused(compiled: Compiled) -> Compiled:
    """Fix the variables that no row and no cost holds, so that they neither move nor decide the problem's class."""
    program = compiled.program
    used = (program.cost != 0) | (program.matrix.getnnz(axis=0) > 0)
    if program.hessian is not None:
        used |= program.hessian.getnnz(axis=0) > 0
    integer = np.zeros_like(used) if program.integer is None else program.integer
    lower, upper = program.lower.copy(), program.upper.copy()
    for column in np.flatnonzero(~used):
        lower[column] = upper[column] = idle_value(compiled.variables[column])
    return replace(compiled, program=replace(program, lower=lower, upper=upper, integer=integer & used))


def row_scales(program: Program) -> Vector:
    """For each row of small entries, the power of two that brings the largest near 1; for the others, 1."""
    largest = _largest_in_rows(program.matrix)
    is_small = (largest > 0) & (largest < _SMALL_ROW)
    return np.exp2(-np.log2(np.where(is_small, largest, 1)).round())


def with_scaled_rows(program: Program, scales: Vector) -> Program:
    if (scales == 1).all():
        return program
    matrix = (sparse.diags(scales) @ program.matrix).tocsr()
    return replace(program, matrix=matrix, row_lower=scales * program.row_lower, row_upper=scales * program.row_upper)


def remark_on_dropped_entries(compiled: Compiled, scaled: Program, x: Vector) -> tuple[str, ...]:
    """Name a coefficient that HiGHS could not see, and refuse an answer that it would have changed."""
    entries = scaled.matrix.tocoo()
    dropped = np.flatnonzero(np.abs(entries.data) <= SMALLEST_ENTRY)
    if scaled.hessian is not None:
        squares = scaled.hessian.tocoo()
        if (is_unseen := np.abs(squares.data) <= SMALLEST_ENTRY).any():
            name = compiled.variables[squares.col[is_unseen.argmax()]].name
            raise InputError(f"The objective's curvature in {name} is too small for HiGHS. Rescale it, or use piqp.")
    rows, columns, sizes = entries.row[dropped], entries.col[dropped], np.abs(entries.data[dropped])

    def first_of(chosen: np.ndarray) -> str:
        at = chosen.argmax()
        place = f"{compiled.variables[columns[at]].name} in {compiled.constraints[rows[at]].name}"
        return f"The coefficient of {place} is too small for HiGHS, which took it for 0"

    if (matters := sizes * np.abs(x[columns]) > 1e-6).any():
        raise InputError(f"{first_of(matters)}, and that changes the answer. Measure the variable in a larger unit.")
    meant = sizes > _ROUND_OFF * _largest_in_rows(scaled.matrix)[rows]
    return (f"{first_of(meant)} ({meant.sum():,} such in all).",) if meant.any() else ()


def _largest_in_rows(matrix: sparse.csr_matrix) -> Vector:
    return np.asarray(abs(matrix).max(axis=1).toarray()).ravel() if matrix.nnz else np.zeros(matrix.shape[0])
