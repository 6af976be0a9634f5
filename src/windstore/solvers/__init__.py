"""One solver layer for every model."""

from windstore.solvers.program import Outcome, Program, Settings
from windstore.solvers.solve import Solution, solve_instance, solve_program, solve_with

__all__ = ["Outcome", "Program", "Settings", "Solution", "solve_instance", "solve_program", "solve_with"]
