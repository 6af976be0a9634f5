"""A MATPOWER case as a `.dat` file to edit."""

from windstore.studies.convert.result import ConvertResult
from windstore.studies.convert.study import convert

__all__ = ["ConvertResult", "convert"]
