"""How a file is read."""

from windstore.studies.inspect.result import InspectResult
from windstore.studies.inspect.study import inspect

__all__ = ["InspectResult", "inspect"]
