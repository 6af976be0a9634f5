"""Solve one model on one set of data."""

from windstore.studies.solve.result import SolveResult
from windstore.studies.solve.study import solve

__all__ = ["SolveResult", "solve"]
